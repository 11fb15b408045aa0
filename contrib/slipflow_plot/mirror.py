"""Complete a half or a quarter of a domain by its mirror images."""

import numpy as np

from .cut import Grid, Reals
from .symmetry import Plane


def reflected(points: Reals, plane: Plane) -> Reals:
    images = points.copy()
    images[..., plane.normal] = 2 * plane.position - points[..., plane.normal]
    return images


def mirrored_grid(grid: Grid, planes: list[Plane]) -> Grid:
    for plane in planes:
        grid = Grid(np.vstack([grid.points, reflected(grid.points, plane)]),
                    np.vstack([grid.cells, len(grid.points) + grid.cells[:, ::-1]]),
                    {name: np.append(values, -values if name.endswith(f"velocity/{plane.normal}")
                                     else values) for name, values in grid.data.items()})
    return grid


def mirrored_segments(segments: Reals, planes: list[Plane]) -> Reals:
    for plane in planes:
        segments = np.concatenate([segments, reflected(segments, plane)])
    return segments


def chosen_mirrors(planes: list[Plane], triangles: Grid, interface: Reals) -> list[Plane]:
    """At most one each for x and y. `interface` has the points that it has passed."""
    chosen = []
    for normal in (0, 1):
        own = sorted((plane for plane in planes if plane.normal == normal),
                     key=lambda plane: abs(plane.position))
        domain = triangles.points[:, normal]
        width = np.ptp(domain)
        if len(own) == 2 and len(interface):
            first, second = (np.abs(interface[:, normal] - plane.position).min() / width
                             for plane in own)
            # What stays midway between two planes is already whole.
            if min(first, second) > max(first / 2, second / 2, 0.01):
                continue
            if second < first - 1e-3:
                own.reverse()
        # A thin ring would vanish beside its hole.
        if own and np.abs(domain - own[0].position).min() < 2 * width:
            chosen.append(own[0])
    return chosen
