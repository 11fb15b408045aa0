"""The picture of a run."""

from typing import Any, Iterator, Optional

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from .adaptivity import draw_errors, draw_mesh
from .colour_bar import add_colour_bar
from .cross_section import CrossSection
from .cut import Grid
from .results import Results, WallCurve
from .series import draw_series
from .streamlines import draw_streamlines

STICK_AND_SLIP = {"stick": "#24457a", "slip": "#f08a24"}


def wall_colours(walls: Grid) -> list[str]:
    slipping = walls.data["slipping"][walls.cells[:, 0]] > 0.5
    return [STICK_AND_SLIP["slip" if slips else "stick"] for slips in slipping]


def aspect_of(grid: Grid) -> float:
    """The scale of y over that of x: 1, unless the domain would be more than 8 times as long."""
    width, height = np.ptp(grid.points[:, :2], axis=0)
    return float(np.clip(1, width / (8 * height), 8 * width / height))


def shown_ratio(grid: Grid) -> float:
    """The width of its panel over the height."""
    width, height = np.ptp(grid.points[:, :2], axis=0)
    return float(width / (height * aspect_of(grid)))


def coordinate_text(value: float, grid: Grid) -> str:
    """To about a hundredth of the grid's size."""
    decimals = 2 - round(np.log10(np.ptp(grid.points, axis=0).max()))
    return f"{round(value, decimals) + 0.0:g}"


def draw_field(axes: Axes, triangles: Grid, field: str, title: str, colours: str,
               limits: Optional[tuple[float, float]] = None) -> None:
    image = axes.tripcolor(*triangles.points[:, :2].T, triangles.cells, triangles.data[field],
                           shading="gouraud", cmap=colours, clim=limits)
    add_colour_bar(axes, image)
    axes.set(title=title, aspect=aspect_of(triangles), xlabel="x", ylabel="y")


def draw_wall_lines(axes: Axes, walls: Grid) -> None:
    axes.add_collection(LineCollection(walls.points[walls.cells][:, :, :2], linewidths=4,
                                       colors=wall_colours(walls), capstyle="round"))


def draw_walls(axes: Axes, results: Results) -> None:
    flow = results.triangles
    shades = 1 + 3 * flow.data.get("unyielded", np.zeros(len(flow.points)))
    axes.tripcolor(*flow.points[:, :2].T, flow.cells, shades, shading="gouraud", cmap="Greys",
                   vmin=0, vmax=8)
    draw_wall_lines(axes, results.wall_segments)
    axes.set(aspect=aspect_of(flow), xlabel="x", ylabel="y")


def draw_cross_section(axes: Axes, section: CrossSection) -> None:
    flow = section.triangles
    speed = flow.data["velocity"].max()
    secondary = np.hypot(flow.data["velocity/0"], flow.data["velocity/1"]).max()
    point = ", ".join(coordinate_text(value, flow) for value in section.point)
    draw_field(axes, flow, "velocity/2", f"Speed through the section at ({point})\nSecondary flow "
               f"up to {100 * secondary / speed:.2g} % of the speed", "viridis")
    # Below that, the lines would show the error of the mesh.
    if secondary > 3e-3 * speed:
        draw_streamlines(axes, flow, "velocity", 1e-2 * secondary)
    if section.wall_segments:
        draw_wall_lines(axes, section.wall_segments)
    axes.set(xlabel="seen from downstream", ylabel="")


def draw_wall_surface(axes: Any, walls: Grid, field: Optional[str] = None) -> None:
    """Coloured by a field, or else by stick and slip."""
    tiles = Poly3DCollection(walls.points[walls.cells], linewidths=0, antialiased=False)
    if field:
        tiles.set_array(walls.data[field][walls.cells[:, 0]])
        tiles.set_cmap("magma")
        axes.figure.colorbar(tiles, cax=axes.inset_axes([1.2, 0.15, 0.03, 0.7]))
    else:
        tiles.set_facecolor(wall_colours(walls))
    axes.add_collection3d(tiles)
    low, high = walls.points.min(axis=0), walls.points.max(axis=0)
    extent = np.maximum(high - low, 0.05 * (high - low).max())
    limits = np.column_stack([low, low + extent])
    axes.set(xlim=limits[0], ylim=limits[1], zlim=limits[2], xlabel="x", ylabel="y", zlabel="z")
    axes.set_box_aspect(extent, zoom=1.15)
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
        parts.append(f"cut at z = {coordinate_text(results.cut_height, results.triangles)}")
    if not results.summary["converged"]:
        parts.append("NOT CONVERGED")
    if results.summary.get("adaptivity", {}).get("tolerance_reached") is False:
        parts.append("TOLERANCE NOT REACHED")
    return ", ".join(parts)


