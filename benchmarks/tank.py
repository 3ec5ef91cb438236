"""The tank: against FEniCSx, and own clocks against equal ones."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from runs import PRESSURE, ROOT, run

DISPLACEMENT = "Time/displacement/Steps per slab"
SETTLEMENT, CLAY = "centre.displacement_z", "clay.pressure"
PROBES: dict[str, object] = {"Probe centre/Point": "0,0,0", "Probe clay/Point": "0,0,-7"}
YEARLY = {**PROBES, "Time/Growth": 1, "Time/Slabs": 10, PRESSURE: 12,
          "Boundary tank/Traction z": "-50*(1-cos(2*pi*t/365))"}


def error(values: Any, reference: Any) -> float:
    """The largest error at the step ends, of which the reference has a multiple."""
    exact = np.array(reference[::(len(reference) - 1) // (len(values) - 1)])
    return float(np.abs(np.array(values) - exact).max() / np.abs(exact).max())


def seconds(summaries: list[Any]) -> float:
    return float(median(summary["seconds"]["total"] for summary in summaries))


def peer(mesh: Path) -> Any:
    return json.loads(subprocess.run(
        [sys.executable, "-B", str(ROOT / "benchmarks" / "peer_tank.py"), str(mesh)], check=True,
        env={**os.environ, "OMP_NUM_THREADS": "1"}, stdout=subprocess.PIPE).stdout)


def site(mesh: Path = ROOT / "benchmarks" / "tank.msh", repeats: int = 3) -> None:
    """The contestants take turns, since the load of a shared machine drifts."""
    given: dict[str, object] = {**PROBES, "Mesh/File": mesh}
    yearly: dict[str, object] = {**YEARLY, "Mesh/File": mesh}
    turns = [(run("tank", given), peer(mesh), run("tank", yearly),
              run("tank", {**yearly, DISPLACEMENT: 12})) for _ in range(repeats)]
    ours, theirs, own, equal = (list(each) for each in zip(*turns))
    exact = run("tank", {**given, PRESSURE: 16, "Solver/Balance tolerance": 2e-4})["probes"]
    print(f"Multirate {seconds(ours):.2f} s, {ours[0]['megabytes_per_rank']:.0f} MB,",
          f"error {error(ours[0]['probes'][SETTLEMENT], exact[SETTLEMENT]):.1e}")
    history = [0, *(-value for value in theirs[0]["settlements"])]
    print(f"FEniCSx {median(each['seconds'] for each in theirs):.2f} s,",
          f"{theirs[0]['megabytes']:.0f} MB, error {error(history, exact[SETTLEMENT]):.1e}")
    for label, summaries in (("1:12", own), ("12:12", equal)):
        print(f"yearly at {label}: {seconds(summaries):.2f} s,",
              f"{summaries[0]['megabytes_per_rank']:.0f} MB")
    for column in (CLAY, SETTLEMENT):
        difference = error(own[0]["probes"][column], equal[0]["probes"][column])
        print(f"{column} differs by {difference:.1e}")


def fine_site() -> None:
    """The same with six times the unknowns. It needs Gmsh."""
    with tempfile.TemporaryDirectory() as folder:
        mesh = Path(folder) / "tank_fine.msh"
        subprocess.run(["gmsh", "-3", "-v", "1", "-setnumber", "h", "0.75", "-o", str(mesh),
                        str(ROOT / "benchmarks" / "tank.geo")], check=True)
        site(mesh, 1)


def clocks() -> None:
    """Draws doc/images/own_clocks.png."""
    exact = run("tank", {**YEARLY, PRESSURE: 96, "Solver/Balance tolerance": 2e-5})["probes"][CLAY]
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    curves = (("equal clocks", "full", True, "o"),
              ("one displacement step, full", "full", False, "s"),
              ("one displacement step, true", "true", False, "^"))
    for label, correction, is_equal, marker in curves:
        summaries = [run("tank", {**YEARLY, PRESSURE: n, DISPLACEMENT: n if is_equal else 1,
                                  "Model/Sub-step correction": correction}) for n in (3, 6, 12, 24)]
        times = [seconds([summary]) for summary in summaries]
        errors = [error(summary["probes"][CLAY], exact) for summary in summaries]
        print(label, *zip(times, errors), sep="\n  ", flush=True)
        axes.loglog(times, errors, marker=marker, label=label)
    axes.set(xlabel="run time in seconds", ylabel="largest error in the clay's pressure",
             title="3, 6, 12 and 24 pressure steps per year")
    axes.xaxis.set(major_locator=LogLocator(subs=(1, 2, 3, 5)), major_formatter="{x:g}",
                   minor_formatter=NullFormatter())
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(ROOT / "doc" / "images" / "own_clocks.png", dpi=110)
