"""A cut across a flow in space, which shows its secondary flow."""

from dataclasses import dataclass
from typing import Optional

import numpy as np

from .cut import Grid, Reals, cut
from .streamlines import rasterized

COMPONENTS = ["velocity/0", "velocity/1", "velocity/2"]


@dataclass
class CrossSection:
    """Its coordinates and components are two in the plane, and the third along the normal."""

    point: Reals
    normal: Reals
    triangles: Grid
    wall_segments: Optional[Grid]


def velocities(grid: Grid) -> Reals:
    return np.column_stack([grid.data[name] for name in COMPONENTS])


def frame_about(normal: Reals) -> Reals:
    """The rows are to the right, up and the normal. Up is z, unless the flow is along that."""
    normal = normal / np.linalg.norm(normal)
    right = np.cross([0, 0, 1] if abs(normal[2]) < 0.9 else [0, 1, 0], normal)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(normal, right), normal])


def cut_across(grid: Grid, point: Reals, frame: Reals) -> Grid:
    data = dict(grid.data)
    if COMPONENTS[0] in data:
        data.update(zip(COMPONENTS, frame @ velocities(grid).T))
    # Faces often lie in the plane, and round-off would decide their side.
    offset = 1e-5 * np.ptp(grid.points, axis=0).max()
    return cut(Grid((grid.points - point) @ frame.T, grid.cells, data), offset)


def piece_at_origin(triangles: Grid, segments: Optional[Grid]) -> tuple[Grid, Optional[Grid]]:
    """Without the other branches that the plane cuts."""
    raster = rasterized(triangles, ["velocity"])
    fluid = np.isfinite(raster.data["velocity"])
    distances = np.where(fluid, np.hypot(*np.meshgrid(raster.x, raster.y)), np.inf)

    def grown(pixels: Reals) -> Reals:
        wide = np.pad(pixels, 1)
        return np.asarray(np.max([pixels, wide[2:, 1:-1], wide[:-2, 1:-1], wide[1:-1, 2:],
                                  wide[1:-1, :-2]], axis=0))

    piece = 1.0 * (distances == distances.min())
    while (larger := grown(piece) * fluid).sum() > piece.sum():
        piece = larger
    piece = grown(grown(piece))

    def kept(grid: Grid) -> Grid:
        centres = grid.points[grid.cells].mean(axis=1)
        columns, rows = (np.minimum(np.searchsorted(ticks, centres[:, d]), len(ticks) - 1)
                         for d, ticks in enumerate((raster.x, raster.y)))
        cells = grid.cells[piece[rows, columns] > 0]
        used, numbers = np.unique(cells, return_inverse=True)
        return Grid(grid.points[used], numbers.reshape(cells.shape),
                    {name: values[used] for name, values in grid.data.items()})

    return kept(triangles), kept(segments) if segments else None


def mean_velocity(triangles: Grid) -> Reals:
    first, second, third = triangles.points[triangles.cells].transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(second - first, third - first), axis=1)
    return np.asarray(areas @ velocities(triangles)[triangles.cells].mean(axis=1) / areas.sum())


def middle_of_flow(flow: Grid) -> int:
    """The fastest of the points about halfway down the pressure."""
    low, high = np.quantile(flow.data["pressure"], [0.48, 0.52])
    band = (flow.data["pressure"] >= low) & (flow.data["pressure"] <= high)
    return int(np.argmax(flow.data["velocity"] * band))


def cross_section(flow: Grid, walls: Optional[Grid],
                  near: Optional[Reals]) -> Optional[CrossSection]:
    """Through the point of the grid next to `near`, at right angles to the mean flow there."""
    index = (middle_of_flow(flow) if near is None
             else int(np.linalg.norm(flow.points - near, axis=1).argmin()))
    normal = velocities(flow)[index]
    if not np.linalg.norm(normal) > 0:
        return None
    # Towards the middle of a cell, so that a plane at the domain's end still cuts it.
    cell = flow.cells[(flow.cells == index).any(axis=1).argmax()]
    point = 0.99 * flow.points[index] + 0.01 * flow.points[cell].mean(axis=0)
    section = None
    for _ in range(3):
        frame = frame_about(normal)
        triangles = cut_across(flow, point, frame)
        if len(triangles.cells) == 0:
            break
        section = CrossSection(point, frame[2], *piece_at_origin(
            triangles, cut_across(walls, point, frame) if walls else None))
        normal = mean_velocity(section.triangles) @ frame
        # Nothing passes through a section of a closed vortex.
        if np.linalg.norm(normal) < 0.1 * flow.data["velocity"][index]:
            break
    return section