def draw_stick_and_slip(figure: Figure, place: Any, results: Results) -> None:
    if results.wall_surface:
        walls = figure.add_subplot(place, projection="3d")
        draw_wall_surface(walls, results.wall_surface)
    else:
        walls = figure.add_subplot(place)
        draw_walls(walls, results)
    has_plug = not results.wall_surface and np.any(results.triangles.data.get("unyielded", 0))
    walls.set_title("Walls, and in dark grey the unyielded fluid" if has_plug else "Walls",
                    loc="left")
    # A narrow panel has no room for the legend beside its title.
    width, height = np.ptp(results.triangles.points[:, :2], axis=0)
    is_narrow = not results.wall_surface and width < 0.7 * height
    walls.legend(handles=[Line2D([], [], color=colour, linewidth=4, label=name)
                          for name, colour in STICK_AND_SLIP.items()],
                 loc="upper left" if is_narrow else "lower right", bbox_to_anchor=(1, 1),
                 ncol=1 if is_narrow else 2, frameon=False, borderaxespad=0)


def places_for(results: Results) -> tuple[Figure, Iterator[Any], Iterator[Any]]:
    """Those for maps of the domain, and those for the other panels."""
    flow = results.triangles
    ratio = shown_ratio(flow) if results.cut_height is None else 1
    panels = (9 if results.series else 6 if results.cycles else 4) + (2 if results.section else 0)
    panels += 2 if "stretch" in flow.data else 0
    figure = Figure(figsize=(2.75 * panels, 9), layout="tight")
    if ratio < 0.4:
        charts = 5 if results.series else 2 if results.cycles else 1
        maps, rows, columns = panels - charts, min(charts, 3), -(-charts // 3)
        figure.set_size_inches(maps * (6.5 * ratio + 1.7) + 4.5 * columns, 8)
        grid = figure.add_gridspec(rows, maps + columns,
                                   width_ratios=maps * [6.5 * ratio] + columns * [3])
        return (figure, (grid[:, column] for column in range(maps)),
                (grid[index % rows, maps + index // rows] for index in range(charts)))
    if ratio > 2.5:
        figure.set_size_inches(10, 2.5 * panels)
        places = iter(figure.add_gridspec(panels, 1))
    elif panels > 8:
        columns = -(-panels // 3)
        figure.set_size_inches(5 * columns, 12)
        places = iter(figure.add_gridspec(3, columns))
    else:
        grid = figure.add_gridspec(2, panels // 2)
        places = iter([grid[0, 0], grid[0, 1], grid[1, 0], grid[1, 1],
                       *(grid[row, column] for column in range(2, panels // 2) for row in (0, 1))])
    return figure, places, places


def draw(results: Results) -> Figure:
    flow, surface = results.triangles, results.wall_surface
    figure, maps, places = places_for(results)
    figure.suptitle(headline(results), y=1 - 0.1 / figure.get_figheight())

    speed = figure.add_subplot(next(maps))
    draw_field(speed, flow, "velocity", "Speed and streamlines", "viridis")
    draw_streamlines(speed, flow, "velocity", 1e-6 * flow.data["velocity"].max())
    draw_field(figure.add_subplot(next(maps)), flow, "pressure", "Pressure", "coolwarm")
    draw_stick_and_slip(figure, next(maps), results)
    draw_wall_stress(figure.add_subplot(next(places)), results.wall_curves)
    if "stretch" in flow.data:
        draw_field(figure.add_subplot(next(maps)), flow, "stretch", "Stretch of the polymer",
                   "inferno")
        draw_field(figure.add_subplot(next(maps)), flow, "first_normal_stress_difference",
                   "First normal stress difference", "magma")
    if results.section:
        draw_cross_section(figure.add_subplot(next(places)), results.section)
    if results.section and surface:
        is_mean = "mean_wall_stress" in surface.data
        stress = figure.add_subplot(next(places), projection="3d")
        draw_wall_surface(stress, surface, "mean_wall_stress" if is_mean else "wall_stress")
        stress.set_title("Wall stress" + (", mean over the time" if is_mean else ""), loc="left")
    if results.cycles or results.series:
        draw_mesh(figure.add_subplot(next(maps)), flow)
    if results.cycles:
        draw_errors(figure.add_subplot(next(places)), results)
    if results.series:
        draw_series([figure.add_subplot(next(places)) for _ in range(4)], results)
    for axes in figure.axes:
        if axes.get_xscale() == axes.get_yscale() == "linear":
            axes.ticklabel_format(scilimits=(-2, 5))
            is_narrow = axes.get_aspect() != "auto" and shown_ratio(flow) < 0.7
            axes.locator_params(axis="x", nbins=3 if axes.name == "3d" else 2 if is_narrow else 6)
    return figure
