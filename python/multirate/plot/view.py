"""How a mesh lies on the page, and which part of it is worth a look."""

import math
from collections.abc import Sequence
from typing import Any, Optional

import numpy as np

from ..cells import Cells, lattice
from ..vtu import Snapshot
from .common import Figure

THIN = 0.1  # the height over the width below which a mesh is not drawn to scale


class View:
    """How a mesh lies on the page. A body is seen from the least x and y, and from above."""
    EYE = np.array([-0.51, -0.73, 0.454])
    PAGE = np.array([[0.82, 0.26], [-0.573, 0.372], [0, 0.891]])
    LIGHT = np.array([-0.2, -0.55, 0.81])

    def __init__(self, snapshot: Snapshot, axes: str = "xy",
                 window: Optional[Sequence[float]] = None) -> None:
        self.names = axes
        self.dimension = snapshot.shapes.dimension
        self.box = np.array([snapshot.points.min(axis=0), snapshot.points.max(axis=0)])
        if window is not None:
            self.box[:, :len(window) // 2] = np.reshape(window, (-1, 2)).T
        self.xyz, self.page = snapshot.points, snapshot.points[:, :2]
        extent = self.box[1] - self.box[0]
        if self.dimension == 3:
            self.size = np.maximum(extent / extent.max(), 0.15)  # a thin body is stretched
            self.xyz = (snapshot.points - self.box[0]) / extent * self.size
            self.page = self.xyz @ self.PAGE
            extent = self.size @ abs(self.PAGE)
        self.aspect = float(extent[1] / extent[0]) if self.dimension > 1 else 0.45

    def visible(self, cells: Cells) -> tuple[Cells, Any, Any]:
        """What to paint, from the back to the front, with the cell and the brightness of each."""
        if self.dimension < 3:
            return cells, np.arange(len(cells.points)), np.ones(len(cells.points))
        faces, owners = cells.surface(self.xyz)
        corners, centres = self.xyz[faces.corners], faces.centres(self.xyz)
        normals = np.cross(corners[:, -1] - corners[:, 0], corners[:, 2] - corners[:, 1])
        outward = (normals * (centres - cells[owners].centres(self.xyz))).sum(axis=1)
        normals *= (np.sign(outward) / np.linalg.norm(normals, axis=1))[:, None]
        order = np.argsort(centres @ self.EYE)
        order = order[normals[order] @ self.EYE > -0.1]  # a curved face may still show a part
        return faces[order], owners[order], np.minimum(0.78 + 0.27 * normals[order] @ self.LIGHT, 1)

    def panels(self, count: int, title: str) -> tuple[Figure, list[Any]]:
        """Panels of the mesh's shape, or stretched if it is very thin. Lengths are in inches."""
        most = 1 if self.aspect < 0.3 else 2 if self.aspect < 0.7 else 4 if self.aspect < 2 else 5
        rows = 2 if count == most == 4 else math.ceil(count / most)
        columns = math.ceil(count / rows)
        shape = min(self.aspect, 6) if self.aspect >= THIN else 0.22
        width = min(max(7.5 / columns, 2.2), 5.5 / shape)
        height, gap_x, gap_y = width * shape, 1.0 if self.dimension == 1 else 1.7, 0.7
        left, bottom, top = 0.9, 0.6, 0.75
        size = left + columns * (width + gap_x), bottom + rows * (height + gap_y) - gap_y + top
        figure = Figure(figsize=size)
        figure.suptitle(title, y=1 - 0.1 / size[1])
        grid = figure.add_gridspec(rows, columns, left=left / size[0], right=1 - gap_x / size[0],
                                   bottom=bottom / size[1], top=1 - top / size[1],
                                   wspace=gap_x / width, hspace=gap_y / height)
        panels = [figure.add_subplot(grid[index]) for index in range(count)]
        for index, axes in enumerate(panels):
            if self.dimension == 3:
                self.draw_rulers(axes)
                continue
            axes.set(xlim=self.box[:, 0], xlabel=self.names[0] if index + columns >= count else "")
            axes.locator_params(axis="x", nbins=max(int(1.5 * width), 2))
            if self.dimension == 2:
                axes.set(ylim=self.box[:, 1], ylabel="" if index % columns else self.names[1])
                axes.grid(False)
        return figure, panels

    def draw_rulers(self, axes: Any) -> None:
        """Three edges of the bounding box, each with its range."""
        for axis, (start, away) in enumerate([((0, 0, 0), (3, -11)), ((0, 0, 0), (-7, -9)),
                                              ((0, 1, 0), (-11, 0))]):
            ends = np.array([start, start + np.eye(3)[axis]]) * self.size @ self.PAGE
            dx, dy = ends[1] - ends[0]
            axes.plot(*ends.T, color="0.3", linewidth=0.6, zorder=0)
            left, right = self.box[::-1 if dx < 0 else 1, axis]
            axes.annotate(f"{'xyz'[axis]} from {left:.6g} to {right:.6g}",
                          ends.mean(axis=0), away, textcoords="offset points", fontsize=8,
                          ha="center", va="center",
                          rotation=math.degrees(math.atan(dy / dx)) if dx else 90)
        axes.update_datalim(lattice(3, 1, False) * self.size @ self.PAGE)
        axes.margins(0.02)
        axes.set_aspect("equal")
        axes.set_axis_off()


def activity(points: Any, values: Any) -> Any:
    """How far values depart from the plane that most of the mesh follows, from 0 to 1. So
    neither a hydrostatic pressure nor a geothermal gradient counts."""
    scaled = (points - points.min(axis=0)) / (np.ptp(points, axis=0) + 1e-300)
    basis = np.column_stack([np.ones(len(points)), scaled])
    stride = len(points) // 20000 + 1
    spread = stride * np.unique([abs(scaled[::stride] - place).sum(axis=1).argmin()
                                 for place in lattice(3, 4, False) / 4])
    calm = spread
    for _ in range(3):  # each fit leaves out the places that were furthest from the one before
        departure = abs(values - basis @ np.linalg.lstsq(basis[calm], values[calm], rcond=None)[0])
        calm = spread[departure[spread] <= np.quantile(departure[spread], 0.7)]
    if departure.max() <= 1e-6 * np.ptp(values):
        return np.ones(len(points))
    return departure / departure.max()


def frame(box: Any, page: Any) -> Any:
    """A window on these points. It keeps the shape of the box, unless they or the box are thin."""
    size = box[1] - box[0]
    shares = np.ptp(page, axis=0) / size
    reach = 1.4 * (shares if size[1] < THIN * size[0] else shares.max())
    reach = np.where((reach > 0.6) | (reach == 0), 1, reach)
    half = np.where((0 < shares) & (shares < reach / 15), 4 * shares, reach) * size / 2
    centre = np.clip((page.min(axis=0) + page.max(axis=0)) / 2, box[0] + half, box[1] - half)
    return np.array([centre - half, centre + half])
