"""A mesh with its groups, in any format."""

import math
from dataclasses import dataclass, field
from typing import Any, Iterable, NamedTuple, Sequence


class Refusal(Exception):
    """Why a file cannot be used. The text follows the file's name."""


class Shape(NamedTuple):
    """Nodes are in VTK's order, which Abaqus, MED and meshio share."""

    dimension: int
    # The corners in SlipFlow's order, which is lexicographic.
    corners: tuple[int, ...]
    # The numbers of nodes that an element of second order may have.
    quadratic_sizes: tuple[int, ...] = ()
    # For each of its further nodes, the pairs of corners between which that lies.
    middles: str = ""


SHAPES = {
    "vertex": Shape(0, (0,)),
    "line": Shape(1, (0, 1), (3,), "01"),
    "triangle": Shape(2, (0, 1, 2), (6, 7), "01 12 02"),
    "quad": Shape(2, (0, 1, 3, 2), (8, 9), "01 12 23 03 02,13"),
    "tetra": Shape(3, (0, 1, 2, 3), (10,), "01 12 02 03 13 23"),
    "pyramid": Shape(3, (0, 1, 2, 3, 4)),
    "wedge": Shape(3, (0, 1, 2, 3, 4, 5), (15, 18), "01 12 02 34 45 35 03 14 25 04,13 15,24 23,05"),
    "hexahedron": Shape(3, (0, 1, 3, 2, 4, 5, 7, 6), (20, 27),
                        "01 12 23 03 45 56 67 47 04 15 26 37 07,34 16,25 05,14 36,27 02,13 46,57"),
}


class Element(NamedTuple):
    shape: str
    nodes: Sequence[int]
    # By which the file knows it.
    number: int = 0

    @property
    def dimension(self) -> int:
        return SHAPES[self.shape].dimension

    @property
    def corners(self) -> list[int]:
        return [self.nodes[corner] for corner in SHAPES[self.shape].corners]

    def side(self, corners: str) -> "Element":
        """The edge or face with these corners, which are counted from 1."""
        shape = {2: "line", 3: "triangle", 4: "quad"}[len(corners)]
        return Element(shape, [self.nodes[int(corner) - 1] for corner in corners])

    def middle_nodes(self) -> Iterable[tuple[int, int, int]]:
        """The two corners, the lower first, and the node between them."""
        shape = SHAPES[self.shape]
        if len(self.nodes) in shape.quadratic_sizes:
            for node, pairs in zip(self.nodes[len(shape.corners):], shape.middles.split()):
                for pair in pairs.split(","):
                    first, second = self.nodes[int(pair[0])], self.nodes[int(pair[1])]
                    yield min(first, second), max(first, second), node


def decoded(text: bytes) -> str:
    """Older programs write Latin-1."""
    try:
        return text.decode("utf-8-sig")
    except UnicodeDecodeError:
        return text.decode("latin-1")


@dataclass
class Mesh:
    nodes: list[Sequence[float]] = field(default_factory=list)
    # Those of the highest dimension are the cells.
    elements: list[Element] = field(default_factory=list)
    # A face in several groups gets the name of the first, unless the case wants another.
    groups: dict[str, list[Element]] = field(default_factory=dict)
    node_sets: dict[str, list[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def check(self) -> None:
        for node in self.nodes:
            if not all(map(math.isfinite, node)):
                raise Refusal(f"its node at {tuple(node)} has a coordinate that is not a finite "
                              "number.")
        for element in self.elements:
            if min(element.nodes) < 0 or max(element.nodes) >= len(self.nodes):
                raise Refusal(f"its element {element.number} has a node that the file lacks.")

    def as_json(self) -> dict[str, Any]:
        self.check()
        dimension = max((element.dimension for element in self.elements), default=0)
        cells = [element for element in self.elements if element.dimension == dimension]
        groups = [{"name": name, "dimension": lower, "members": members}
                  for name, elements in self.groups.items() for lower in range(dimension)
                  if (members := [one.corners for one in elements if one.dimension == lower])]
        return {
            "dimension": dimension,
            "nodes": [[*node, 0, 0][:3] for node in self.nodes],
            "cells": [(cell.number, cell.corners) for cell in cells],
            "middle_nodes": list({middle for cell in cells for middle in cell.middle_nodes()}),
            "groups": groups,
            "node_sets": [{"name": name, "nodes": nodes} for name, nodes in self.node_sets.items()],
            "notes": self.notes,
        }
