"""Measures what needs a process of its own: memory, scaling, ranks, and error against time.

Every run has one thread per rank and writes no snapshots. The tables are those of
doc/performance.md.
"""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

ROOT = Path(__file__).resolve().parent.parent
PRESSURE, FLUID, SOLID = (f"Time/{name}/Steps per slab" for name in ("pressure", "fluid", "solid"))


def run(case: str, settings: dict[str, object], ranks: int = 1) -> Any:
    """The summary of one run."""
    launcher = ["mpirun", "--oversubscribe", "-np", str(ranks)] if ranks > 1 else []
    if launcher and os.geteuid() == 0:
        launcher.append("--allow-run-as-root")
    options = [word for key, value in [*settings.items(), ("Output/Snapshots", 0)]
               for word in ("--set", f"{key}={value}")]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*launcher, str(ROOT / "build" / "multirate"), "run", "--quiet",
                        str(ROOT / "parameters" / f"{case}.prm"), "--output", folder, *options],
                       check=True, env={**os.environ, "DEAL_II_NUM_THREADS": "1"})
        return json.loads((Path(folder) / "summary.json").read_text())


def report(label: str, summary: Any) -> None:
    solver = summary["solver"]
    print(f"{label:40} {summary['seconds']['total']:8.2f} s {summary['megabytes_per_rank']:6.0f} MB"
          f" {solver['iterations']:6.1f} iterations {solver['inner_iterations']:6.0f} inner",
          flush=True)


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
    footing(32, 2)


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
    parts = {part.__name__: part for part in (growth, ranks, large, accuracy)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(parts))
    for name in parser.parse_args().parts:
        parts[name]()
