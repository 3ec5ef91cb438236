"""Draws the tables of a run: probes, lines, clocks and cycles."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np

from ..result import Result
from ..tables import Table
from .common import Figure, plain, styled

DASHES = ("-", "--", ":", "-.")


def steps_grow(times: Any) -> bool:
    """Whether the early steps would be lost on a linear axis."""
    steps = np.diff(times)
    return bool(len(steps) > 3 and times[0] >= 0 and times[-1] > 100 * times[1] and
                steps[-1] > 30 * steps[0] and (steps[1:] > 0.999 * steps[:-1]).mean() > 0.9)


def label(name: str) -> str:
    """A column has underscores where its probe or its field has blanks."""
    return plain(name.replace("_", " "))


def chosen(fields: Sequence[str], names: Sequence[str]) -> list[str]:
    """Those of the fields that are named, alone or as a vector, or all if none is."""
    result = []
    for name in [names] if isinstance(names, str) else names:
        wanted = label(name).lower()
        found = [field for field in fields
                 if wanted in (label(field).lower(), label(field).lower().rstrip("xyz")[:-1])]
        if not found:
            raise ValueError(f"there is no '{name}'. There are: {', '.join(map(label, fields))}.")
        result += found
    return list(dict.fromkeys(result or fields))


def add_legend(figure: Figure, handles: dict[str, Any], title: str = "") -> None:
    """One for all panels, beside them, in as many columns as its length needs."""
    columns = math.ceil(len(handles) / max(int((figure.get_figheight() - 0.6) / 0.19), 1))
    room = columns * (0.65 + 0.065 * max(map(len, handles))) + 0.1
    figure.set_figwidth(figure.get_figwidth() + room)
    share = 1 - room / figure.get_figwidth()
    figure.set_layout_engine("constrained", rect=(0, 0, share, 1))
    figure.legend(handles.values(), handles, loc="upper left", bbox_to_anchor=(share, 1),
                  ncol=columns, fontsize=8, title=title or None, title_fontsize=8, frameon=False)


@styled
def probes(result: Result, names: Sequence[str] = ()) -> Figure:
    """A panel for each field, or for those that are named, with the readings as dots."""
    times, *_ = result.probes.values()
    columns = list(result.probes)[1:]
    if not columns:
        raise ValueError("this run has no probes. Add a 'subsection Probe NAME'.")
    fields = chosen(list(dict.fromkeys(column.rpartition(".")[2] for column in columns)), names)
    places = list(dict.fromkeys(column.rpartition(".")[0] for column in columns))
    columns = [column for column in columns if column.rpartition(".")[2] in fields]
    n_columns = 1 if len(fields) <= 5 else 2
    n_rows = math.ceil(len(fields) / n_columns)
    figure = Figure(figsize=(1.6 + 4.4 * n_columns, max(0.6 + 2.0 * n_rows, 3.6)),
                    layout="constrained")
    panels = {field: figure.add_subplot(n_rows, n_columns, index + 1, ylabel=label(field))
              for index, field in enumerate(fields)}
    logarithmic, handles = steps_grow(times), {}
    for column in columns:
        place, _, field = column.rpartition(".")  # a history has no place
        index = places.index(place)
        first = int(logarithmic)
        line, = panels[field].plot(times[first:], result.probes[column][first:],
                                   DASHES[index // 10 % 4], color=f"C{index}", label=label(place))
        if place:
            handles[label(place)] = line
        if column in result.readings:
            read = result.readings[column]
            panels[field].plot(read["time"], read["read"], "o", color=f"C{index}", markersize=3.5,
                               markerfacecolor="none")
    for axes in panels.values():
        axes.set_xscale("log" if logarithmic else "linear")
    for axes in list(panels.values())[-n_columns:]:
        axes.set_xlabel("time")
    if handles:
        add_legend(figure, handles)
    return figure


@styled
def lines(result: Result, names: Sequence[str] = ()) -> Figure:
    """A column of panels for each line, with a curve for each time."""
    if not result.lines:
        raise ValueError("this run has no lines. Add a 'subsection Line NAME'.")
    most = 12
    first = next(iter(next(iter(result.lines.values())).values()))
    fields = chosen([key for key in first if key not in ("distance", "x", "y", "z")], names)
    shown = {name: [column for column in fields
                    if any(np.isfinite(table[column]).any() for table in tables.values())]
             for name, tables in result.lines.items()}
    n_rows = max(1, *map(len, shown.values()))
    figure = Figure(figsize=(1 + 4.2 * len(shown), max(0.6 + 1.9 * n_rows, 3.2)),
                    layout="constrained")
    handles = {}
    for place, (name, tables) in enumerate(result.lines.items()):
        times = list(tables)[::-math.ceil(len(tables) / most)][::-1]
        colours = matplotlib.colormaps["viridis"](np.linspace(0.85, 0, len(times)))
        for row, column in enumerate(shown[name]):
            axes = figure.add_subplot(n_rows, len(shown), row * len(shown) + place + 1,
                                      ylabel=label(column), title="" if row else plain(name))
            for time, colour in zip(times, colours):
                handles[f"{time:.6g}"], = axes.plot(tables[time]["distance"], tables[time][column],
                                                    color=colour)
            axes.set_xlabel("distance" if row + 1 == len(shown[name]) else "")
    if handles:
        add_legend(figure, handles, "time")
    return figure


def draw_ticks(axes: Any, clocks: dict[str, Table]) -> None:
    """The time meshes one above the other, as far as their steps can be told apart."""
    most = 100
    limit = min(rows["end"][:most][-1] for rows in clocks.values())
    start = 0.0
    for height, rows in enumerate(clocks.values()):
        start = rows["start"][0]
        ends = [start, *rows["end"][:most]]
        axes.hlines(-height, start, limit, color=f"C{height}")
        axes.vlines(ends, -height - 0.25, -height + 0.25, color=f"C{height}", linewidth=1)
        slabs = [start] + list(rows["end"][np.diff(rows["slab"], append=np.inf) > 0])
        axes.vlines([t for t in slabs[:most + 1] if t <= limit], 0.6 - len(clocks) - 0.2, 0.6,
                    color="0.75", linewidth=0.8, zorder=0)
    axes.set_yticks([-height for height in range(len(clocks))], [plain(name) for name in clocks])
    axes.set_xlim(start - 0.01 * (limit - start), limit + 0.01 * (limit - start))
    axes.grid(False)
    whole = all(len(rows["end"]) <= most for rows in clocks.values())
    axes.set_title("steps and slabs" if whole else "the first steps and slabs", fontsize=10)


@styled
def clocks(result: Result) -> Figure:
    """The steps of each subproblem."""
    steps = result.steps
    estimated = "estimate" in next(iter(steps.values()))
    figure = Figure(figsize=(6.4, 6.4 if estimated else 4.4), layout="constrained")
    panels = figure.subplots(3 if estimated else 2)
    draw_ticks(panels[0], steps)
    for name, rows in steps.items():
        edges = np.append(rows["start"], rows["end"][-1])
        panels[1].stairs(np.diff(edges), edges, baseline=None, label=plain(name), linewidth=1.5)
        if estimated:
            panels[2].plot(edges, np.append(0, np.cumsum(rows["estimate"])),
                           label=plain(name))
    panels[1].set(yscale="log", ylabel="step length")
    if estimated:
        panels[2].set_ylabel("estimated error up to then")
    for axes in panels:
        axes.set_xlabel("time")
    for axes in panels[1:]:
        axes.legend(fontsize=8)
    return figure


@styled
def cycles(result: Result) -> Figure:
    """The goal and its estimated errors, from one adapted mesh to the next."""
    rows = result.cycles
    cycle, goal, space, time = (rows[key] for key in ("cycle", "goal", "space", "time"))
    figure = Figure(figsize=(6.4, 5.4), layout="constrained")
    errors, goals = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    floor = 1e-4 * np.maximum(abs(space), abs(time)).min()  # round-off would flatten the other part
    for name, part, style in ("in space", abs(space), "o-"), ("in time", abs(time), "s-"):
        shown = part > floor
        errors.plot(cycle, np.where(shown, part, np.nan), style,
                    label=name if shown.any() else f"{name}: at most {part.max():.1e}")
    errors.set(ylabel="|estimated error|", yscale="log" if floor > 0 else "linear")
    goals.plot(cycle, goal, "o-", color="0.2", label="computed")
    goals.plot(cycle, goal + space + time, "^--", color="C2", label="plus the estimate")
    goals.set(xlabel="cycle", ylabel="goal")
    stride = -math.ceil(len(cycle) / 12)
    goals.set_xticks(cycle[::stride])
    above = errors.secondary_xaxis("top", xlabel="cells")
    above.set_xticks(cycle[::stride], [f"{n:.0f}" for n in rows["cells"][::stride]], fontsize=8)
    for axes in errors, goals:
        axes.legend(fontsize=8)
    return figure
