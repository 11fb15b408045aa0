"""The picture of a run."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from .adaptivity import draw_errors, draw_mesh
from .cut import Grid
from .results import Results, WallCurve
from .series import draw_series

STICK_AND_SLIP = {"stick": "#24457a", "slip": "#f08a24"}


def wall_colours(walls: Grid) -> list[str]:
    slipping = walls.data["slipping"][walls.cells[:, 0]] > 0.5
    return [STICK_AND_SLIP["slip" if slips else "stick"] for slips in slipping]


def aspect_of(grid: Grid) -> float:
    """The scale of y over that of x: 1, unless the domain would be more than 8 times as long."""
    width, height = np.ptp(grid.points[:, :2], axis=0)
    return float(np.clip(1, width / (8 * height), 8 * width / height))


def draw_field(axes: Axes, triangles: Grid, field: str, title: str, colours: str) -> None:
    image = axes.tripcolor(*triangles.points[:, :2].T, triangles.cells, triangles.data[field],
                           shading="gouraud", cmap=colours)
    axes.figure.colorbar(image, cax=axes.inset_axes([1.03, 0, 0.03, 1]))
    axes.set(title=title, aspect=aspect_of(triangles), xlabel="x", ylabel="y")


def draw_walls(axes: Axes, results: Results) -> None:
    flow, walls = results.triangles, results.wall_segments
    axes.tripcolor(*flow.points[:, :2].T, flow.cells, np.ones(len(flow.points)),
                   shading="gouraud", cmap="Greys", vmin=0, vmax=8)
    axes.add_collection(LineCollection(walls.points[walls.cells][:, :, :2], linewidths=4,
                                       colors=wall_colours(walls), capstyle="round"))
    axes.set(aspect=aspect_of(flow), xlabel="x", ylabel="y")


def draw_wall_surface(axes: Any, walls: Grid) -> None:
    axes.add_collection3d(Poly3DCollection(walls.points[walls.cells], linewidths=0.15,
                                           facecolors=wall_colours(walls), edgecolors="white"))
    low, high = walls.points.min(axis=0), walls.points.max(axis=0)
    extent = np.maximum(high - low, 0.05 * (high - low).max())
    limits = np.column_stack([low, low + extent])
    axes.set(xlim=limits[0], ylim=limits[1], zlim=limits[2], xlabel="x", ylabel="y", zlabel="z")
    axes.set_box_aspect(extent)
    axes.view_init(elev=55, azim=-100)
    axes.locator_params(nbins=3)


def draw_wall_stress(axes: Axes, curves: list[WallCurve]) -> None:
    has_threshold = False
    for curve in curves:
        line, = axes.plot(curve.arc_length, curve.stress, label=curve.name)
        shown = np.isfinite(curve.threshold) & (curve.threshold > 0)
        axes.plot(curve.arc_length, np.where(shown, curve.threshold, np.nan), "--",
                  color=line.get_color(), linewidth=1)
        has_threshold |= bool(shown.any())
    if has_threshold:
        axes.plot([], [], "--", color="grey", linewidth=1, label="threshold")
    if curves:
        axes.legend()
    axes.set(title="Wall stress", xlabel="length along the wall")
    axes.grid(alpha=0.3)


def headline(results: Results) -> str:
    final = results.summary["final"]
    parts = [f"Density {final['density']:g}" if final["density"] else "Stokes flow",
             f"{results.summary['cells']} cells"]
    if "time_stepping" in results.summary:
        parts.append(f"t = {final['time']:g}")
    if results.cut_height is not None:
        parts.append(f"cut at z = {results.cut_height:.3g}")
    if not results.summary["converged"]:
        parts.append("NOT CONVERGED")
    if results.summary.get("adaptivity", {}).get("tolerance_reached") is False:
        parts.append("TOLERANCE NOT REACHED")
    return ", ".join(parts)


def draw(results: Results) -> Figure:
    width, height = np.ptp(results.triangles.points[:, :2], axis=0)
    is_long = width > 2.5 * height
    panels = 8 if results.series else 6 if results.cycles else 4
    figure = Figure(figsize=(10, 2.5 * panels) if is_long else (2.75 * panels, 9), layout="tight")
    figure.suptitle(headline(results), y=1 - 0.1 / figure.get_figheight())
    if is_long:
        places = list(figure.add_gridspec(panels, 1))
    else:
        grid = figure.add_gridspec(2, panels // 2)
        places = [grid[0, 0], grid[0, 1], grid[1, 0], grid[1, 1],
                  *(grid[row, column] for column in range(2, panels // 2) for row in (0, 1))]

    draw_field(figure.add_subplot(places[0]), results.triangles, "velocity", "Speed", "viridis")
    draw_field(figure.add_subplot(places[1]), results.triangles, "pressure", "Pressure", "coolwarm")
    if results.wall_surface:
        walls = figure.add_subplot(places[2], projection="3d")
        draw_wall_surface(walls, results.wall_surface)
    else:
        walls = figure.add_subplot(places[2])
        draw_walls(walls, results)
    walls.set_title("Walls", loc="left")
    # The axes of a surface are square, and too narrow for the title and the legend in a flat row.
    right = 2 if is_long and results.wall_surface else 1
    walls.legend(handles=[Line2D([], [], color=colour, linewidth=4, label=name)
                          for name, colour in STICK_AND_SLIP.items()],
                 loc="lower right", bbox_to_anchor=(right, 1), ncol=2, frameon=False,
                 borderaxespad=0)
    draw_wall_stress(figure.add_subplot(places[3]), results.wall_curves)
    if panels > 4:
        draw_mesh(figure.add_subplot(places[4]), results.triangles)
    if results.cycles:
        draw_errors(figure.add_subplot(places[5]), results)
    if results.series:
        fluxes, forces, slip = (figure.add_subplot(place) for place in places[5:])
        draw_series(fluxes, forces, slip, results)
    return figure
