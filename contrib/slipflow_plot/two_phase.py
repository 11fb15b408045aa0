"""The picture of two fluids: the interface over time, the last flow, and its numbers."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .droplet import draw_history, draw_shapes, outlines
from .figure import draw_field, headline
from .results import Results


def draw_two_phase(directory: Path, results: Results) -> Figure:
    shapes = outlines(directory, results)
    flow = results.triangles
    width, height = np.ptp(flow.points[:, :2], axis=0)
    field_height = float(np.clip(4 * height / width, 1.8, 6))
    figure = Figure(figsize=(14, field_height + 3.5), layout="tight")
    figure.suptitle(headline(results))
    panels = figure.subplots(2, 3, height_ratios=[field_height, 2.5])

    panels[0, 0].tripcolor(*flow.points[:, :2].T, flow.cells, np.ones(len(flow.points)),
                           shading="gouraud", cmap="Greys", vmin=0, vmax=12)
    draw_shapes(panels[0, 0], shapes)
    draw_field(panels[0, 1], flow, "velocity", "Speed", "viridis")
    draw_field(panels[0, 2], flow, "pressure", "Pressure", "coolwarm")
    for axes, colour in ((panels[0, 1], "white"), (panels[0, 2], "black")):
        axes.add_collection(LineCollection(shapes[-1][1], colors=colour, linewidths=1))

    draw_history(panels[1, 0], results, "Speed", ["speed"])
    if "droplet/contact_angle" in results.series:
        draw_history(panels[1, 1], results, "Size", ["contact_radius", "height"])
        draw_history(panels[1, 2], results, "Angles", ["advancing_angle", "receding_angle"])
    else:
        draw_history(panels[1, 1], results, "Height", ["height"])
        draw_history(panels[1, 2], results, "Drift of the volume, were it not corrected",
                     ["volume_drift"])
    return figure
