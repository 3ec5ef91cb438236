"""What a run or a study left, as numbers and NumPy arrays."""

import json
import os
import re
from pathlib import Path
from typing import Any, Optional, Union
from xml.etree import ElementTree

from .tables import Table, grouped, read_table
from .vtu import Snapshot, read_snapshot

Folder = Union[str, "os.PathLike[str]"]


def read_json(file: Path) -> dict[str, Any]:
    return dict(json.loads(file.read_text(encoding="utf-8"))) if file.exists() else {}


def values_of(fit: dict[str, Any]) -> dict[str, float]:
    return {name: found["value"] for name, found in fit.get("constants", {}).items()}


def read_fit(folder: Path) -> dict[str, Any]:
    """That of the run in the folder. A later run leaves fit.json there, with other constants."""
    fit, file = read_json(folder / "fit.json"), folder / "parameters.prm"
    text = file.read_text(encoding="utf-8", errors="replace") if fit and file.exists() else ""
    line = "".join(re.findall(r"^set Constants *=(.*)", text, re.MULTILINE | re.IGNORECASE))
    used = {name: float(number) for name, number in
            re.findall(r"(\w+) *= *(-?\d+\.?\d*(?:e[-+]?\d+)?) *(?:,|$)", line)}
    return fit if values_of(fit).items() <= used.items() else {}


class Result:
    """A run. One that was stopped has its probes and snapshots, but no summary."""

    def __init__(self, folder: Path, keep_files: bool = True) -> None:
        self.folder = folder if keep_files else None
        self.summary = read_json(folder / "summary.json")
        self.goals: dict[str, float] = self.summary.get("goals", {})
        self.gradients: dict[str, dict[str, float]] = self.summary.get("gradients", {})
        self.warnings: list[str] = self.summary.get("warnings", [])
        self.probes = read_table(folder / "probes.csv")
        self.cycles = read_table(folder / "cycles.csv")
        self.steps = grouped(read_table(folder / "steps.csv", ("subproblem",)), "subproblem")
        self.readings = grouped(read_table(folder / "misfit.csv", ("column",)), "column")
        #: By name and then by time: lines["axis"][1.0]["pressure"].
        self.lines: dict[str, dict[float, Table]] = {
            name: grouped(rows, "time")
            for name, rows in grouped(read_table(folder / "lines.csv", ("line",)), "line").items()}
        self.fit = read_fit(folder)
        self.constants = values_of(self.fit)
        self.deviations: dict[str, Optional[float]] = {
            name: self.fit["constants"][name].get("deviation") for name in self.constants}
        series = folder / "solution.pvd"
        listed = ElementTree.parse(series).getroot().iter("DataSet") if series.exists() else ()
        self._files = {float(each.attrib["timestep"]): folder / Path(each.attrib["file"]).name
                       for each in listed}
        #: Those of the snapshots.
        self.times = list(self._files)
        self._read: dict[float, Snapshot] = {}
        if not keep_files:
            self._read = {time: read_snapshot(file, time) for time, file in self._files.items()}

    def snapshot(self, time: Optional[float] = None) -> Snapshot:
        """The mesh and the fields at the nearest time that has them, by default the last."""
        if not self.times:
            raise ValueError("This run has no snapshot. Set Output/Snapshots or Output/Times.")
        wanted = self.times[-1] if time is None else time
        nearest = min(self.times, key=lambda each: abs(each - wanted))
        if nearest not in self._read:
            self._read = {nearest: read_snapshot(self._files[nearest], nearest)}
        return self._read[nearest]

    @property
    def fields(self) -> Table:
        """Of the last snapshot, with a row for each point of `mesh`."""
        return self.snapshot().fields

    @property
    def mesh(self) -> Snapshot:
        """The last snapshot, for its `points` and `cells`."""
        return self.snapshot()

    def __repr__(self) -> str:
        return f"<multirate.Result with the goals {self.goals}>"


class Study:
    """The columns of study.csv, by goal and ratio: goals["J"]["1:4"]["error"]."""

    def __init__(self, folder: Path) -> None:
        table = read_table(folder / "study.csv", ("goal", "ratio"))
        self.goals: dict[str, dict[str, Table]] = {
            goal: grouped(rows, "ratio") for goal, rows in grouped(table, "goal").items()}


def load(folder: Folder) -> Result:
    """Reads a stored run, of this release or an earlier one."""
    if not Path(folder, "probes.csv").exists():
        raise FileNotFoundError(f"{folder} has no probes.csv. Give the output folder of a run.")
    return Result(Path(folder))
