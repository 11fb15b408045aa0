"""Find a run's planes of symmetry. Its files give each boundary's type and area, but no place."""

from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from .cut import QUADRILATERAL_EDGES, Grid, Indices, Reals

HEXAHEDRON_FACES = [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6),
                    (3, 0, 4, 7)]
SHEAR_STRESSES = {(0, 1): "stress/1", (0, 2): "stress/2", (1, 2): "stress/5"}


@dataclass(frozen=True)
class Plane:
    """Where the coordinate of that number has that value."""

    normal: int
    position: float


def symmetry_names(parameters: dict[str, str]) -> list[str]:
    return [path.removeprefix("Boundaries/").removesuffix("/Type")
            for path, value in parameters.items()
            if path.startswith("Boundaries/") and path.endswith("/Type") and value == "symmetry"]


def faces_in(grid: Grid, plane: Plane, tolerance: float, corners: Any) -> Indices:
    """As rows of point indices. `corners` has a row for each face of a cell."""
    is_on = np.abs(grid.points[:, plane.normal] - plane.position) <= tolerance
    near = grid.cells[is_on[grid.cells].any(axis=1)][:, corners]
    faces: Indices = near[is_on[near].all(axis=2)]
    return faces


def areas_of(corners: Reals, radial: Optional[int]) -> Reals:
    """Of segments, perhaps revolved, or of flat quadrilaterals."""
    spans = (corners[:, 1] - corners[:, 0] if corners.shape[1] == 2 else
             np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]) / 2)
    areas: Reals = np.linalg.norm(spans, axis=1)
    if radial is not None:
        areas *= 2 * np.pi * corners[:, :, radial].mean(axis=1)
    return areas


@dataclass
class Side:
    """The part of the boundary that lies in a face of the bounding box, and is no wall."""

    plane: Plane
    area: float
    leak: float
    """The share of the speed that is normal to it."""
    shear: float
    """Its shear stress, relative to the largest anywhere."""


def side_in(plane: Plane, flow: Grid, walls: Optional[Grid],
            radial: Optional[int]) -> Optional[Side]:
    # The files have single precision.
    tolerance = 1e-6 * np.abs(flow.points[:, plane.normal]).max()
    faces = faces_in(flow, plane, tolerance,
                     QUADRILATERAL_EDGES if flow.cells.shape[1] == 4 else HEXAHEDRON_FACES)
    areas = areas_of(flow.points[faces], radial)
    area = areas.sum()
    if walls:
        tiles = faces_in(walls, plane, tolerance, [range(walls.cells.shape[1])])
        area -= areas_of(walls.points[tiles], radial).sum()
    if area <= 0.03 * areas.sum():
        return None

    def mean(values: Reals) -> float:
        return float(np.average(np.abs(values[faces]).mean(axis=1), weights=areas))

    shear = sum((np.abs(flow.data[name]) for pair, name in SHEAR_STRESSES.items()
                 if plane.normal in pair), np.zeros(len(flow.points)))
    return Side(plane, area,
                mean(flow.data[f"velocity/{plane.normal}"]) / (mean(flow.data["velocity"]) or 1),
                mean(shear) / (shear.max() or 1))


def symmetry_planes(flow: Grid, walls: Optional[Grid], summary: dict[str, Any],
                    parameters: dict[str, str]) -> list[Plane]:
    """The axis, and the sides with the least flow across them and the least shear along them, as
    far as the area of the `symmetry` boundaries goes."""
    # With an interface, the axis is y.
    radial = 0 if parameters.get("Axisymmetric") == "true" else None
    planes = [] if radial is None else [Plane(radial, 0)]
    area = sum(summary["boundaries"].get(name, {}).get("area", 0)
               for name in symmetry_names(parameters))
    if area == 0:
        return planes
    sides = [side for normal in range(2 if flow.cells.shape[1] == 4 else 3) if normal != radial
             for position in (flow.points[:, normal].min(), flow.points[:, normal].max())
             if (side := side_in(Plane(normal, float(position)), flow, walls, radial))]
    for side in sorted(sides, key=lambda side: side.leak + side.shear):
        if side.leak < 0.5 and 0.9 * side.area < area:
            planes.append(side.plane)
            area -= side.area
    return planes
