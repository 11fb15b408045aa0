"""Streamlines of a velocity that is given on triangles."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from .cut import Grid, Indices, Reals


@dataclass
class Raster:
    """Fields at the centres of pixels, by row and column. Outside the fluid they are NaN."""

    x: Reals
    y: Reals
    data: dict[str, Reals]


def pixels_near(corners: Reals, shape: Indices) -> tuple[Indices, Indices]:
    """Each triangle with each pixel of its bounding box. The corners are in units of pixels."""
    first = np.maximum(np.ceil(corners.min(axis=1)), 0).astype(np.int64)
    last = np.minimum(np.floor(corners.max(axis=1)), shape - 1).astype(np.int64)
    sizes = np.maximum(last - first + 1, 0)
    counts = sizes.prod(axis=1)
    owners = np.repeat(np.arange(len(corners)), counts)
    numbers = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    rows, columns = np.divmod(numbers, sizes[owners, 0])
    return owners, first[owners] + np.column_stack([columns, rows])


def rasterized(triangles: Grid, fields: list[str], n_pixels: int = 300) -> Raster:
    """Matplotlib's own interpolation refuses the repeated points and hanging nodes of a run."""
    low, extent = triangles.points[:, :2].min(axis=0), np.ptp(triangles.points[:, :2], axis=0)
    shape = np.maximum(n_pixels * extent / extent.max(), n_pixels / 3).astype(np.int64)
    corners = ((triangles.points[:, :2] - low) / extent * shape - 0.5)[triangles.cells]
    owners, pixels = pixels_near(corners, shape)

    # A corner's weight is the area between the pixel and the two other corners.
    arms = corners[owners] - pixels[:, None, :]
    after, before = np.roll(arms, -1, axis=1), np.roll(arms, 1, axis=1)
    areas = after[:, :, 0] * before[:, :, 1] - after[:, :, 1] * before[:, :, 0]
    total = areas.sum(axis=1, keepdims=True)
    inside = (areas * total >= -1e-9 * total**2).all(axis=1) & (total[:, 0] != 0)
    weights = areas[inside] / total[inside]

    data = {name: np.full(shape[::-1], np.nan) for name in fields}
    for name, image in data.items():
        values = triangles.data[name][triangles.cells[owners[inside]]]
        image[pixels[inside, 1], pixels[inside, 0]] = (weights * values).sum(axis=1)
    x, y = (low[d] + (np.arange(shape[d]) + 0.5) / shape[d] * extent[d] for d in (0, 1))
    return Raster(x, y, data)


def draw_streamlines(axes: Axes, triangles: Grid, field: str, least_speed: float) -> None:
    """Of the first two components of a vector, where their speed is above the least."""
    raster = rasterized(triangles, [f"{field}/0", f"{field}/1"])
    u, v = raster.data.values()
    hidden = ~(np.hypot(u, v) > least_speed)
    if hidden.all():
        return
    limits = axes.get_xlim(), axes.get_ylim()
    ratio = np.clip(np.sqrt(np.ptp(raster.x) / np.ptp(raster.y)), 0.5, 2)
    scale = np.where(hidden, np.nan, np.hypot(u, v)[~hidden].max())
    axes.streamplot(raster.x, raster.y, u / scale, v / scale, color="white", linewidth=0.6,
                    arrowsize=0.8, density=(0.9 * ratio, 0.9 / ratio))
    axes.set(xlim=limits[0], ylim=limits[1])
