"""Cuts a body, or its faces, by a plane across an axis."""

import itertools
from typing import Any

import numpy as np

from ..cells import Cells, lattice
from ..vtu import Snapshot

# For a simplex whose corners are sorted by height, by its dimension and the number of corners below
# the plane: the edges on which the corners of each piece of the cut lie.
PIECES = {(2, 1): [[(0, 1), (0, 2)]], (2, 2): [[(0, 2), (1, 2)]],
          (3, 1): [[(0, 1), (0, 2), (0, 3)]], (3, 3): [[(0, 3), (1, 3), (2, 3)]],
          (3, 2): [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]]}


def simplices(dimension: int, cuts: int, simplex: bool) -> Any:
    """Kuhn's subdivision of a reference cell, as indices into its lattice. In the sums
    x + y + z, y + z and z, a simplex is a part of the cube that this subdivision respects."""
    nodes = lattice(dimension, cuts, simplex)
    places = np.cumsum(nodes[:, ::-1], axis=1)[:, ::-1] if simplex else nodes
    index = {tuple(place): i for i, place in enumerate(places.tolist())}
    walks = [np.cumsum([start, *steps], axis=0).tolist() for start in places
             for steps in itertools.permutations(np.eye(dimension, dtype=int))]
    return np.array([[index[tuple(place)] for place in walk] for walk in walks
                     if all(tuple(place) in index for place in walk)])


def cut(cells: Cells, heights: Any, values: Any) -> tuple[Any, Any]:
    """Where the heights are zero: the values at the corners of each piece, and its cell."""
    at_nodes = heights[cells.points]
    crossed = np.flatnonzero((at_nodes.min(axis=1) < 0) & (at_nodes.max(axis=1) >= 0))
    cuts = max(cells.degree, 2)
    places = lattice(cells.dimension, cuts, cells.simplex) / cuts
    parts = simplices(cells.dimension, cuts, cells.simplex)
    samples = cells[crossed].sample(np.column_stack([heights, values]), places)
    order = np.take_along_axis(parts[None], np.argsort(samples[:, parts, 0]), axis=2)
    below = (samples[:, parts, 0] < 0).sum(axis=2)
    corners, owners = [], []
    for count in range(1, cells.dimension + 1):
        cell, part = np.nonzero(below == count)
        rows = samples[cell[:, None], order[cell, part]]
        for piece in PIECES[cells.dimension, count]:
            low, high = (rows[:, ends] for ends in np.transpose(piece))
            corners.append(low + low[..., :1] / (low[..., :1] - high[..., :1]) * (high - low))
            owners.append(crossed[cell])
    return np.vstack(corners)[..., 1:], np.concatenate(owners)


class Slice:
    """A plane such as "z=-100"."""

    def __init__(self, text: str, points: Any) -> None:
        name, _, number = text.replace(" ", "").partition("=")
        try:
            self.axis, self.level = ["x", "y", "z"].index(name), float(number)
        except ValueError:
            raise ValueError(f"cannot read the slice '{text}'. Write it as z=-100.") from None
        along = points[:, self.axis]
        low, high = along.min(), along.max()
        margin = 1e-12 * max(-low, high)  # keeps the plane off the faces of cells
        if not abs(self.level - (low + high) / 2) <= 0.50001 * (high - low):
            raise ValueError(f"the slice {text} misses the mesh, where {name} runs from "
                             f"{low:.6g} to {high:.6g}.")
        self.heights = along - np.clip(self.level - margin, low + margin, high - margin)
        self.others = [axis for axis in range(3) if axis != self.axis]
        self.names = "xyz".replace(name, "")

    def of(self, snapshot: Snapshot, fields: dict[str, Any]) -> tuple[Snapshot, Any]:
        """A plane mesh of triangles with these scalars, and the cell that each triangle lies in."""
        values = np.column_stack([snapshot.points[:, self.others], *fields.values()])
        corners, owners = cut(snapshot.shapes, self.heights, values)
        if len(owners) == 0:
            raise ValueError("the slice meets no cell at this time. Choose another one.")
        sides = corners[:, 1:, :2] - corners[:, :1, :2]
        areas = abs(np.linalg.det(sides))
        solid = areas > 1e-7 * np.bincount(owners, areas)[owners]  # slivers are shaded wrongly
        corners, owners = corners[solid], owners[solid]
        rows = corners.reshape(-1, values.shape[1])
        triangles = Cells(2, 1, True, np.arange(len(rows)).reshape(-1, 3))
        return Snapshot(snapshot.time, np.pad(rows[:, :2], ((0, 0), (0, 1))), triangles,
                        dict(zip(fields, rows[:, 2:].T)), {}), owners

    def trace(self, faces: Cells, points: Any) -> Any:
        """The segments in which it meets these faces."""
        return cut(faces, self.heights, points[:, self.others])[0]
