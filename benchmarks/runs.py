"""Runs the program in a process of its own."""

import csv
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PRESSURE, FLUID, SOLID = (f"Time/{name}/Steps per slab" for name in ("pressure", "fluid", "solid"))


def run(case: str, settings: dict[str, object], ranks: int = 1, threads: int = 1) -> Any:
    """The summary of one run, with the columns of probes.csv as `probes`."""
    launcher = ["mpirun", "--oversubscribe", "-np", str(ranks)] if ranks > 1 else []
    if launcher and os.geteuid() == 0:
        launcher.append("--allow-run-as-root")
    options = [word for key, value in [("Output/Snapshots", 0), *settings.items()]
               for word in ("--set", f"{key}={value}")]
    file = next(each for folder in ("benchmarks", "parameters", "examples/*")
                for each in ROOT.glob(f"{folder}/{case}.prm"))
    example = file.parent.relative_to(ROOT)
    program = example / example.name if example.parts[0] == "examples" else Path("multirate")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*launcher, str(ROOT / "build" / program), "run", "--quiet",
                        str(file), "--output", folder, *options],
                       check=True, env={**os.environ, "DEAL_II_NUM_THREADS": str(threads)})
        summary = json.loads((Path(folder) / "summary.json").read_text())
        with open(Path(folder) / "probes.csv") as probes:
            rows = list(csv.DictReader(probes))
        summary["probes"] = {name: [float(row[name] or "nan") for row in rows] for name in rows[0]}
        return summary


def report(label: str, summary: Any) -> None:
    solver = summary["solver"]
    print(f"{label:40} {summary['seconds']['total']:8.2f} s {summary['megabytes_per_rank']:6.0f} MB"
          f" {solver['iterations']:6.1f} iterations {solver['inner_iterations']:6.0f} inner",
          flush=True)
