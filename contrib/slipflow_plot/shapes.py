"""Read the interface over time, and mirror it together with the last flow."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from .cut import Grid, Reals, cut
from .mirror import chosen_mirrors, mirrored_grid, mirrored_segments
from .results import Results
from .symmetry import Plane
from .vtu import read_file, series_of

Shapes = list[tuple[float, Reals]]
"""For each time, the segments of the interface in the plane of the picture."""


@dataclass
class Scene:
    """With the mirror images."""

    triangles: Grid
    shapes: Shapes
    mirrors: list[Plane]


def outline(file: Path, results: Results) -> Reals:
    if not any(int(piece.attrib["NumberOfCells"])
               for piece in ElementTree.parse(file).iter("Piece")):
        return np.zeros((0, 2, 2))
    surface = read_file(file, [])
    if results.cut_height is not None:
        surface = cut(surface, results.triangles.points[0, 2])
    segments: Reals = surface.points[surface.cells][:, :, :2]
    return segments


def read_scene(directory: Path, results: Results) -> Scene:
    shapes = [(time, outline(file, results))
              for time, file in series_of(directory / "interface.pvd")]
    passed = np.concatenate([segments for _, segments in shapes]).reshape(-1, 2)
    mirrors = chosen_mirrors(results.planes, results.triangles, passed)
    return Scene(mirrored_grid(results.triangles, mirrors),
                 [(time, mirrored_segments(segments, mirrors)) for time, segments in shapes],
                 mirrors)
