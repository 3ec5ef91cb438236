"""Draws the fields and the outputs of a snapshot."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Optional, Union

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection

from ..result import Result
from ..vtu import Snapshot
from .common import Figure, plain, styled
from .painting import paint
from .slices import Slice
from .view import View, activity, frame

ACTIVE = 0.1  # of the largest activity
# Of the bundled physics. They are drawn when they are asked for.
OUTPUTS = ("darcy flux", "heat flux", "excess pressure", "head", "major ", "intermediate ",
           "minor ")
SUFFIXES = {1: {"": 0}, 3: {" x": 0, " y": 1, " z": 2},
            9: {" xx": 0, " yy": 4, " zz": 8, " xy": 1, " xz": 2, " yz": 5}}


def has_flow(snapshot: Snapshot) -> bool:
    return {"velocity", "fluid_stress"} <= snapshot.fields.keys()


def default_names(snapshot: Snapshot, arrays: dict[str, Any]) -> list[str]:
    if has_flow(snapshot):
        return [name for name in ("speed", "pressure", "displacement") if name in arrays]
    if "mechanism" in arrays:
        return [name for name in ("mechanism", "equivalent plastic strain") if name in arrays]
    return [name for name, values in arrays.items()
            if values.shape[1] <= 3 and not name.startswith(OUTPUTS)]


def scalars(snapshot: Snapshot, wanted: Sequence[str]) -> dict[str, tuple[Any, Any]]:
    """What to draw: the values, and the cells where they live. Elsewhere a field is zero."""
    arrays = {name.replace("_", " "): values.reshape(len(values), -1)
              for name, values in snapshot.fields.items()}
    if has_flow(snapshot):
        arrays["speed"] = np.linalg.norm(arrays["velocity"], axis=1, keepdims=True)
    absent = "xyz"[snapshot.shapes.dimension:]
    result = {}
    for label in wanted or default_names(snapshot, arrays):
        asked = " ".join(label.replace("_", " ").lower().split())
        found = [(name + suffix, values, c) for name, values in arrays.items()
                 for suffix, c in SUFFIXES.get(values.shape[1], {}).items()
                 if asked == (name + suffix).lower() or
                 (asked == name.lower() and (suffix == " zz" or not set(suffix) & set(absent)))]
        if not found:
            raise ValueError(f"there is no field or output '{label}'. The snapshot has: "
                             f"{', '.join(arrays)}.")
        for name, values, c in found:
            lives = values.any(axis=1)[snapshot.cells].any(axis=1) | ~values.any()
            # Round-off must not look like a pattern in a component that is constant.
            noise = 1e-10 * abs(values[np.isfinite(values)]).max(initial=1e-290)
            result[name] = (np.round(values[:, c] / noise) * noise,
                            lives | name.endswith("plastic strain"))
    return result


def moved(snapshot: Snapshot, factor: Union[float, str]) -> tuple[Snapshot, str]:
    """The deformed mesh, and the words for it. In a flow the points have moved already."""
    name = "mechanism" if "mechanism" in snapshot.fields else "displacement"
    motion = snapshot.fields.get(name)
    if motion is None or motion.shape != snapshot.points.shape:
        raise ValueError("this run has no displacement by which its mesh could be deformed.")
    if factor == "auto":
        size = np.ptp(snapshot.points, axis=0).max()
        factor = 0.05 * size / (abs(motion).max() or size)
        corners = snapshot.shapes.corners
        edges, changes = (each[corners[:, 1:]] - each[corners[:, :1]]
                          for each in (snapshot.points, motion))
        squeeze = np.nanmax(-(edges * changes).sum(axis=2) / (edges ** 2).sum(axis=2))
        factor = float(f"{factor / max(2 * factor * squeeze, 1):.1g}")  # no cell turns inside out
    shift = (float(factor) - has_flow(snapshot)) * motion
    return replace(snapshot, points=snapshot.points + shift), f", {name} × {float(factor):g}"


def hidden_activity(snapshot: Snapshot, drawn: dict[str, tuple[Any, Any]]) -> Optional[str]:
    """A vertical plane through what happens inside a body and hardly shows on its surface."""
    outside = np.zeros(len(snapshot.points), dtype=bool)
    outside[snapshot.shapes.surface(snapshot.points)[0].points] = True
    for values, lives in sorted(drawn.values(), key=lambda field: int(field[1].sum())):
        live = np.unique(snapshot.cells[lives])
        shares, y = activity(snapshot.points[live], values[live]), snapshot.points[live, 1]
        if shares[outside[live]].max(initial=0) < 3 * ACTIVE:
            level = y[shares.argmax()]
            is_inside = abs(level - y.min() - np.ptp(y) / 2) < 0.49 * np.ptp(y)
            return f"y={level if is_inside else y.min() + np.ptp(y) / 2:.9g}"
    return None


def outlines(snapshot: Snapshot, plane: Optional[Slice]) -> list[Any]:
    """Around each material."""
    materials = snapshot.cell_data.get("material", np.zeros(len(snapshot.cells)))
    surfaces = [snapshot.shapes[materials == material].surface(snapshot.points)[0]
                for material in np.unique(materials)]
    return [plane.trace(faces, snapshot.points) if plane else faces.outlines(snapshot.points[:, :2])
            for faces in surfaces]


def checked(window: Sequence[float], dimension: int) -> Sequence[float]:
    if dimension == 3:
        raise ValueError("a window in 3D needs a slice.")
    if len(window) != 2 * dimension or not (np.diff(np.reshape(window, (-1, 2))) > 0).all():
        raise ValueError(f"a window is {'X0,X1,Y0,Y1'[:6 * dimension - 1]}, each pair rising.")
    return window


@styled
def fields(result: Result, names: Sequence[str] = (), *, time: Optional[float] = None,
           window: Union[Sequence[float], str, None] = None, slice: Optional[str] = None,
           deformed: Union[float, str, None] = None) -> Figure:
    """Fields, outputs or their components, in the snapshot that is nearest to `time`.

    `window` is (x0, x1, y0, y1) or "all", and by default each panel frames where something happens.
    `slice` is a plane such as "z=-100". `deformed` is a factor for the displacement, or "auto".
    """
    snapshot = result.snapshot(time)
    drawn = scalars(snapshot, [names] if isinstance(names, str) else names)
    title = f"t = {snapshot.time:.6g}"
    if isinstance(window, str) and window != "all":
        raise ValueError(f"cannot read the window '{window}'. Give numbers, or 'all'.")
    if slice and snapshot.shapes.dimension < 3:
        raise ValueError("only a 3D mesh has slices.")
    if snapshot.shapes.dimension == 3 and not slice and window is None:
        slice = hidden_activity(snapshot, drawn)
    plane = Slice(slice, snapshot.points) if slice else None
    if deformed is not None:
        snapshot, words = moved(snapshot, deformed)
        title += words
    borders = outlines(snapshot, plane) if plane or snapshot.shapes.dimension == 2 else []
    if plane:
        snapshot, owners = plane.of(snapshot, {name: drawn[name][0] for name in drawn})
        drawn = {name: (snapshot.fields[name], drawn[name][1][owners]) for name in drawn}
        title += f", {'xyz'[plane.axis]} = {plane.level:g}"
    cells = snapshot.shapes
    view = View(snapshot, plane.names if plane else "xy",
                None if window is None or isinstance(window, str)
                else checked(window, cells.dimension))
    figure, panels = view.panels(len(drawn), title)
    for axes, (name, (values, lives)) in zip(panels, drawn.items()):
        shown = view.box[:, :cells.dimension] if cells.dimension < 3 else None
        if window is None and cells.dimension == 2 and lives.any():
            live = np.unique(cells.points[lives])
            if not has_flow(snapshot):
                live = live[activity(snapshot.points[live], values[live]) >= ACTIVE]
            shown = frame(shown, view.page[live])
        paint(axes, view, cells[lives], plain(name), values, shown)
        if cells.dimension == 2 and shown is not None:
            decorate(axes, view, cells[~lives], borders)
            if deformed is not None and not plane:
                axes.add_collection(LineCollection(cells.outlines(view.page), colors="0.2",
                                                   linewidths=0.15), autolim=False)
            axes.set(xlim=shown[:, 0], ylim=shown[:, 1])
    return figure


def decorate(axes: Any, view: View, lifeless: Any, borders: list[Any]) -> None:
    """Greys the cells without the field, and draws the outlines of the materials."""
    for paths in borders:
        axes.add_collection(LineCollection(paths, colors="0.1", linewidths=0.8), autolim=False)
    axes.add_collection(PolyCollection(lifeless.outlines(view.page), color="0.85", linewidths=0.3,
                                       zorder=0), autolim=False)
