"""Paints values on cells."""

from typing import Any, Optional

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection, TriMesh
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation, blended_transform_factory
from matplotlib.tri import Triangulation

from ..cells import Cells, lattice
from ..result import Result
from .common import Figure, styled
from .view import View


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
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 0)
    reach = max(-low, high)
    if min(-low, high) > reach / 20:
        return Normalize(-reach, reach), "RdBu_r"
    return Normalize(low, high), "viridis"


def paint(axes: Any, view: View, cells: Cells, name: str, values: Any,
          window: Optional[Any] = None) -> None:
    """Draws a scalar. Few cells are cut finely, since colours only blend well in small steps."""
    faces, _, brightness = view.visible(cells)
    if window is not None:
        corners = view.page[faces.points][..., :window.shape[1]]
        inside = ((corners.max(axis=1) > window[0]) & (corners.min(axis=1) < window[1])).all(axis=1)
        faces, brightness = faces[inside], brightness[inside]
    count = len(faces.points)
    if count == 0:
        axes.set_title(name, fontsize=10)
        return
    cuts = max(faces.degree, min(int((20000 / count) ** (1 / faces.dimension)), 40))
    nodes = lattice(faces.dimension, cuts, faces.simplex)
    page, samples = (faces.sample(each, nodes / cuts) for each in (view.page, values[:, None]))
    if view.dimension == 1:
        axes.plot(*(np.hstack([each[..., 0], np.full((count, 1), np.nan)]).ravel()
                    for each in (page, samples)))
        axes.set_ylabel(name)
        return
    norm, palette = colour_scale(values[faces.points])
    colours = add_scale(axes, name, norm, palette)(samples[..., 0])
    colours[..., :3] *= brightness[:, None, None]
    triangles = Triangulation(*nodes.T).triangles + len(nodes) * np.arange(count)[:, None, None]
    mesh = Triangulation(*page.reshape(-1, 2).T, triangles.reshape(-1, 3))
    axes.add_collection(TriMesh(mesh, facecolors=colours.reshape(-1, 4)), autolim=False)
    if view.dimension == 2 and np.isfinite(samples).all():
        margin = 1e-3 * (norm.vmax - norm.vmin)  # a level on a plateau would only draw noise
        levels = [level for level in MaxNLocator(8).tick_values(norm.vmin, norm.vmax)
                  if samples.min() + margin < level < samples.max() - margin
                  and abs(level) > margin]
        if levels and margin > 0:
            axes.tricontour(mesh, samples.ravel(), levels, colors="0.1", alpha=0.5, linewidths=0.5,
                            linestyles="solid")


@styled
def mesh(result: Result) -> Figure:
    """The cells with their shares of the estimate. In 1D each is a bar as high as it is long."""
    snapshot = result.snapshot()
    if "estimate" not in snapshot.cell_data:
        raise ValueError("this run has no estimate for its cells. Set Adaptivity/Space.")
    view = View(snapshot)
    figure, (axes,) = view.panels(1, f"{len(snapshot.cells):,} cells")
    faces, owners, brightness = view.visible(snapshot.shapes)
    sizes = abs(snapshot.cell_data["estimate"][owners])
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
    return figure
