"""The picture of a droplet: its shapes over time, the flow that it sees, and its numbers."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.tri import LinearTriInterpolator, Triangulation

from .cut import Grid, Reals, cut
from .figure import draw_field, headline
from .results import Results, cut_height
from .vtu import read_file, series_of


def outlines(directory: Path, results: Results) -> list[tuple[float, Reals]]:
    """For each time, the segments of the surface in the plane of the picture."""
    found = []
    for time, file in series_of(directory / "interface.pvd"):
        surface = read_file(file, [])
        if results.cut_height is not None:
            surface = cut(surface, cut_height(surface, results.summary)[1])
        found.append((time, surface.points[surface.cells][:, :, :2]))
    return found


def draw_shapes(axes: Axes, shapes: list[tuple[float, Reals]]) -> None:
    scale = ScalarMappable(Normalize(0, shapes[-1][0] or 1), colormaps["plasma"])
    for time, segments in shapes:
        axes.add_collection(LineCollection(segments, colors=[scale.to_rgba(time)], linewidths=1))
    axes.autoscale()
    axes.figure.colorbar(scale, cax=axes.inset_axes([1.01, 0, 0.012, 1]), label="time")
    axes.set(title="Shapes", aspect="equal", xlabel="x", ylabel="y")


def is_inside(x: Reals, y: Reals, segments: Reals) -> Reals:
    """By the number of crossings above each point."""
    (x0, y0), (x1, y1) = segments[:, 0].T, segments[:, 1].T
    spans = (x0 <= x[..., None]) != (x1 <= x[..., None])
    height = y0 + (y1 - y0) * (x[..., None] - x0) / np.where(x1 == x0, 1, x1 - x0)
    return np.asarray((spans & (height > y[..., None])).sum(axis=-1) % 2 == 1)


def draw_streamlines(axes: Axes, flow: Grid, segments: Reals) -> None:
    draw_field(axes, flow, "comoving_velocity", "Flow relative to the droplet", "viridis")
    low, high = flow.points[:, :2].min(axis=0), flow.points[:, :2].max(axis=0)
    # Cells repeat the points that they share.
    _, kept = np.unique(np.round((flow.points[:, :2] - low) / (high - low), 4), axis=0,
                        return_index=True)
    mesh = Triangulation(*flow.points[kept, :2].T)
    x, y = np.meshgrid(np.linspace(low[0], high[0], 120), np.linspace(low[1], high[1], 80))
    outside = np.logical_not(is_inside(x, y, segments))
    parts = (LinearTriInterpolator(mesh, flow.data[f"comoving_velocity/{i}"][kept])(x, y)
             for i in (0, 1))
    u, v = (np.where(outside, np.nan, part.filled(np.nan)) for part in parts)
    axes.streamplot(x, y, u, v, color="white", linewidth=0.7, density=0.9, arrowsize=0.7)


def draw_history(axes: Axes, results: Results, title: str, names: list[str]) -> None:
    for name in names:
        axes.plot(results.series["final/time"], results.series[f"droplet/{name}"],
                  label=name.replace("_", " "))
    if len(names) > 1:
        axes.legend()
    axes.set(title=title, xlabel="time")
    axes.grid(alpha=0.3)


def draw_droplet(directory: Path, results: Results) -> Figure:
    shapes = outlines(directory, results)
    figure = Figure(figsize=(12, 9), layout="tight")
    figure.suptitle(headline(results))
    grid = figure.add_gridspec(3, 6)
    over_time = figure.add_subplot(grid[0, :])
    over_time.axhline(0, color="black", linewidth=1)
    draw_shapes(over_time, shapes)
    draw_streamlines(figure.add_subplot(grid[1, :3]), results.triangles, shapes[-1][1])
    draw_field(figure.add_subplot(grid[1, 3:]), results.triangles, "pressure", "Pressure",
               "coolwarm")
    for column, (title, names) in enumerate((("Speed", ["speed"]),
                                             ("Size", ["contact_radius", "height"]),
                                             ("Angles", ["advancing_angle", "receding_angle"]))):
        draw_history(figure.add_subplot(grid[2, 2 * column:2 * column + 2]), results, title, names)
    return figure
