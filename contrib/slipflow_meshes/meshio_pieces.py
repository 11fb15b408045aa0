"""Hands files to meshio in the form that it can read.

It takes only one piece of a VTU file, one grid of an XDMF file, and numbers for SU2's markers.
"""

import copy
import re
import tempfile
from base64 import b64encode
from pathlib import Path
from typing import Any, Callable, Iterator
from xml.etree import ElementTree

import meshio
from meshio._mesh import topological_dimension
from meshio.vtk import _vtk_42, _vtk_51
from meshio.xdmf.common import xdmf_to_meshio_type
from meshio.xdmf.main import XdmfReader

from .mesh import Refusal, decoded

# Gaps in meshio's tables. For VTK 5.1, it lacks most names of types and takes an int for 64 bits.
topological_dimension.update(wedge15=3, pyramid13=3)
_vtk_51.vtk_to_numpy_dtype_name.update(_vtk_42.vtk_to_numpy_dtype_name)


def read_bytes(content: bytes, reader: Callable[[str], Any]) -> Any:
    with tempfile.NamedTemporaryFile() as file:
        file.write(content)
        file.flush()
        return reader(file.name)


def check_xml_end(content: bytes, root: str) -> None:
    if f"<{root}".encode() not in content:
        raise Refusal(f"it has no element <{root}>, so it is not what its suffix says.")
    if f"</{root}>".encode() not in content[-1000:]:
        raise Refusal(f"it does not end with </{root}>, so it is truncated. Save or copy it again.")


def vtk_pieces(file: Path) -> Iterator[Any]:
    # Gmsh leaves out the line end after the last binary array.
    yield read_bytes(file.read_bytes() + b"\n", meshio.vtk.read)


def raw_in_base64(root: ElementTree.Element, data: bytes) -> bytes:
    """A header comes first, with the array's size or with a table of its compressed blocks."""
    width = 8 if root.get("header_type") == "UInt64" else 4

    def number(place: int) -> int:
        return int.from_bytes(data[place * width:(place + 1) * width],
                              "big" if root.get("byte_order") == "BigEndian" else "little")

    if "compressor" not in root.attrib:
        return b64encode(data[:width + number(0)])
    n_numbers = min(3 + number(0), len(data))
    size = sum(number(place) for place in range(3, n_numbers))
    return b64encode(data[:n_numbers * width]) + b64encode(data[n_numbers * width:][:size])


def vtu_with_inline_data(content: bytes) -> ElementTree.Element:
    """meshio misreads some appended data, which is ParaView's usual form."""
    markup, is_appended, rest = content.partition(b"<AppendedData")
    root = ElementTree.fromstring(markup + b"</VTKFile>" if is_appended else content)
    options, _, data = rest.rpartition(b"</AppendedData>")[0].partition(b"_")
    arrays = root.findall(".//*[@format='appended']")
    starts = sorted({int(array.attrib["offset"]) for array in arrays})
    ends = dict(zip(starts, starts[1:] + [len(data)]))
    for array in arrays:
        start = int(array.attrib["offset"])
        own = data[start:ends[start]]
        array.text = (raw_in_base64(root, own) if b"raw" in options else own).decode()
        array.set("format", "binary")
    return root


def vtu_pieces(file: Path) -> Iterator[Any]:
    content = file.read_bytes()
    check_xml_end(content, "VTKFile")
    root = vtu_with_inline_data(content)
    if "LZ4" in root.get("compressor", ""):
        raise Refusal("it is compressed with LZ4. Save it with zlib or LZMA, or uncompressed.")
    for piece in root.findall(".//Piece"):
        single = ElementTree.Element("VTKFile", root.attrib)
        grid = ElementTree.SubElement(single, "UnstructuredGrid")
        ElementTree.SubElement(grid, "Piece", piece.attrib).extend(
            part for part in piece if part.tag != "PointData")
        for cell_data in grid.iter("CellData"):
            cell_data[:] = cell_data.findall("DataArray")
        if piece.get("NumberOfCells", "").strip() != "0":
            yield read_bytes(ElementTree.tostring(single), meshio.vtu.read)


def xdmf_pieces(file: Path) -> Iterator[Any]:
    """FEniCSx puts the tagged faces in a grid of their own, which refers to the mesh's nodes."""
    check_xml_end(file.read_bytes(), "Xdmf")
    grids = [grid for grid in ElementTree.parse(file).iter("Grid")
             if grid.find("Topology") is not None]
    geometries = [geometry for grid in grids for geometry in grid.findall("Geometry[DataItem]")]
    for grid in grids:
        root = ElementTree.Element("Xdmf", Version="3.0")
        single = ElementTree.SubElement(ElementTree.SubElement(root, "Domain"), "Grid")
        single.extend(copy.deepcopy(
            (grid.findall("Geometry[DataItem]") or geometries[:1]) + grid.findall("Topology")
            + grid.findall("Attribute[@Center='Cell']") + grid.findall("Information")))
        for topology in single.findall("Topology"):
            kind = topology.attrib.pop("Type", topology.get("TopologyType", ""))
            known = [name for name in (*xdmf_to_meshio_type, "Mixed")
                     if name.lower() == kind.lower()]
            if not known:
                raise Refusal(f"its topology {kind} is no known cell or face.")
            topology.set("TopologyType", known[0])
        for item in single.iter("DataItem"):
            # Numbers in the text would else be cut to single precision.
            if item.get("Format", "XML") == "XML":
                item.attrib.update(Format="XML", Precision="8")
            elif not (data := file.parent / (item.text or "").strip().split(":")[0]).is_file():
                raise Refusal(f"its numbers are in '{data}', which is missing.")
        yield XdmfReader(str(file)).read_xdmf3(root)


def su2_pieces(file: Path) -> Iterator[Any]:
    text = decoded(file.read_bytes())
    if re.search(r"^\s*NZONE\s*=\s*(?!1\s)\d", text, re.M):
        raise Refusal("it has several zones. Save the fluid's zone alone.")
    names: list[str] = []

    def numbered(marker: re.Match[str]) -> str:
        names.append(marker[1].strip())
        return f"MARKER_TAG= {len(names)}"

    piece = read_bytes(re.sub(r"^[ \t]*MARKER_TAG\s*=(.*)", numbered, text, flags=re.M).encode(),
                       meshio.su2.read)
    announced = re.search(r"^\s*NMARK\s*=\s*(\d+)", text, re.M)
    counts = re.findall(r"^\s*(?:NELEM|MARKER_ELEMS)\s*=\s*(\d+)", text, re.M)
    if (not announced or int(announced[1]) != len(names)
            or sum(map(int, counts)) != sum(len(block.data) for block in piece.cells)):
        raise Refusal("it has fewer markers or elements than it announces, so it is truncated.")
    piece.cell_tags = {number: [name] for number, name in enumerate(names, 1)}
    yield piece


# By suffix: the format's name, and its pieces.
READERS: dict[str, tuple[str, Callable[[Path], Iterator[Any]]]] = {
    ".vtk": ("VTK", vtk_pieces),
    ".vtu": ("VTU", vtu_pieces),
    ".xdmf": ("XDMF", xdmf_pieces),
    ".xmf": ("XDMF", xdmf_pieces),
    ".med": ("MED", lambda file: iter([meshio.med.read(str(file))])),
    ".su2": ("SU2", su2_pieces),
    ".msh": ("a Gmsh mesh", lambda file: iter([meshio.gmsh.read(str(file))])),
}
