"""Draws the tables of a run: probes, clocks and cycles."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .common import Row, grouped, numbers, plain, read_rows, save


def draw_probes(folder: Path) -> None:
    rows = read_rows(folder / "probes.csv")
    fields: dict[str, list[str]] = {}
    for column in list(rows[0])[1:] if rows else []:
        fields.setdefault(column.rpartition(".")[2], []).append(column)  # a history has no probe
    if not fields:
        return
    n_columns = 1 if len(fields) <= 5 else 2
    n_rows = math.ceil(len(fields) / n_columns)
    figure = Figure(figsize=(2 + 4.4 * n_columns, 0.6 + 2.0 * n_rows), layout="constrained")
    panels = [figure.add_subplot(n_rows, n_columns, index + 1) for index in range(len(fields))]
    probes = list(dict.fromkeys(column.rpartition(".")[0] for column in list(rows[0])[1:]))
    for axes, (field, columns) in zip(panels, fields.items()):
        for column in columns:
            probe = column.rpartition(".")[0]
            axes.plot(numbers(rows, "time"), numbers(rows, column),
                      label=plain(probe.replace("_", " ")), color=f"C{probes.index(probe)}")
        axes.set_ylabel(plain(field.replace("_", " ")))
        if any("." in column for column in columns):
            axes.legend(fontsize=8)
    for axes in panels[-n_columns:]:
        axes.set_xlabel("time")
    save(figure, folder / "probes.png")


def draw_ticks(axes: Any, clocks: dict[str, list[Row]]) -> None:
    """The time meshes one above the other, as far as their steps can be told apart."""
    most = 100
    limit = min(float(rows[:most][-1]["end"]) for rows in clocks.values())
    start = 0.0
    for height, rows in enumerate(clocks.values()):
        start = float(rows[0]["start"])
        ends = [start, *numbers(rows[:most], "end")]
        axes.hlines(-height, start, limit, color=f"C{height}")
        axes.vlines(ends, -height - 0.25, -height + 0.25, color=f"C{height}", linewidth=1)
        slabs = [start] + [float(steps[-1]["end"]) for steps in grouped(rows, "slab").values()]
        axes.vlines([t for t in slabs[:most + 1] if t <= limit], 0.6 - len(clocks) - 0.2, 0.6,
                    color="0.75", linewidth=0.8, zorder=0)
    axes.set_yticks([-height for height in range(len(clocks))], [plain(name) for name in clocks])
    axes.set_xlim(start - 0.01 * (limit - start), limit + 0.01 * (limit - start))
    axes.grid(False)
    whole = all(len(rows) <= most for rows in clocks.values())
    axes.set_title("steps and slabs" if whole else "the first steps and slabs", fontsize=10)


def draw_clocks(folder: Path) -> None:
    clocks = grouped(read_rows(folder / "steps.csv"), "subproblem")
    estimated = "estimate" in next(iter(clocks.values()))[0]
    figure = Figure(figsize=(6.4, 6.4 if estimated else 4.4), layout="constrained")
    panels = figure.subplots(3 if estimated else 2)
    draw_ticks(panels[0], clocks)
    for name, rows in clocks.items():
        edges = np.append(numbers(rows, "start"), float(rows[-1]["end"]))
        panels[1].stairs(np.diff(edges), edges, baseline=None, label=plain(name), linewidth=1.5)
        if estimated:
            panels[2].plot(edges, np.append(0, np.cumsum(numbers(rows, "estimate"))),
                           label=plain(name))
    panels[1].set(yscale="log", ylabel="step length")
    if estimated:
        panels[2].set_ylabel("estimated error up to then")
    for axes in panels:
        axes.set_xlabel("time")
    for axes in panels[1:]:
        axes.legend(fontsize=8)
    save(figure, folder / "clocks.png")


def draw_cycles(folder: Path) -> None:
    rows = read_rows(folder / "cycles.csv")
    if not rows:
        return
    cycle, goal, space, time = (numbers(rows, key) for key in ("cycle", "goal", "space", "time"))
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
    ticks = rows[::-math.ceil(len(rows) / 12)]
    goals.set_xticks(numbers(ticks, "cycle"))
    above = errors.secondary_xaxis("top", xlabel="cells")
    above.set_xticks(numbers(ticks, "cycle"), [row["cells"] for row in ticks], fontsize=8)
    for axes in errors, goals:
        axes.legend(fontsize=8)
    save(figure, folder / "cycles.png")
