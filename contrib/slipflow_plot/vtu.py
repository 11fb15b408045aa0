"""Read a run's VTU files, with no more than NumPy.

Those of the first release have a piece for each rank, of which meshio would drop all but the last.
"""

import io
import zlib
from base64 import b64decode
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from .cut import Grid, Reals


def read_array(piece: ElementTree.Element, path: str) -> Reals:
    """One row for each point or cell."""
    array = piece.findall(path)[0]
    text = (array.text or "").strip()
    # A table in base 64 comes first: the number of blocks, two sizes, and the size of each block.
    n_blocks = int.from_bytes(b64decode(text[:8])[:4], "little")
    table_length = -(-4 * (3 + n_blocks) // 3) * 4
    sizes = np.frombuffer(b64decode(text[:table_length]), dtype=np.uint32)[3:].tolist()
    blocks = io.BytesIO(b64decode(text[table_length:]))
    content = b"".join(zlib.decompress(blocks.read(size)) for size in sizes)
    values = np.frombuffer(content, dtype=array.attrib["type"].lower()).astype(np.float64)
    return values.reshape(-1, int(array.get("NumberOfComponents", 1)))


def series_of(collection: Path) -> list[tuple[float, Path]]:
    """The times and the files of a .pvd."""
    return [(float(entry.attrib["timestep"]), collection.parent / entry.attrib["file"])
            for entry in ElementTree.parse(collection).findall(".//DataSet")]


def read_grid(collection: Path, fields: list[str]) -> Grid:
    """The last file that a .pvd lists."""
    return read_file(series_of(collection)[-1][1], fields)


def read_file(file: Path, fields: list[str]) -> Grid:
    """A vector gives its length, and NAME/0 its first component."""
    pieces = ElementTree.parse(file).findall(".//Piece")
    cells = []
    first_point = 0
    for piece in pieces:
        corners = read_array(piece, "Cells/DataArray[@Name='connectivity']").astype(np.int64)
        cells.append(first_point + corners.reshape(int(piece.attrib["NumberOfCells"]), -1))
        first_point += int(piece.attrib["NumberOfPoints"])

    def joined(path: str) -> Reals:
        return np.vstack([read_array(piece, path) for piece in pieces])

    data = {}
    for field in fields:
        name, _, component = field.partition("/")
        values = joined(f"PointData/DataArray[@Name='{name}']")
        if values.shape[1] > 1 and not component:
            data[field] = np.linalg.norm(values, axis=1)
        else:
            data[field] = values[:, int(component or 0)]
    return Grid(joined("Points/DataArray"), np.vstack(cells), data)
