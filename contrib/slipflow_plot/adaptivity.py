"""The panels of an adaptive run: the mesh by degree, and the error against the unknowns."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Patch

from .cut import Grid, Reals
from .results import Results


def cell_outlines(triangles: Grid) -> Reals:
    """The edges that only one triangle of a cell has."""
    corners = triangles.points[triangles.cells][:, :, :2]
    edges = np.concatenate([corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [2, 0]]])
    cells = np.tile(triangles.data["cell"][triangles.cells[:, 0]], 3)
    # A cut gives each piece points of its own, so edges are told by their middles.
    middles = np.round(edges.mean(axis=1) / np.ptp(edges), 6)
    _, kinds, counts = np.unique(np.column_stack([cells, middles]), axis=0, return_inverse=True,
                                 return_counts=True)
    outlines: Reals = edges[counts[kinds.ravel()] == 1]
    return outlines


def draw_mesh(axes: Axes, triangles: Grid) -> None:
    degrees = np.round(triangles.data["degree"][triangles.cells[:, 0]]).astype(int)
    colour = colormaps["YlOrRd"].resampled(max(degrees.max(), 6) + 1)
    axes.add_collection(PolyCollection(triangles.points[triangles.cells][:, :, :2],
                                       facecolors=colour(degrees - 2), edgecolors="face",
                                       linewidths=0.3))
    axes.add_collection(LineCollection(cell_outlines(triangles), colors="black", linewidths=0.4))
    axes.autoscale()
    axes.legend(handles=[Patch(color=colour(degree - 2), label=str(degree))
                         for degree in np.unique(degrees)],
                loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.set(title="Mesh and degree", aspect="equal", xlabel="x", ylabel="y")


def draw_errors(axes: Axes, results: Results) -> None:
    axes.loglog(*np.array(results.cycles).reshape(-1, 2).T, "o-", label="estimate")
    if "tolerance" in results.summary["adaptivity"]:
        axes.axhline(results.summary["adaptivity"]["tolerance"], linestyle="--", color="grey",
                     label="tolerance")
    axes.legend()
    axes.set(title="Relative error of the " + ("goal" if "goal" in results.summary else "flow"),
             xlabel="unknowns")
    axes.grid(alpha=0.3)
