"""Exodus II files. meshio has no side sets, which is how Cubit marks boundaries."""

from pathlib import Path
from typing import Any

import netCDF4

from .mesh import SHAPES, Element, Mesh, Refusal, decoded

# By the first letters of a block's type.
EXODUS_SHAPES = {"HEX": "hexahedron", "WED": "wedge", "TET": "tetra", "PYR": "pyramid",
                 "QUA": "quad", "SHE": "quad", "TRI": "triangle", "BAR": "line", "BEA": "line",
                 "TRU": "line", "EDG": "line", "SPH": "vertex"}
# The corners of the sides 1, 2, and so on.
SIDES = {
    "triangle": "12 23 31",
    "quad": "12 23 34 41",
    "tetra": "124 234 143 132",
    "pyramid": "125 235 345 415 1432",
    "wedge": "1254 2365 1463 132 456",
    "hexahedron": "1265 2376 3487 1584 1432 5678",
}
# From VTK's order to the places in the file, where the upright edges come before the upper ones.
NODE_PLACES = {
    "wedge": [*range(9), 12, 13, 14, 9, 10, 11],
    "hexahedron": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
}


def names_of(variables: dict[str, Any], prefix: str) -> list[str]:
    """The names of the blocks or sets of one kind. One without a name goes by its number."""
    if f"{prefix}_prop1" not in variables:
        return []
    names = [str(number) for number in variables[f"{prefix}_prop1"][:]]
    for index, letters in enumerate(variables[f"{prefix}_names"][:]
                                    if f"{prefix}_names" in variables else []):
        names[index] = decoded(letters.tobytes().partition(b"\0")[0]).strip() or names[index]
    return names


def add_block(mesh: Mesh, connectivity: Any) -> list[Element]:
    kind = connectivity.elem_type.upper()
    if kind[:3] not in EXODUS_SHAPES:
        raise Refusal(f"it has elements of the type {kind}, which is no known cell or face.")
    nodes = connectivity[:] - 1
    is_triangle = kind[:3] == "SHE" and nodes.shape[1] in (3, 6)
    shape = "triangle" if is_triangle else EXODUS_SHAPES[kind[:3]]
    if shape in NODE_PLACES and nodes.shape[1] > len(SHAPES[shape].corners) + 1:
        nodes = nodes[:, NODE_PLACES[shape]]
    elements = [Element(shape, row, number)
                for number, row in enumerate(nodes.tolist(), len(mesh.elements) + 1)]
    mesh.elements += elements
    return elements


def add_side_sets(mesh: Mesh, variables: dict[str, Any], shells: set[int]) -> None:
    sets = [(name, [(mesh.elements[number - 1], side) for number, side in
                    zip(variables[f"elem_ss{index}"][:], variables[f"side_ss{index}"][:])])
            for index, name in enumerate(names_of(variables, "ss"), 1)
            if f"elem_ss{index}" in variables]
    # The first two sides of a shell are its faces. Cubit takes plain triangles for shells too.
    triangles_are_shells = any(element.shape == "triangle" and side > 3
                               for _, members in sets for element, side in members)
    for name, members in sets:
        faces = mesh.groups.setdefault(name, [])
        for element, side in members:
            if element.number in shells or (triangles_are_shells and element.shape == "triangle"):
                side -= 2
            faces.append(element.side(SIDES[element.shape].split()[side - 1])
                         if side > 0 and element.shape in SIDES else element)


def read_exodus(file: Path) -> Mesh:
    try:
        dataset = netCDF4.Dataset(file)
    except OSError as error:
        raise Refusal(f"netCDF cannot open it: {error.strerror}.") from error
    dataset.set_auto_mask(False)
    variables = dataset.variables
    if "coord" in variables:
        coordinates = variables["coord"][:].tolist()
    elif "coordx" in variables:
        coordinates = [variables[name][:].tolist() for name in ("coordx", "coordy", "coordz")
                       if name in variables]
    else:
        raise Refusal("it is a netCDF file, but has no Exodus mesh.")

    mesh = Mesh(list(zip(*coordinates)))
    blocks = {}
    shells: set[int] = set()
    for index, name in enumerate(names_of(variables, "eb"), 1):
        if (connectivity := variables.get(f"connect{index}")) is not None:
            blocks[name] = add_block(mesh, connectivity)
            if "SHELL" in connectivity.elem_type.upper():
                shells.update(element.number for element in blocks[name])
    add_side_sets(mesh, variables, shells)
    for name, elements in blocks.items():
        mesh.groups.setdefault(name, elements)
    for index, name in enumerate(names_of(variables, "ns"), 1):
        if f"node_ns{index}" in variables:
            mesh.node_sets[name] = (variables[f"node_ns{index}"][:] - 1).tolist()
    return mesh
