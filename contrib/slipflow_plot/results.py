"""Read an output directory, and reduce it to what a planar picture shows."""

import csv
import json
import re
import zlib
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, Optional
from xml.etree import ElementTree

import numpy as np

from .cross_section import COMPONENTS, CrossSection, cross_section
from .cut import Grid, Reals, chains, cut
from .parameters import read_parameters
from .symmetry import SHEAR_STRESSES, Plane, symmetry_names, symmetry_planes
from .vtu import read_grid


class ResultsError(Exception):
    """The directory holds no results that can be drawn."""


@dataclass
class WallCurve:
    name: str
    arc_length: Reals
    stress: Reals
    threshold: Reals


@dataclass
class Results:
    summary: dict[str, Any]
    triangles: Grid
    """With speed, the velocity's components, pressure, degree, and the number of the cell."""
    wall_segments: Grid
    """With slipping."""
    wall_curves: list[WallCurve]
    cut_height: Optional[float] = None
    wall_surface: Optional[Grid] = None
    """In 3D, the walls' quadrilaterals."""
    cycles: list[tuple[float, float]] = field(default_factory=list)
    """The unknowns and the estimated error of each adaptive cycle."""
    series: dict[str, Reals] = field(default_factory=dict)
    """The columns of statistics.csv, if its rows are time steps or the points of a sweep."""
    section: Optional[CrossSection] = None
    """In 3D, for one fluid."""
    parameters: dict[str, str] = field(default_factory=dict)
    """For a droplet or two fluids, the stored case."""
    planes: list[Plane] = field(default_factory=list)
    """For a droplet or two fluids, the axis and the planes of symmetry."""


def as_label(name: str) -> str:
    """A boundary's name, perhaps from a CSV cell, so that matplotlib shows it as it is."""
    return re.sub("^'(?=[=+@-])", "", name).replace("$", r"\$")


def curves_from_table(table: Path) -> list[WallCurve]:
    curves = []
    with table.open(newline="", encoding="utf-8") as stream:
        pieces = groupby(csv.DictReader(stream), lambda row: (row["boundary"], row["piece"]))
        for (name, _), rows in pieces:
            columns = np.array([[float(row[key]) for key in ("arc_length", "wall_stress",
                                                             "threshold")] for row in rows]).T
            curves.append(WallCurve(as_label(name), *columns))
    return curves


def curves_from_cut(segments: Grid) -> list[WallCurve]:
    curves = []
    for line in chains(segments):
        points = segments.points[line]
        steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        # Each segment carries one value, which belongs to its middle.
        middles = (np.cumsum(steps) - steps / 2)[::2]
        start = np.round(points[0, :2] / steps.sum(), 4) * steps.sum() + 0.0
        curves.append(WallCurve(f"wall from ({start[0]:.2g}, {start[1]:.2g})", middles,
                                segments.data["wall_stress"][line[::2]],
                                segments.data["threshold"][line[::2]]))
    return curves


def read_columns(table: Path) -> dict[str, Reals]:
    with table.open(newline="", encoding="utf-8") as stream:
        names, *rows = csv.reader(stream)
    return dict(zip(names, np.array([[float(cell or "nan") for cell in row] for row in rows]).T))


def cycles_of(columns: dict[str, Reals]) -> list[tuple[float, float]]:
    unknowns = columns["unknowns/velocity"] + columns["unknowns/pressure"]
    return list(zip(unknowns, columns.get("adaptivity/estimated_relative_error", [])))


def cell_numbers(grid: Grid) -> Reals:
    """For each point. A cell of degree k has the next (k + 1)^dimension points."""
    dimension = 2 if grid.cells.shape[1] == 4 else 3
    starts = np.zeros(len(grid.points))
    point = 0
    while point < len(starts):
        starts[point] = 1
        point += (int(grid.data["degree"][point]) + 1) ** dimension
    return np.cumsum(starts)


def cut_height(grid: Grid, planes: list[Plane]) -> tuple[float, float]:
    """The z of the picture, and one just off it: faces often lie there, and round-off would decide
    their side. It is the middle, or the plane of symmetry that is nearest to z = 0."""
    low, high = float(grid.points[:, 2].min()), float(grid.points[:, 2].max())
    height = min((plane.position for plane in planes if plane.normal == 2), key=abs,
                 default=(low + high) / 2)
    return height, height + (1e-5 if height < high else -1e-5) * (high - low)


def read_results(directory: Path, section_near: Optional[Reals] = None) -> Results:
    try:
        summary = json.loads((directory / "summary.json").read_text(encoding="utf-8"))
        fields = ["velocity", *COMPONENTS, "pressure", "degree"]
        if "droplet" in summary and "cut_cells" not in summary:
            fields += ["comoving_velocity", "comoving_velocity/0", "comoving_velocity/1"]
        if "cut_cells" in summary:
            fields.append("level_set")
        has_interface = "droplet" in summary or "cut_cells" in summary
        parameters = read_parameters(directory / "parameters.prm") if has_interface else {}
        if symmetry_names(parameters):
            fields += SHEAR_STRESSES.values()
        # Earlier releases wrote neither that field nor mean pressures.
        if "rheology" in summary and any("mean_pressure" in boundary
                                         for boundary in summary["boundaries"].values()):
            fields.append("unyielded")
        if "polymer" in summary:
            fields += ["unyielded", "stretch", "first_normal_stress_difference"]
        flow = read_grid(directory / "solution.pvd", fields)
        flow.data["cell"] = cell_numbers(flow)
        columns = read_columns(directory / "statistics.csv")
        series = columns if "time_stepping" in summary or "sweep" in summary else {}
        cycles = [] if series else cycles_of(columns)
        walls = None
        if any("slip_fraction" in boundary for boundary in summary["boundaries"].values()):
            fields = ["slipping", "wall_stress", "threshold"]
            if summary.get("time_stepping", {}).get("averaged_time", 0) > 0:
                fields.append("mean_wall_stress")
            walls = read_grid(directory / "wall.pvd", fields)
    except (OSError, ValueError, LookupError, ElementTree.ParseError, zlib.error) as error:
        raise ResultsError(f"'{directory}' holds no complete results of a run: {error}") from error

    planes = symmetry_planes(flow, walls, summary, parameters)
    no_walls = Grid(np.zeros((0, 3)), np.zeros((0, 2), dtype=np.int64), {"slipping": np.zeros(0)})
    if flow.cells.shape[1] == 4:
        triangles = np.vstack([flow.cells[:, [0, 1, 2]], flow.cells[:, [0, 2, 3]]])
        return Results(summary, Grid(flow.points, triangles, flow.data), walls or no_walls,
                       curves_from_table(directory / "wall.csv"), cycles=cycles, series=series,
                       parameters=parameters, planes=planes)

    middle, height = cut_height(flow, planes)
    segments = cut(walls, height) if walls else no_walls
    return Results(summary, cut(flow, height), segments, curves_from_cut(segments), middle, walls,
                   cycles, series,
                   None if has_interface else cross_section(flow, walls, section_near),
                   parameters, planes)
