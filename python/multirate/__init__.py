"""Coupled problems in which each subproblem has its own time steps.

    result = multirate.run("site.prm", {"Constants/k": 1e-4})
    result.goals["settlement"], result.probes["top.pressure"]

The pictures are in `multirate.plot`.
"""

from importlib import import_module
from typing import Any

from .commands import Commands, InputError, MultirateWarning, SolverError
from .result import Result, Study, load
from .vtu import Snapshot

__all__ = ["InputError", "MultirateWarning", "Result", "Snapshot", "SolverError", "Study",
           "check", "fit", "load", "run", "study"]


def _bundled() -> Any:
    """Reading and drawing results need neither the compiled module nor the time to load it."""
    try:
        return import_module("._core", __name__)
    except ModuleNotFoundError as error:
        raise ImportError("Multirate's compiled module was not built for this Python. Install "
                          "python3-dev and pybind11-dev, build again, and use /usr/bin/python3 or "
                          "the Python_EXECUTABLE that CMake was given.") from error


def __getattr__(name: str) -> Any:
    if name == "plot":  # which loads matplotlib
        return import_module(".plot", __name__)
    raise AttributeError(f"module 'multirate' has no attribute '{name}'")


_commands = Commands(_bundled)
run, check, study, fit = _commands.run, _commands.check, _commands.study, _commands.fit
