"""Draws the last snapshot, and its mesh."""

import math
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection, TriMesh
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation, blended_transform_factory
from matplotlib.tri import Triangulation

from .cells import Cells, lattice
from .common import plain, save
from .vtu import Snapshot, read_snapshot


class View:
    """How a mesh lies on the page. A body is seen from the least x and y, and from above."""
    EYE = np.array([-0.51, -0.73, 0.454])
    PAGE = np.array([[0.82, 0.26], [-0.573, 0.372], [0, 0.891]])
    LIGHT = np.array([-0.2, -0.55, 0.81])

    def __init__(self, snapshot: Snapshot) -> None:
        self.dimension = snapshot.cells.dimension
        self.box = np.array([snapshot.xyz.min(axis=0), snapshot.xyz.max(axis=0)])
        self.xyz, self.page, extent = snapshot.xyz, snapshot.xyz[:, :2], self.box[1] - self.box[0]
        if self.dimension == 3:
            self.size = np.maximum(extent / extent.max(), 0.15)  # a thin body is stretched
            self.xyz = (snapshot.xyz - self.box[0]) / extent * self.size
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
        shape = min(max(self.aspect, 0.1), 6)
        width = min(max(7.5 / columns, 2.2), 5.5 / shape)
        height, gap_x, gap_y = width * shape, 1.0 if self.dimension == 1 else 1.4, 0.7
        figure = Figure(figsize=(columns * (width + gap_x) - gap_x,
                                 rows * (height + gap_y) - gap_y))
        figure.suptitle(title, y=1 + 0.35 / figure.get_figheight(), va="bottom")
        grid = figure.add_gridspec(rows, columns, left=0, right=1, bottom=0, top=1,
                                   wspace=gap_x / width, hspace=gap_y / height)
        panels = [figure.add_subplot(grid[index]) for index in range(count)]
        for index, axes in enumerate(panels):
            if self.dimension == 3:
                self.draw_rulers(axes)
                continue
            axes.set(xlim=self.box[:, 0], xlabel="x" if index + columns >= count else "")
            if self.dimension == 2:
                axes.set(ylim=self.box[:, 1], ylabel="" if index % columns else "y")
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


def add_scale(axes: Any, name: str, norm: Normalize, colours: str) -> Any:
    """Gives a panel its title and its colour bar, and returns what turns values into colours."""
    axes.set_title(name, fontsize=10)
    inches = axes.figure.dpi_scale_trans + ScaledTranslation(1, 0, axes.transAxes)
    bar = axes.inset_axes([0.1, 0, 0.12, 1] if axes.axison else [0.1, 0.2, 0.12, 0.6],
                          transform=blended_transform_factory(inches, axes.transAxes))
    bar.grid(False)
    scale = ScalarMappable(norm, colours)
    axes.figure.colorbar(scale, cax=bar, ticks=[norm.vmin] if norm.vmin == norm.vmax else None)
    return scale.to_rgba


def colour_scale(values: Any) -> tuple[Normalize, str]:
    """Diverges from zero if the weaker sign reaches a twentieth of the stronger."""
    finite = values[np.isfinite(values)]
    low, high = finite.min(), finite.max()
    reach = max(-low, high)
    if min(-low, high) > reach / 20:
        return Normalize(-reach, reach), "RdBu_r"
    return Normalize(low, high), "viridis"


def paint(axes: Any, view: View, cells: Cells, name: str, values: Any) -> None:
    """Draws a scalar. Few cells are cut finely, since colours only blend well in small steps."""
    faces, _, brightness = view.visible(cells)
    count = len(faces.points)
    cuts = max(faces.degree, min(int((20000 / count) ** (1 / faces.dimension)), 40))
    nodes = lattice(faces.dimension, cuts, faces.simplex)
    page, samples = (faces.sample(each, nodes / cuts) for each in (view.page, values[:, None]))
    if view.dimension == 1:
        axes.plot(*(np.hstack([each[..., 0], np.full((count, 1), np.nan)]).ravel()
                    for each in (page, samples)))
        axes.set_ylabel(name)
        return
    colours = add_scale(axes, name, *colour_scale(values[faces.points]))(samples[..., 0])
    colours[..., :3] *= brightness[:, None, None]
    triangles = Triangulation(*nodes.T).triangles + len(nodes) * np.arange(count)[:, None, None]
    axes.add_collection(TriMesh(Triangulation(*page.reshape(-1, 2).T, triangles.reshape(-1, 3)),
                                facecolors=colours.reshape(-1, 4)), autolim=False)


