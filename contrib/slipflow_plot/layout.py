"""Place maps of a fixed shape, and charts that fill the room beside or below them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# In inches: the room for labels around a panel, and for the headline.
LEFT, BELOW, ABOVE, BESIDE_MAP, BESIDE_CHART, HEADLINE = 0.9, 0.55, 0.4, 0.9, 0.3, 0.35
WIDTH, CHART_ROW, CHART_COLUMN = 14.0, 3.0, 4.6

Box = tuple[float, float, float, float]
"""Left, top, width and height in inches from the upper left, with the labels."""


def map_box(left: float, top: float, width: float, ratio: float) -> Box:
    """For a map of that width, and of that width over its height."""
    return left, top, width + LEFT + BESIDE_MAP, width / ratio + ABOVE + BELOW


def right_of(boxes: list[Box]) -> float:
    return max((left + width for left, _, width, _ in boxes), default=0)


def bottom_of(boxes: list[Box]) -> float:
    return max((top + height for _, top, _, height in boxes), default=0)


def charts_below(maps: list[Box], count: int) -> list[Box]:
    return [(i * WIDTH / count, bottom_of(maps), WIDTH / count, CHART_ROW) for i in range(count)]


def charts_beside(maps: list[Box], count: int) -> list[Box]:
    height = max(bottom_of(maps) / count, 1.9)
    return [(right_of(maps), i * height, CHART_COLUMN, height) for i in range(count)]


def boxes_for(ratios: list[float], n_charts: int) -> tuple[list[Box], list[Box]]:
    """Long maps are stacked, and others stand in a row."""
    maps: list[Box] = []
    is_long, is_tall = max(ratios) > 1.5, max(ratios) < 0.7
    for ratio in ratios:
        if is_long:
            maps.append(map_box(0, bottom_of(maps), min(7.5, 2.4 * ratio), ratio))
        elif is_tall:
            maps.append(map_box(right_of(maps), 0, min(2.8, 7 * ratio), ratio))
        else:
            maps.append(map_box(right_of(maps), 0, WIDTH / len(ratios) - LEFT - BESIDE_MAP, ratio))
    return maps, (charts_beside if is_long or is_tall else charts_below)(maps, n_charts)


def lay_out(title: str, ratios: list[float], n_charts: int) -> tuple[Figure, list[Axes]]:
    """Maps with those widths over their heights, and then the charts."""
    maps, charts = boxes_for(ratios, n_charts)
    size = np.array([right_of(maps + charts), bottom_of(maps + charts) + HEADLINE])
    figure = Figure(figsize=size)
    figure.suptitle(title, y=1 - 0.1 / size[1])
    for boxes, beside in ((maps, BESIDE_MAP), (charts, BESIDE_CHART)):
        for left, top, width, height in boxes:
            inner = [left + LEFT, size[1] - HEADLINE - top - height + BELOW,
                     width - LEFT - beside, height - ABOVE - BELOW]
            axes = figure.add_axes(inner / np.tile(size, 2))
            axes.ticklabel_format(scilimits=(-3, 5))
            axes.locator_params(axis="x", nbins=int(np.clip(inner[2] / 0.7, 2, 8)))
    return figure, figure.axes
