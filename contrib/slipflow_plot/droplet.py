"""The picture of a droplet: its shapes over time, the flow that it sees, and its numbers."""

from pathlib import Path

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from .cut import Reals, cut
from .figure import draw_field, headline
from .results import Results, cut_height
from .streamlines import draw_streamlines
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
    relative = figure.add_subplot(grid[1, :3])
    draw_field(relative, results.triangles, "comoving_velocity", "Flow relative to the droplet",
               "viridis")
    draw_streamlines(relative, results.triangles, "comoving_velocity", 0)
    draw_field(figure.add_subplot(grid[1, 3:]), results.triangles, "pressure", "Pressure",
               "coolwarm")
    for column, (title, names) in enumerate((("Speed", ["speed"]),
                                             ("Size", ["contact_radius", "height"]),
                                             ("Angles", ["advancing_angle", "receding_angle"]))):
        draw_history(figure.add_subplot(grid[2, 2 * column:2 * column + 2]), results, title, names)
    return figure
