"""The formats that meshio reads. Their groups are numbers on the cells, which may have names."""

import contextlib
import io
import re
from pathlib import Path
from typing import Any, Optional

import meshio
import numpy as np

from .mesh import SHAPES, Element, Mesh, Refusal
from .meshio_pieces import READERS

# The arrays in which programs keep their groups, and some that number other things.
TAG_ARRAYS = ("gmsh:physical", "CellEntityIds", "cell_tags", "su2:tag", "medit:ref", "MaterialID")
OTHER_ARRAYS = re.compile(r"gmsh:|vtk|ManifoldID|Global|Pedigree")
LAGRANGE_SHAPES = {"CURVE": "line", "TRIANGLE": "triangle", "QUADRILATERAL": "quad",
                   "TETRAHEDRON": "tetra", "WEDGE": "wedge", "HEXAHEDRON": "hexahedron"}


def shape_and_nodes(block: Any, is_gmsh: bool, notes: list[str]) -> tuple[str, Any]:
    if block.type == "pixel":
        return "quad", block.data[:, [0, 1, 3, 2]]
    if block.type == "polygon" and block.data.shape[1] in (3, 4):
        return "triangle" if block.data.shape[1] == 3 else "quad", block.data
    shape = LAGRANGE_SHAPES.get(block.type.rpartition("_")[2], block.type.rstrip("0123456789"))
    if shape not in SHAPES:
        raise Refusal(f"it has cells of the type '{shape}', which cannot be split into "
                      "quadrilaterals or hexahedra.")
    n_corners = len(SHAPES[shape].corners)
    # meshio leaves the further nodes of these in the file's own order.
    has_other_order = block.type in ("VTK_LAGRANGE_HEXAHEDRON", "VTK_LAGRANGE_WEDGE") or (
        is_gmsh and block.type == "wedge18")
    if block.data.shape[1] in SHAPES[shape].quadratic_sizes and not has_other_order:
        return shape, block.data
    note = f"Of the cells of the type {block.type}, only the corners are used."
    if block.data.shape[1] > n_corners and note not in notes:
        notes.append(note)
    return shape, block.data[:, :n_corners]


def tag_array(piece: Any, face_blocks: list[int], notes: list[str]) -> Optional[str]:
    """The name of the array that tells the faces' groups."""
    def has_tags(name: str) -> bool:
        blocks = [np.asarray(piece.cell_data[name][index]) for index in face_blocks]
        return all(values.size == len(values) and (values == np.round(values)).all()
                   for values in blocks)

    for name in TAG_ARRAYS:
        if name in piece.cell_data:
            return name
    names: list[str] = [name for name in piece.cell_data
                        if face_blocks and not OTHER_ARRAYS.match(name) and has_tags(name)]
    # Whole numbers that are stored as such are the more likely tags.
    names.sort(key=lambda name: bool(np.asarray(piece.cell_data[name][0]).dtype.kind == "f"))
    if len(names) > 1:
        notes.append(f"The boundaries are numbered by the array '{names[0]}', and not by "
                     + " or ".join(f"'{name}'" for name in names[1:]) + ".")
    return names[0] if names else None


def names_of_tag(piece: Any, tag: int, dimension: int) -> list[str]:
    if getattr(piece, "cell_tags", None):
        return list(piece.cell_tags.get(tag, []))
    names = [name for name, value in piece.field_data.items()
             if np.array_equal(value, [tag, dimension])]
    # Programs mark what is in no group by -1 or 0, and a face in no group is the boundary 0.
    return names or ([str(tag)] if tag > 0 else [])


def add_groups(mesh: Mesh, piece: Any, blocks: list[list[Element]], top: int) -> None:
    lower = [index for index, block in enumerate(blocks) if block and block[0].dimension < top]
    array = tag_array(piece, lower, mesh.notes)
    for index in lower:
        # Gmsh's format 4 has an entity in any number of groups, and the array only the first.
        in_sets = set()
        for name, members in piece.cell_sets.items():
            if not name.startswith("gmsh:") and len(members[index]) > 0:
                mesh.groups.setdefault(name, []).extend(blocks[index][i] for i in members[index])
                in_sets.add(name)
        tags = np.ravel(piece.cell_data[array][index]).astype(int) if array else np.zeros(0)
        for tag in np.unique(tags).tolist():
            for name in names_of_tag(piece, tag, blocks[index][0].dimension):
                if name not in in_sets:
                    mesh.groups.setdefault(name, []).extend(
                        blocks[index][i] for i in np.flatnonzero(tags == tag))


def add_nodes(mesh: Mesh, points: Any) -> Any:
    """Returns the numbers of a piece's nodes. Pieces share those that are at the same place, but a
    piece's own stay apart, as the two sides of a slit must."""
    nodes = [tuple(point) for point in points.tolist()]
    if nodes == mesh.nodes:
        return np.arange(len(nodes))
    known = {node: number for number, node in enumerate(mesh.nodes)}
    numbers = []
    for node in nodes:
        numbers.append(known.get(node, len(mesh.nodes)))
        if node not in known:
            mesh.nodes.append(node)
    return np.array(numbers)


def read_pieces(file: Path) -> list[Any]:
    name, reader = READERS[file.suffix.lower()]
    remarks = io.StringIO()
    try:
        with contextlib.redirect_stderr(remarks):
            pieces = list(reader(file))
    except (Refusal, ImportError):
        raise
    except Exception as error:
        is_worded = isinstance(error, (meshio.ReadError, OSError)) and str(error)
        reason = str(error) if is_worded else f"it is damaged or truncated ({error!r})"
        # The numbers of an array are counted only when they are put into shape.
        if re.search("cannot reshape|Incompatible cell data|Required section", str(error)):
            reason = f"it has less than it announces, and may be truncated ({error})"
        raise Refusal(f"meshio cannot read it as {name}: {reason.rstrip('.')}.") from error
    if skipped := re.search(r"cannot\s+handle\s+\(type\s+(\d+)", remarks.getvalue()):
        raise Refusal(f"it has cells that meshio cannot read, of VTK's type {skipped[1]}. "
                      "ParaView's filter Tetrahedralize converts them.")
    return pieces


def read_with_meshio(file: Path) -> Mesh:
    mesh = Mesh()
    pieces = []
    for piece in read_pieces(file):
        numbers = add_nodes(mesh, piece.points)
        blocks = []
        for block in piece.cells:
            shape, nodes = shape_and_nodes(block, file.suffix.lower() == ".msh", mesh.notes)
            if nodes.size > 0 and not 0 <= nodes.min() <= nodes.max() < len(numbers):
                raise Refusal(f"a cell of the type {block.type} has a node that the file lacks.")
            blocks.append([Element(shape, row, number) for number, row in
                           enumerate(numbers[nodes].tolist(), len(mesh.elements) + 1)])
            mesh.elements += blocks[-1]
        pieces.append((piece, blocks))
        for tag, names in getattr(piece, "point_tags", {}).items():
            for name in names:
                mesh.node_sets.setdefault(name, []).extend(
                    numbers[piece.point_data["point_tags"] == tag].tolist())
    top = max((element.dimension for element in mesh.elements), default=0)
    for piece, blocks in pieces:
        add_groups(mesh, piece, blocks, top)
    mesh.groups = dict(sorted(mesh.groups.items(),
                              key=lambda entry: int(entry[0]) if entry[0].isdigit() else 0))
    return mesh
