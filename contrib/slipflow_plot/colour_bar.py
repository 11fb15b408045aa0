"""A colour bar that is readable beside a panel of any shape."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.transforms import Bbox

# In inches.
GAP, WIDTH, LEAST_HEIGHT = 0.08, 0.14, 0.9


def add_colour_bar(axes: Axes, colours: ScalarMappable, label: str = "") -> None:
    figure = axes.figure

    def place(_bar: Axes, _renderer: Any) -> Bbox:
        to_inches = figure.transFigure - figure.dpi_scale_trans
        panel = axes.get_position().transformed(to_inches)
        height = max(panel.height, LEAST_HEIGHT)
        return Bbox.from_bounds(panel.x1 + GAP, panel.y1 - height, WIDTH,
                                height).transformed(to_inches.inverted())

    bar = axes.inset_axes([1, 0, 1, 1])
    bar.set_axes_locator(place)
    figure.colorbar(colours, cax=bar, label=label).formatter.set_powerlimits((-3, 5))
    # The power of ten then keeps clear of the panel's title, and of the highest label.
    bar.yaxis.OFFSETTEXTPAD = 7
    bar.yaxis.set_offset_position("left")