def scalars(snapshot: Snapshot) -> dict[str, tuple[Any, Any]]:
    """What to draw: the values, and the cells where they live. Elsewhere a field is zero."""
    fields, dimension = snapshot.fields, snapshot.cells.dimension
    if snapshot.has_flow:
        fields = {"speed": np.linalg.norm(fields["velocity"], axis=1, keepdims=True),
                  **{name: fields[name] for name in ("pressure", "displacement") if name in fields}}
    result = {}
    for name, values in fields.items():
        if values.shape[1] <= 3:
            lives = values.any(axis=1)[snapshot.cells.points].any(axis=1) | ~values.any()
            # Round-off must not look like a pattern in a component that is constant.
            noise = 1e-10 * abs(values[np.isfinite(values)]).max(initial=1e-290)
            for c in range(min(values.shape[1], dimension)):
                label = name.replace("_", " ") + (f" {'xyz'[c]}" if values.shape[1] == 3 else "")
                result[plain(label)] = np.round(values[:, c] / noise) * noise, lives
    return result


def zoom(axes: Any, view: View, page: Any) -> None:
    """Moves in on these points, keeping the panel's shape."""
    box = view.box[:, :2]
    half = min(1.3 * (np.ptp(page, axis=0) / (box[1] - box[0])).max(), 1) * (box[1] - box[0]) / 2
    centre = np.clip((page.min(axis=0) + page.max(axis=0)) / 2, box[0] + half, box[1] - half)
    axes.set(xlim=centre[0] + (-half[0], half[0]), ylim=centre[1] + (-half[1], half[1]))


def draw_mesh(snapshot: Snapshot, view: View, file: Path) -> None:
    """The cells with their shares of the estimate. In 1D each is a bar as high as it is long."""
    figure, (axes,) = view.panels(1, f"{len(snapshot.cells.points):,} cells")
    faces, owners, brightness = view.visible(snapshot.cells)
    sizes = abs(snapshot.estimate[owners, 0])
    high = sizes.max() or 1
    low = np.clip(sizes.min(), high * 1e-6, high / 100)
    colours = add_scale(axes, "|estimated error| of each cell", LogNorm(low, high),
                        "YlOrRd")(np.maximum(sizes, low))
    colours[:, :3] *= brightness[:, None]
    outlines = faces.outlines(view.page)
    if view.dimension == 1:
        x = outlines[:, [0, -1, -1, 0], 0]
        lengths = np.ptp(x, axis=1)
        bottom = lengths.min() / 10
        outlines = np.dstack([x, np.where([0, 0, 1, 1], lengths[:, None], bottom)])
        axes.set(yscale="log", ylim=(bottom, 1.2 * lengths.max()), ylabel="cell length")
        axes.grid(False)
    axes.add_collection(PolyCollection(outlines, facecolors=colours, edgecolors="0.15",
                                       linewidths=min(0.5, 12 / len(sizes) ** 0.5)), autolim=False)
    save(figure, file)


def draw_fields(folder: Path) -> None:
    """The scalars and vectors of the last snapshot, and its mesh if that has an estimate."""
    series = list(ElementTree.parse(folder / "solution.pvd").getroot().iter("DataSet"))
    if not series:
        return
    snapshot = read_snapshot(folder / Path(series[-1].attrib["file"]).name)
    view, cells, drawn = View(snapshot), snapshot.cells, scalars(snapshot)
    figure, panels = view.panels(len(drawn), f"t = {float(series[-1].attrib['timestep']):.6g}")
    for axes, (name, (values, lives)) in zip(panels, drawn.items()):
        paint(axes, view, cells[lives], name, values)
        if view.dimension == 2:
            edges = cells[lives].surface(view.xyz)[0].outlines(view.page)
            axes.add_collection(LineCollection(edges, colors="0.2", linewidths=0.5), autolim=False)
            axes.add_collection(PolyCollection(cells[~lives].outlines(view.page), color="0.85",
                                               linewidths=0.3, zorder=0), autolim=False)
            if snapshot.has_flow and name.startswith("displacement"):
                zoom(axes, view, edges.reshape(-1, 2))
    save(figure, folder / "fields.png")
    if len(snapshot.estimate):
        draw_mesh(snapshot, view, folder / "mesh.png")
