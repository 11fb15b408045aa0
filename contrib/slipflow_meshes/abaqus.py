"""Abaqus input files. meshio has neither their surfaces nor most of their element types."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator, Optional, Sequence

from .mesh import Element, Mesh, Refusal, decoded

# The corners of the sides S1, S2, and so on.
SIDES = {
    "triangle": "12 23 31",
    "quad": "12 23 34 41",
    "tetra": "123 142 243 341",
    "wedge": "123 465 1254 2365 3146",
    "hexahedron": "1234 5876 1562 2673 3784 4851",
}
# The beginning of a type's name, and its shapes by the number of nodes that follows.
FAMILIES = {
    r"[A-Z]*C3D(\d+)": {4: "tetra", 10: "tetra", 5: "pyramid", 13: "pyramid", 6: "wedge",
                        15: "wedge", 8: "hexahedron", 20: "hexahedron", 27: "hexahedron"},
    r"(?:CPS|CPEG?|[A-Z]*CG?AX|[A-Z]*C2D|D?S|STRI|M3D|SFM3D|R3D)(\d)": {
        3: "triangle", 6: "triangle", 4: "quad", 8: "quad", 9: "quad"},
    r"(?:T[23]D|RB?2D|RB3D|[A-Z]*C1D|RAX|MAX|SFMAX)(\d)": {2: "line", 3: "line"},
}
GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")


@dataclass
class Block:
    """A keyword line, and the data lines after it."""

    place: str
    keyword: str
    options: dict[str, str]
    rows: list[list[str]] = field(default_factory=list)

    @property
    def words(self) -> list[str]:
        return [word for row in self.rows for word in row if word]


def words_of(line: str) -> list[str]:
    """A comma within quotes is part of a name."""
    words = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line) if '"' in line else line.split(",")
    return [word.strip().replace('"', "") for word in words]


def add_blocks(file: Path, blocks: list[Block], depth: int = 0) -> None:
    """Included files are read in their places."""
    lines = [line.strip() for line in decoded(file.read_bytes()).splitlines()] + [""]
    for number, line in enumerate(lines, 1):
        if not line.startswith("*"):
            if line and blocks:
                blocks[-1].rows.append(words_of(line))
            continue
        if line.startswith("**"):
            continue
        following = number
        while line.endswith(",") and lines[following][:1].isalpha():
            line += lines[following]
            lines[following] = ""
            following += 1
        keyword, *words = words_of(line[1:])
        options = {key.strip().upper(): value.strip()
                   for key, _, value in (word.partition("=") for word in words)}
        block = Block(f"line {number} of '{file.name}'", " ".join(keyword.upper().split()), options)
        if block.keyword != "INCLUDE":
            blocks.append(block)
        if "INPUT" in options and block.keyword in ("INCLUDE", "NODE", "ELEMENT"):
            included = file.parent / options["INPUT"]
            if not included.is_file() or depth == 10:
                raise Refusal(f"{block.place} includes '{included}', which "
                              + ("includes itself." if included.is_file() else "is missing."))
            add_blocks(included, blocks, depth + 1)


def shape_and_size(kind: str) -> tuple[str, int]:
    if beam := re.match(r"(?:B[23]|SAX)([123])", kind):
        return "line", 3 if beam[1] == "2" else 2
    for pattern, shapes in FAMILIES.items():
        if (found := re.match(pattern, kind)) and int(found[1]) in shapes:
            return shapes[int(found[1])], int(found[1])
    raise Refusal(f"it has elements of the type {kind}, which is no known cell or face.")


def moved(point: Sequence[float], rows: list[list[float]]) -> list[float]:
    """An instance has a shift, and perhaps two points of an axis and an angle about that."""
    point = [x + shift for x, shift in zip(point, rows[0] + [0, 0])]
    if len(rows) == 1:
        return point
    start, end, angle = rows[1][:3], rows[1][3:6], math.radians(rows[1][6])
    axis = [(b - a) / math.dist(start, end) for a, b in zip(start, end)]
    arm = [x - a for x, a in zip(point, start)]
    along = sum(a * b for a, b in zip(axis, arm)) * (1 - math.cos(angle))
    return [start[i] + arm[i] * math.cos(angle) + axis[i] * along
            + (axis[i - 2] * arm[i - 1] - axis[i - 1] * arm[i - 2]) * math.sin(angle)
            for i in range(3)]


class Model:
    """Names hold in any letter case, and with or without that of their instance."""

    def __init__(self) -> None:
        self.mesh = Mesh()
        self.node_of_label: dict[int, int] = {}
        self.element_of_label: dict[int, Element] = {}
        self.sets: dict[str, dict[str, list[int]]] = {"NSET": {}, "ELSET": {}}
        # The kinds and names of the sets that may name a boundary. Those of *NODE and *ELEMENT
        # lines come last, since programs make one for each curve or surface.
        self.offered: list[tuple[bool, str, str]] = []
        self.scope = ""
        self.meshed_part = ""
        self.placement: Optional[list[list[float]]] = None

    def labels(self, kind: str, word: str) -> list[int]:
        for name in (word, word.partition(".")[2]):
            if name.isdigit():
                return [int(name)]
            if name.upper() in self.sets[kind]:
                return self.sets[kind][name.upper()]
        raise Refusal(f"it uses the set '{word}' without defining it.")

    def add_to_set(self, kind: str, block: Block, labels: list[int]) -> None:
        name = block.options.get(kind)
        if not name:
            return
        self.sets[kind].setdefault(name.upper(), []).extend(labels)
        if "INTERNAL" not in block.options:
            self.offered.append((block.keyword != kind, kind, name))

    def read_nodes(self, block: Block) -> None:
        if block.options.get("SYSTEM", "R").upper() != "R":
            raise Refusal(f"the nodes from {block.place} are not in Cartesian coordinates.")
        if self.meshed_part not in ("", self.scope):
            raise Refusal("it has meshes in several parts. Merge them into one.")
        self.meshed_part = self.scope
        for label, *words in block.rows:
            self.node_of_label[int(label)] = len(self.mesh.nodes)
            self.mesh.nodes.append([float(word.lower().replace("d", "e") or 0)
                                    for word in (words + ["", ""])[:3]])
        self.add_to_set("NSET", block, [int(row[0]) for row in block.rows])

    def read_elements(self, block: Block) -> None:
        shape, size = shape_and_size(block.options["TYPE"].upper())
        numbers = [int(word) for word in block.words]
        if len(numbers) % (size + 1) != 0:
            raise Refusal(f"the elements from {block.place} do not all have {size} nodes. If the "
                          "file ends there, it is truncated.")
        for first in range(0, len(numbers), size + 1):
            label, *labels = numbers[first:first + size + 1]
            nodes = [self.node_of_label.get(node, -1) for node in labels]
            # A line has its middle node in the middle. C3D27 has its faces in an order of its own.
            nodes = [nodes[0], nodes[-1]] if shape == "line" else nodes[:20]
            self.element_of_label[label] = Element(shape, nodes, label)
        self.add_to_set("ELSET", block, numbers[::size + 1])

    def read_set(self, block: Block) -> None:
        labels: list[int] = []
        for row in block.rows:
            words = [word for word in row if word]
            if "GENERATE" in block.options:
                first, last, step, *_ = map(int, words + ["1"])
                labels += range(first, last + 1, step)
            else:
                labels += [label for word in words for label in self.labels(block.keyword, word)]
        self.add_to_set(block.keyword, block, labels)

    def elements(self, labels: list[int]) -> list[Element]:
        return [self.element_of_label[label] for label in labels if label in self.element_of_label]

    def outer_sides(self, elements: list[Element]) -> Iterator[Element]:
        def sides(cell: Element) -> list[Element]:
            return [cell.side(corners) for corners in SIDES.get(cell.shape, "").split()]

        counts = Counter(frozenset(side.nodes) for cell in self.element_of_label.values()
                         if cell.dimension == elements[0].dimension for side in sides(cell))
        return (side for cell in elements for side in sides(cell)
                if counts[frozenset(side.nodes)] == 1)

    def read_surface(self, block: Block) -> None:
        name, kind = block.options["NAME"], block.options.get("TYPE", "ELEMENT").upper()
        if kind == "NODE":
            self.mesh.node_sets[name] = [self.node_of_label[label] for row in block.rows
                                         for label in self.labels("NSET", row[0])]
        for word, side, *_ in (row + [""] for row in block.rows if kind == "ELEMENT"):
            faces = self.mesh.groups.setdefault(name, [])
            elements = self.elements(self.labels("ELSET", word))
            if number := re.fullmatch(r"[SE](\d)", side.upper()):
                faces += [cell.side(SIDES[cell.shape].split()[int(number[1]) - 1])
                          for cell in elements]
            elif elements:
                # Without a side, cells stand for their free faces, and faces for themselves.
                top = max(element.dimension for element in self.element_of_label.values())
                faces += self.outer_sides(elements) if elements[0].dimension == top else elements

    def place_instance(self, block: Block) -> None:
        if self.placement is not None:
            raise Refusal("it has several instances. Merge their meshes into one part.")
        self.placement = [[float(word) for word in row if word] for row in block.rows]

    def read(self, block: Block) -> None:
        keyword = block.keyword
        if keyword in GENERATORS or (keyword == "SYSTEM" and block.rows):
            raise Refusal(f"{block.place} has *{keyword}. Save it with all nodes and elements "
                          "written out, in global coordinates.")
        if keyword in ("PART", "INSTANCE", "ASSEMBLY", "END INSTANCE"):
            self.scope = block.place if keyword in ("PART", "INSTANCE") else "assembly"
        # The assembly's own nodes are reference points, whose labels begin anew.
        if self.scope == "assembly" and keyword != "SURFACE" and "INSTANCE" not in block.options:
            if keyword not in self.sets or all(word.isdigit() for word in block.words):
                return
        readers = {"NODE": self.read_nodes, "ELEMENT": self.read_elements, "NSET": self.read_set,
                   "ELSET": self.read_set, "SURFACE": self.read_surface,
                   "INSTANCE": self.place_instance}
        if keyword in readers:
            readers[keyword](block)

    def finish(self) -> Mesh:
        mesh = self.mesh
        mesh.elements = list(self.element_of_label.values())
        if self.placement:
            mesh.nodes = [moved(node, self.placement) for node in mesh.nodes]
        for _, kind, name in sorted(self.offered, key=lambda entry: entry[0]):
            labels = self.sets[kind][name.upper()]
            if kind == "ELSET":
                mesh.groups.setdefault(name, self.elements(labels))
            else:
                mesh.node_sets.setdefault(name, [self.node_of_label[label] for label in labels
                                                 if label in self.node_of_label])
        return mesh


def read_abaqus(file: Path) -> Mesh:
    blocks: list[Block] = []
    add_blocks(file, blocks)
    model = Model()
    for block in blocks:
        try:
            model.read(block)
        except (ValueError, KeyError, IndexError) as error:
            raise Refusal(f"the *{block.keyword} at {block.place} has bad data: {error}.") from None
    return model.finish()
