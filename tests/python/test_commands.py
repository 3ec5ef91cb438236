"""The commands of the Python package, against Terzaghi's series and Thiem's rate."""

import os
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest

import multirate

CASES = Path(__file__).resolve().parent.parent / "cases"
COLUMN = {
    "Physics": "biot", "Constants": {"k": 1.5, "load": "2 * k - 2"},
    "Mesh": {"Lower corner": 0, "Upper corner": 10, "Cells": np.int64(20)},
    "Time": {"End": 1, "Slabs": 10, "pressure/Element": "dG(1)", "displacement/Element": "dG(1)"},
    "Material all": {"Lame lambda": 2, "Shear modulus": 3, "Biot coefficient": 0.6,
                     "Storage": np.float64(1 / 16), "Permeability": "k"},
    "Boundary xmin/Displacement x": 0, "Boundary xmax": {"Traction x": "-load", "Pressure": 0},
    "Probe base/Point": [0],
    "Goal base": {"Type": "integral", "Fields": "pressure", "Point": 0, "At final time": True}}
# A process that MPI has started in must not pass its settings on.
ENVIRONMENT = dict(os.environ)


def terzaghi(x, t, k=1.5):
    storage, m = 1 / 16 + 0.36 / 8, np.pi * np.arange(0.5, 200)[:, None]
    modes = 2 * np.sin(m) / m * np.cos(m * x / 10) * np.exp(-m ** 2 * k / storage * t / 100)
    return 0.6 / 8 / storage * modes.sum(axis=0)


def test_a_dictionary_gives_goals_probes_lines_and_fields(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = multirate.run(COLUMN, {"Line axis": {"From": 0, "To": 10, "Points": 5},
                                    "Output/Times": np.array([0.55, 1])})
    assert result.goals["base"] == pytest.approx(terzaghi(0, 1)[0], abs=1e-3)
    assert result.probes["base.pressure"][-1] == pytest.approx(result.goals["base"])
    line = result.lines["axis"][0.55]
    assert line["pressure"] == pytest.approx(terzaghi(line["x"], 0.55), abs=2e-3)
    assert result.fields["pressure"] == pytest.approx(terzaghi(result.mesh.points[:, 0], 1),
                                                      abs=2e-3)
    assert len(result.mesh.cells) == 20 and result.snapshot(0.5).time == 0.55
    assert result.folder is None and not list(tmp_path.iterdir())


def test_a_stored_run_loads_as_it_came(tmp_path):
    result = multirate.run(CASES / "thiem.prm", output=tmp_path / "a b")
    stored = multirate.load(str(tmp_path / "a b"))
    assert stored.probes["w.rate"][-1] == pytest.approx(-7.312e-4, rel=0.025)
    assert (stored.fields["pressure"] == result.fields["pressure"]).all()
    with pytest.raises(FileNotFoundError, match="probes.csv"):
        multirate.load(tmp_path)


def test_a_dictionary_finds_its_files_in_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("load.csv").write_text("0,2\n1,2\n")
    result = multirate.run({**COLUMN, "Table f/File": "load.csv"},
                           {"Boundary xmax/Traction x": "-f(t)", "Constants/k": 3})
    assert result.goals["base"] == pytest.approx(2 * terzaghi(0, 1, k=3)[0], abs=2e-3)


def test_wrong_input_raises_the_message_of_the_program():
    with pytest.raises(multirate.InputError, match="Permeability"):
        multirate.run(COLUMN, {"Material all/Permeabilty": 1})
    with pytest.raises(multirate.InputError, match="missing.prm"):
        multirate.check("missing.prm")
    with pytest.raises(multirate.InputError, match="output"):
        multirate.run(COLUMN, resume=True)
    with pytest.raises(multirate.InputError, match="^the dictionary.*End"):
        multirate.check(COLUMN, {"Time/End": None})
    assert "pressure" in multirate.check(COLUMN)


def test_warnings_are_pythons_and_nothing_is_printed(capfd):
    with pytest.warns(multirate.MultirateWarning, match="K0") as caught:
        result = multirate.run(CASES / "ramp.prm", {"Material all/K0": 1})
    assert caught[0].filename == __file__ and "K0" in result.warnings[0]
    assert capfd.readouterr() == ("", "")
    multirate.run(COLUMN, quiet=False)
    assert "Solved" in capfd.readouterr().out


def test_a_study_gives_orders():
    study = multirate.study(COLUMN, {"Time/pressure/Element": "dG(0)"}, ratios=["1:1"], levels=4)
    assert study.goals["base"]["1:1"]["order"][-1] == pytest.approx(1, abs=0.15)


def test_a_fit_belongs_to_its_own_run_only(tmp_path):
    file = CASES / "back_analysis.prm"
    fitted = multirate.fit(file, {"k": (0.01, None), "G": None}, output=tmp_path)
    assert fitted.constants == pytest.approx({"k": 1.5, "G": 3}, rel=0.005)
    assert multirate.load(tmp_path).deviations == fitted.deviations
    readings = fitted.readings["base.pressure"]
    assert readings["computed"] == pytest.approx(readings["read"], abs=2e-3)
    assert multirate.run(file, output=tmp_path).constants == {}


def test_ctrl_c_stops_a_run_and_the_next_one_works():
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        multirate.run(COLUMN, {"Time/Slabs": 10 ** 6})
    timer.join()
    assert multirate.run(COLUMN).goals["base"] > 0


def test_a_fit_that_is_stopped_tells_its_best(monkeypatch):
    def stop_later(line):
        if line.startswith("Run 5"):
            raise KeyboardInterrupt

    monkeypatch.setattr("builtins.print", stop_later)
    with pytest.raises(KeyboardInterrupt, match="best constants so far.*'k'"):
        multirate.fit(CASES / "back_analysis.prm", "k,G", quiet=False)


def test_many_runs_leak_nothing():
    def held_after(count):
        for _ in range(count):
            multirate.run(COLUMN, {"Output/Snapshots": 1, "Time/Slabs": 1})
            with pytest.raises(multirate.InputError):
                multirate.run(COLUMN, {"Probe base/Point": 99})
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return np.array([pages * os.sysconf("SC_PAGESIZE"), len(os.listdir("/proc/self/fd")),
                         len(os.listdir("/proc/self/task"))])

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        before = held_after(10)
        assert (held_after(60) - before <= (1e6, 0, 0)).all()


def test_each_rank_gets_the_result_and_the_error(tmp_path):
    script = f"""
import multirate, os
result = multirate.run({str(CASES / "thiem.prm")!r})
assert abs(result.probes["w.rate"][-1] / -7.312e-4 - 1) < 0.025
assert len(result.mesh.cells) == 64 and result.summary["ranks"] == 2
try:
    multirate.run({str(CASES / "thiem.prm")!r}, {{"Well w/Point": (900, 0)}})
except multirate.InputError:
    os.write(1, b"refused")
"""
    launcher = [os.environ.get("MULTIRATE_MPIRUN", "mpirun"), "--oversubscribe", "-np", "2",
                *["--allow-run-as-root"] * (os.geteuid() == 0)]
    finished = subprocess.run([*launcher, sys.executable, "-B", "-c", script], cwd=tmp_path,
                              env=ENVIRONMENT, capture_output=True, text=True, timeout=120)
    assert (finished.returncode, finished.stdout) == (0, 2 * "refused"), finished.stderr
    assert not list(tmp_path.iterdir())
