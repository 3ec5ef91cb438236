"""Measures what needs a process of its own: memory, scaling, ranks, and error against time.

Unless said otherwise, a run has one thread per rank and writes no snapshots. The tables are those
of doc/performance.md.
"""

import argparse
from typing import Callable

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from footing_3d import yielding_footing
from gradients import gradient
from heat import heat, heat_3d
from runs import FLUID, PRESSURE, ROOT, SOLID, report, run
from tank import clocks, fine_site, site


def choice() -> None:
    """The solver that `auto` takes beside the other, over sizes, slab counts and cell types."""
    cases: list[tuple[str, dict[str, object]]] = [
        *(("footing", {"Mesh/Cells": f"{n},{n},{n}", "Time/Slabs": slabs})
          for n in (4, 6, 8, 12) for slabs in (3, 125)),
        ("footing", {"Mesh/Cells": "8,8,8", "Time/Slabs": 40, "Time/Growth": 1.1}),
        ("tank", {}), ("tank", {"Time/Growth": 1, "Time/Slabs": 60}),
        *(("mandel", {"Mesh/Cells": f"{n},{n}", "Time/Slabs": slabs})
          for n, slabs in ((32, 3), (32, 500), (128, 3), (128, 60))),
        ("../tests/cases/elastic_embankment", {}), ("pumping_test", {})]
    for case, settings in cases:
        auto = run(case, settings)
        other = run(case, {**settings,
                           "Solver/Type": "block" if auto["solver"]["type"] == "amg" else "amg"})
        times = (f"{each['solver']['type']} {each['seconds']['total']:.2f} s"
                 for each in (auto, other))
        print(case, *settings.values(), *times, sep=", ", flush=True)


def cable() -> None:
    """The cardiac example with 240 steps of the tissue. `scripts/test` builds it."""
    for steps in (1, 8):
        report(f"cable at {steps}:{steps}:1", run("cable", {
            "Time/Slabs": 240 // steps,
            **{f"Time/{name}/Steps per slab": steps for name in ("tissue", "fast")}}))


def growth() -> None:
    """The usual size, then ten times the steps per slab, then ten times the slabs."""
    for case, key, slabs in (("mandel", PRESSURE, 1250), ("footing", PRESSURE, 125),
                             ("heat_wave_2d_fluid", FLUID, 50)):
        for steps, n in ((1, slabs), (16, slabs), (160, slabs), (16, 10 * slabs)):
            report(f"{case}, {steps} steps, {n} slabs", run(case, {key: steps, "Time/Slabs": n}))


def footing(cells: int, ranks: int) -> None:
    settings = {"Mesh/Cells": f"{cells},{cells},{cells}", "Time/Slabs": 3, "Time/End": 1.2e5,
                PRESSURE: 8, "Solver/Type": "amg"}
    report(f"footing, {cells}^3 cells, {ranks} ranks", run("footing", settings, ranks))


def ranks() -> None:
    """One and two ranks take turns, since the load of a shared machine drifts."""
    footing(8, 1)
    for count in (1, 2, 1, 2, 1, 2, 4):
        footing(16, count)


def large() -> None:
    footing(32, 1)


def accuracy() -> None:
    """Draws doc/images/error_and_time.png."""
    figure = Figure(figsize=(9, 3.5), layout="constrained")
    studies = (("footing", PRESSURE, (1, 16), 30, "Footing, displacement:pressure"),
               ("heat_wave_2d_solid", SOLID, (1, 8), 50, "Heat-wave, solid source, fluid:solid"))
    for axes, (case, key, ratios, slabs, title) in zip(figure.subplots(1, 2), studies):
        curves = {steps: [run(case, {key: steps, "Time/Slabs": slabs << level})
                          for level in range(5 if steps == 1 else 4)] for steps in ratios}
        before, last = (summary["goals"]["J"] for summary in curves[ratios[1]][-2:])
        limit = last + (last - before) / (1 if case == "footing" else 7)  # orders 1 and 3
        for (steps, summaries), marker in zip(curves.items(), "os"):
            axes.loglog([summary["seconds"]["total"] for summary in summaries],
                        [abs(summary["goals"]["J"] / limit - 1) for summary in summaries],
                        marker=marker, label=f"1:{steps}")
        axes.set(title=title, xlabel="run time in seconds", ylabel="relative error in J")
        axes.xaxis.set(major_locator=LogLocator(subs=(1, 1.5, 2, 3, 5)), major_formatter="{x:g}",
                       minor_formatter=NullFormatter())
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(ROOT / "doc" / "images" / "error_and_time.png", dpi=110)


if __name__ == "__main__":
    parts: dict[str, Callable[[], None]] = {
        "site": site, "fine-site": fine_site, "clocks": clocks, "choice": choice, "heat": heat,
        "heat-3d": heat_3d, "growth": growth, "ranks": ranks, "large": large,
        "accuracy": accuracy, "cable": cable, "gradient": gradient,
        "yielding-footing": yielding_footing}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(parts))
    for name in parser.parse_args().parts:
        parts[name]()
