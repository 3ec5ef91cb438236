"""Reads the VTU files that a run writes."""

import base64
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .cells import Cells, lattice

# The dimension of each type of cell, and whether it is a simplex.
VTK_SHAPES = {vtk_type: shape for shape, types in {
    (1, False): (3, 21, 68), (2, True): (5, 22), (2, False): (9, 28, 70),
    (3, True): (10, 24), (3, False): (12, 72)}.items() for vtk_type in types}


def vtk_rank(node: Any, degree: int) -> int:
    """Sorts the nodes of a hypercube as VTK does: corners, edges, faces, and then the inside."""
    x, y, z = sides = [2 if i % degree else int(i) // degree for i in (*node, 0, 0)[:3]]
    around = 3 - x if y else x
    if sides.count(2) == 0:
        return around + 4 * z
    if sides.count(2) == 1 and z == 2:
        return 16 + x + 2 * y
    if sides.count(2) == 1:
        return 8 + 4 * z + (2 * y if x == 2 else 3 - 2 * x)
    return 20 + (x if x < 2 else 2 + y if y < 2 else 4 + z)


def from_vtk(vtk_type: int, points: Any) -> Cells:
    dimension, simplex = VTK_SHAPES[vtk_type]
    size = points.shape[1]
    degree = {len(lattice(dimension, k, simplex)): k for k in range(1, 12)}[size]
    nodes = lattice(dimension, degree, simplex).tolist()
    if simplex:
        corners = lattice(dimension, 1, True) * degree
        order = [((corners[a] + corners[b]) // 2).tolist()
                 for a, b in [(0, 0), (1, 1), (2, 2), (3, 3), (0, 1), (1, 2), (2, 0), (0, 3),
                              (1, 3), (2, 3)] if max(a, b) <= dimension]
    else:
        order = sorted(nodes, key=lambda node: vtk_rank(node, degree))
    return Cells(dimension, degree, simplex, points[:, [order.index(node) for node in nodes]])


@dataclass
class Snapshot:
    """The ground at one time. A field has a row for each point, and is zero where it does not
    live. Points and vectors have three components, and tensors nine."""
    time: float
    points: Any
    shapes: Cells
    fields: dict[str, Any]
    cell_data: dict[str, Any]

    @property
    def cells(self) -> Any:
        """The points of each cell, as a lattice in which x runs fastest."""
        return self.shapes.points


def decode(array: ElementTree.Element) -> Any:
    header_length = 44  # four 64-bit numbers in base64
    data = zlib.decompress(base64.b64decode((array.text or "")[header_length:]))
    values = np.frombuffer(data, dtype=array.attrib["type"].lower())
    return values.reshape(-1, int(array.get("NumberOfComponents", "1")))


def read_snapshot(file: Path, time: float) -> Snapshot:
    """Reads a VTU file, or all pieces of a PVTU file."""
    pieces = [ElementTree.parse(file).getroot()]
    if file.suffix == ".pvtu":
        pieces = [ElementTree.parse(file.parent / Path(piece.attrib["Source"]).name).getroot()
                  for piece in pieces[0].iter("Piece")]

    def arrays(path: str) -> list[Any]:
        return [decode(array) for piece in pieces for array in piece.findall(path)]

    xyz, types = arrays(".//Points/*"), np.vstack(arrays(".//Cells/*[@Name='types']"))
    starts = np.cumsum([0, *map(len, xyz)])
    points = np.vstack([each + start for each, start in
                        zip(arrays(".//Cells/*[@Name='connectivity']"), starts)])

    def named(kind: str) -> dict[str, Any]:
        stacked = {array.attrib["Name"]: np.vstack(arrays(f".//{kind}/DataArray[{index + 1}]"))
                   for index, array in enumerate(pieces[0].findall(f".//{kind}/*"))}
        return {name: each[:, 0] if each.shape[1] == 1 else each for name, each in stacked.items()}

    return Snapshot(time, np.vstack(xyz), from_vtk(types[0, 0], points.reshape(len(types), -1)),
                    named("PointData"), named("CellData"))
