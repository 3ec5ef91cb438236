"""Cells of any degree: their nodes, outlines and surface."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np


def lattice(dimension: int, degree: int, simplex: bool) -> Any:
    """The nodes of a reference cell as whole numbers up to the degree, with x running fastest."""
    nodes = np.indices([degree + 1] * dimension).reshape(dimension, -1)[::-1].T
    return nodes[nodes.sum(axis=1) <= degree] if simplex else nodes


@dataclass
class Cells:
    """Cells of one shape, or faces of them. Each lists its points in the order of `lattice`."""
    dimension: int
    degree: int
    simplex: bool
    points: Any

    def __getitem__(self, chosen: Any) -> "Cells":
        return replace(self, points=self.points[chosen])

    @property
    def nodes(self) -> Any:
        return lattice(self.dimension, self.degree, self.simplex)

    @property
    def corners(self) -> Any:
        return self.points[:, (self.nodes % self.degree == 0).all(axis=1)]

    def sample(self, values: Any, places: Any) -> Any:
        """Interpolates values at the points to the same places in each cell, from 0 to 1."""
        wanted, known = (np.prod((2 * x[:, None] - 1) ** self.nodes, axis=2)
                         for x in (places, self.nodes / self.degree))
        return np.linalg.solve(known.T, wanted.T).T @ values[self.points]

    def centres(self, xyz: Any) -> Any:
        middle = 1 / (self.dimension + 1) if self.simplex else 0.5
        return self.sample(xyz, np.full((1, self.dimension), middle))[:, 0]

    def outlines(self, xyz: Any) -> Any:
        """A path along each line, or around each triangle or quadrilateral."""
        path = np.array([[0], [1]] if self.dimension == 1 else
                        [[0, 0], [1, 0], *[[1, 1]] * (not self.simplex), [0, 1], [0, 0]])
        edges = np.linspace(path[:-1], path[1:], 4 * self.degree - 2, axis=1)
        return self.sample(xyz, edges.reshape(-1, self.dimension))

    def surface(self, xyz: Any) -> tuple["Cells", Any]:
        """The outer faces, and the cell of each. Not all cells share their points, so places
        are compared."""
        nodes = self.nodes
        sides = [*nodes.T, *([self.degree - nodes.sum(axis=1)] if self.simplex else
                             self.degree - nodes.T)]
        faces = replace(self, dimension=self.dimension - 1,
                        points=np.vstack([self.points[:, side == 0] for side in sides]))
        lower, size = xyz.min(axis=0), np.ptp(xyz, axis=0) + 1e-300

        def keys(places: Any) -> Any:  # the shift keeps round numbers off the edges of the bins
            return ((places - lower) / size * 2e6 + 0.318).astype(np.int64) @ (1, 2**21, 2**42)

        centres = keys(faces.centres(xyz))
        _, first, counts = np.unique(centres, return_index=True, return_counts=True)
        single = first[counts == 1]
        # Where a cell meets finer ones, the centre of its face is a corner of theirs.
        centres, corners = centres[single], keys(xyz[faces[single].corners])
        outer = single[~(np.isin(centres, corners) | np.isin(corners, centres).any(axis=1))]
        return faces[outer], outer % len(self.points)
