"""Cuts through meshes of hexahedra and quadrilaterals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]

# In VTK's numbering of the corners.
QUADRILATERAL_EDGES = [(0, 1), (1, 2), (2, 3), (3, 0)]
HEXAHEDRON_EDGES = QUADRILATERAL_EDGES + [(4, 5), (5, 6), (6, 7), (7, 4),
                                          (0, 4), (1, 5), (2, 6), (3, 7)]


@dataclass
class Grid:
    """Cells as rows of point indices, and scalar data at the points."""

    points: Reals
    cells: Indices
    data: dict[str, Reals]


def cut(grid: Grid, height: float) -> Grid:
    """The section with the plane z = height: triangles of hexahedra, segments of quadrilaterals."""
    solid = grid.cells.shape[1] == 8
    edges = np.array(HEXAHEDRON_EDGES if solid else QUADRILATERAL_EDGES)
    columns = np.column_stack([grid.points, *grid.data.values()])
    above = grid.points[:, 2] > height
    sides = above[grid.cells]

    rows: list[Reals] = []
    cells: list[list[int]] = []
    for cell in grid.cells[sides.any(axis=1) & ~sides.all(axis=1)]:
        ends = cell[edges]
        ends = ends[above[ends[:, 0]] != above[ends[:, 1]]]
        start, end = columns[ends[:, 0]], columns[ends[:, 1]]
        fraction = ((height - start[:, 2]) / (end[:, 2] - start[:, 2]))[:, None]
        # A threshold may be infinite at both ends.
        change = np.subtract(end, start, where=end != start, out=np.zeros_like(start))
        corners = start + fraction * change
        first = len(rows)
        if solid:
            offsets = corners[:, :2] - corners[:, :2].mean(axis=0)
            corners = corners[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
            cells += [[first, first + i, first + i + 1] for i in range(1, len(corners) - 1)]
        else:
            cells.append([first, first + 1])
        rows.extend(corners)

    table = np.array(rows).reshape(-1, columns.shape[1])
    return Grid(table[:, :3], np.array(cells, dtype=np.int64).reshape(-1, 3 if solid else 2),
                dict(zip(grid.data, table[:, 3:].T)))


def chains(segments: Grid) -> list[Indices]:
    """The point indices along each connected line, from its end of least x."""
    if len(segments.cells) == 0:
        return []
    ends = segments.points[segments.cells][:, :, :2]
    tolerance = 1e-4 * np.ptp(segments.points, axis=0).max()
    # Segments where the plane only touches a corner would confuse the search for neighbours.
    unused = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) > tolerance

    def walk(position: Reals) -> list[int]:
        line: list[int] = []
        while True:
            gaps = np.where(unused[:, None], np.linalg.norm(ends - position, axis=2), np.inf)
            segment, end = divmod(int(gaps.argmin()), 2)
            if gaps[segment, end] > 3 * tolerance:
                return line
            unused[segment] = False
            line += [segments.cells[segment, end], segments.cells[segment, 1 - end]]
            position = ends[segment, 1 - end]

    lines = []
    while unused.any():
        seed = ends[unused.argmax(), 0]
        line = np.array(walk(seed)[::-1] + walk(seed))
        forward = segments.points[line[0], 0] <= segments.points[line[-1], 0]
        lines.append(line if forward else line[::-1])
    return lines
