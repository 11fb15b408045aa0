"""The picture of a droplet: its shapes over time, the flow that it sees, and its numbers."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from .colour_bar import add_colour_bar
from .cut import Grid, Reals
from .figure import draw_field, headline, shown_ratio
from .layout import lay_out
from .rest import is_at_rest, speed_scale
from .results import Results
from .shapes import Scene, Shapes, read_scene
from .streamlines import draw_streamlines

Chart = tuple[str, dict[str, Reals]]
"""A title, and curves over the time by their labels."""


def scene_headline(results: Results, scene: Scene) -> str:
    planes = " and ".join(f"{'xy'[plane.normal]} = {plane.position:.4g}" for plane in scene.mirrors)
    return headline(results) + (f", mirrored about {planes}" if planes else "")


def draw_shapes(axes: Axes, shapes: Shapes) -> None:
    scale = ScalarMappable(Normalize(0, shapes[-1][0] or 1), colormaps["plasma"])
    for time, segments in shapes:
        axes.add_collection(LineCollection(segments, colors=[scale.to_rgba(time)], linewidths=1))
    add_colour_bar(axes, scale, "time")
    axes.set(title="Shapes", xlabel="x", ylabel="y")


def draw_flow(axes: Axes, results: Results, triangles: Grid, field: str, title: str) -> None:
    """Currents at rest get no streamlines, and a scale on which they vanish."""
    speed = triangles.data[field].max()
    if is_at_rest(results):
        draw_field(axes, triangles, field, f"At rest: speed ≤ {speed:.1e}", "viridis",
                   (0, speed_scale(results) or 1))
    else:
        draw_field(axes, triangles, field, title, "viridis", (0, speed))
        draw_streamlines(axes, triangles, field, 1e-3 * speed)


def droplet_chart(results: Results, title: str, names: list[str]) -> Chart:
    return title, {name.replace("_", " "): results.series[f"droplet/{name}"]
                   for name in names if f"droplet/{name}" in results.series}


def draw_charts(panels: list[Axes], results: Results, charts: list[Chart]) -> None:
    for axes, (title, curves) in zip(panels, charts):
        for label, values in curves.items():
            axes.plot(results.series["final/time"], values, label=label)
        if len(curves) > 1:
            axes.legend()
        axes.set(title=title, xlabel="time", xlim=(0, results.summary["final"]["time"] or 1))
        axes.grid(alpha=0.3)


def draw_droplet(directory: Path, results: Results) -> Figure:
    scene = read_scene(directory, results)
    passed = np.concatenate([segments for _, segments in scene.shapes]).reshape(-1, 2)
    margin = 0.05 * np.ptp(passed, axis=0).min()
    low, high = passed.min(axis=0) - margin, passed.max(axis=0) + margin
    ratio = float(np.clip(np.divide(*(high - low)), 1 / 8, 8))
    figure, (over_time, relative, pressure, *panels) = lay_out(
        scene_headline(results, scene), [ratio, *2 * [shown_ratio(scene.triangles)]], 3)

    over_time.axhline(0, color="black", linewidth=1)
    draw_shapes(over_time, scene.shapes)
    over_time.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    draw_flow(relative, results, scene.triangles, "comoving_velocity",
              "Flow relative to the droplet")
    draw_field(pressure, scene.triangles, "pressure", "Pressure", "coolwarm")
    draw_charts(panels, results,
                [droplet_chart(results, "Speed", ["speed"]),
                 droplet_chart(results, "Size", ["contact_radius", "height"]),
                 droplet_chart(results, "Angles", ["advancing_angle", "receding_angle"])])
    return figure
