"""Draws how the goals of a study converge."""

import math
from typing import Any

from ..result import Study
from .common import Figure, plain, styled

MARKERS = "os^vD<>ph"


def draw_order_triangle(axes: Any, slabs: Any, errors: Any) -> None:
    """Under the last stretch of a curve, with its slope rounded to a half."""
    order = round(2 * math.log(errors[-2] / errors[-1]) / math.log(slabs[-1] / slabs[-2])) / 2
    if order <= 0:
        return
    left, right, bottom = slabs[-2] * 1.15, slabs[-1] / 1.15, errors[-1] * 1.15 ** order / 1.6
    top = bottom * (right / left) ** order
    axes.fill([left, right, left], [bottom, bottom, top], fill=False, color="0.3", linewidth=0.8)
    axes.text(left / 1.03, math.sqrt(top * bottom), f"{order:g}", ha="right", va="center")
    axes.annotate("1", (math.sqrt(left * right), bottom), (0, -2), textcoords="offset points",
                  ha="center", va="top")
    axes.margins(y=0.1)


def draw_convergence(axes: Any, curves: dict[str, tuple[Any, Any]]) -> None:
    """Each curve is the numbers of slabs with their errors."""
    for index, (ratio, (slabs, errors)) in enumerate(curves.items()):
        axes.loglog(slabs, errors, marker=MARKERS[index % len(MARKERS)], label=ratio,
                    color=f"C{index}", markerfacecolor="none")
    long_curves = [curve for curve in curves.values() if len(curve[0]) > 1]
    if long_curves:
        draw_order_triangle(axes, *min(long_curves, key=lambda curve: float(curve[1][-1])))
    ticks = sorted({n for slabs, _ in curves.values() for n in slabs})
    axes.set_xticks(ticks, [f"{n:.0f}" for n in ticks])
    axes.set_xticks([], minor=True)
    axes.set_xlabel("slabs")
    axes.legend(title="steps per slab", fontsize=8, title_fontsize=8, loc="upper left",
                bbox_to_anchor=(1, 1))


@styled
def study(results: Study) -> Figure:
    """The error of each goal, or its value where no error is known."""
    goals = results.goals
    figure = Figure(figsize=(6.4, 3.8 * len(goals)), layout="constrained")
    panels = figure.subplots(len(goals), squeeze=False)[:, 0]
    for axes, (goal, ratios) in zip(panels, goals.items()):
        measured = {ratio: (levels["slabs"][known], levels["error"][known])
                    for ratio, levels in ratios.items() if (known := levels["error"] > 0).any()}
        if measured:
            draw_convergence(axes, measured)
        else:
            for levels in ratios.values():
                axes.plot(levels["slabs"], levels["value"], "o")
        axes.set(xlabel="slabs", ylabel=plain(goal) + (": error" if measured else ""))
    return figure
