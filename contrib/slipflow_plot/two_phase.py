"""The picture of two fluids: the interface over time, the last flow, and its numbers."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .cut import Grid
from .droplet import Chart, draw_charts, draw_flow, draw_shapes, droplet_chart, scene_headline
from .figure import aspect_of, draw_field, shown_ratio
from .layout import lay_out
from .results import Results
from .shapes import read_scene

FLUIDS = {"Fluid": "#a9d3f0", "Surrounding fluid": "#f0f0f0"}
MOST_DROPS = 5


def draw_fluids(axes: Axes, triangles: Grid) -> None:
    level_set = triangles.data["level_set"]
    bound = 2 * np.abs(level_set).max() or 1
    axes.tricontourf(*triangles.points[:, :2].T, triangles.cells, level_set,
                     levels=[-bound, 0, bound], colors=list(FLUIDS.values()))
    axes.set_aspect(aspect_of(triangles))
    axes.figure.legend(handles=[Patch(facecolor=colour, edgecolor="grey", label=name)
                                for name, colour in FLUIDS.items()],
                       loc="upper left", fontsize="small", frameon=False)


def place_chart(results: Results) -> Chart:
    """The size of a drop on the floor, or else where the interface lies along its way."""
    series = results.series
    on_wall = "droplet/contact_angle" in series
    size = droplet_chart(results, "Size", ["contact_radius", "height"] if on_wall else ["height"])
    ends = {axis: {end: series[f"interface/{end}/{index}"] for end in ("upper", "lower")}
            for index, axis in enumerate("xyz") if f"interface/lower/{index}" in series}
    if not ends:
        return size
    floor = results.triangles.points[:, 1].min()
    lower, upper = (np.nanmax(ends["y"][end]) - floor for end in ("lower", "upper"))
    if on_wall and lower < 1e-3 * upper:
        # Without an interface they are 0.
        return size[0], {label: np.where(np.isnan(ends["y"]["upper"]), np.nan, values)
                         for label, values in size[1].items()}
    ways = {axis: np.nanmax(sum(own.values())) - np.nanmin(sum(own.values()))
            for axis, own in ends.items()}
    axis = max(ways, key=lambda axis: ways[axis])
    return f"Ends of the interface in {axis}", ends[axis]


def charts_of(results: Results) -> list[Chart]:
    series = results.series
    speeds = {"largest": "max_speed", "mean of Fluid": "droplet/speed"}
    charts = [("Speed", {label: series[key] for label, key in speeds.items() if key in series}),
              place_chart(results)]
    if "droplet/contact_angle" in series:
        charts.append(droplet_chart(results, "Angles", ["advancing_angle", "receding_angle"]))
    volume = series.get("droplet/volume", np.zeros(1))
    if "drops/1/volume" in series:
        charts.append(("Volumes of the largest drops",
                       {str(index): series[f"drops/{index}/volume"] for index in range(MOST_DROPS)
                        if f"drops/{index}/volume" in series}))
    elif np.nanmin(volume) < 0.99 * np.nanmax(volume):
        charts.append(droplet_chart(results, "Volume of Fluid", ["volume"]))
    elif len(charts) < 3:
        charts.append(droplet_chart(results, "Uncorrected volume drift", ["volume_drift"]))
    return charts


def draw_two_phase(directory: Path, results: Results) -> Figure:
    scene = read_scene(directory, results)
    charts = charts_of(results)
    figure, (over_time, speed, pressure, *panels) = lay_out(
        scene_headline(results, scene), 3 * [shown_ratio(scene.triangles)], len(charts))

    draw_fluids(over_time, scene.triangles)
    draw_shapes(over_time, scene.shapes)
    draw_flow(speed, results, scene.triangles, "velocity", "Speed")
    draw_field(pressure, scene.triangles, "pressure", "Pressure", "coolwarm")
    for axes, colour in ((speed, "orangered"), (pressure, "black")):
        axes.add_collection(LineCollection(scene.shapes[-1][1], colors=colour, linewidths=1.2,
                                           zorder=3))
    low, high = scene.triangles.points.min(axis=0), scene.triangles.points.max(axis=0)
    for axes in (over_time, speed, pressure):
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    draw_charts(panels, results, charts)
    return figure
