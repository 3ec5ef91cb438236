"""The commands of the program, run inside this process."""

import os
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Optional, Union

import numpy as np

from .result import Folder, Result, Study, load, read_json, values_of

Settings = Mapping[str, Any]
Parameters = Union[Folder, Settings]
Bounds = tuple[Optional[float], Optional[float]]

DICTIONARY = "from-python.prm"  # an empty file, to which the entries of a dictionary are added


class InputError(ValueError):
    """The input is wrong. The message names the place and the remedy."""


class SolverError(RuntimeError):
    """A slab could not be solved."""


class MultirateWarning(UserWarning):
    """The input is legal, but the result may not be what was meant."""


def as_text(value: Any) -> str:
    """A value as a parameter file has it. None unsets a key."""
    if isinstance(value, np.ndarray):
        return as_text(value.tolist())
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, (list, tuple)):
        return ", ".join(map(as_text, value))
    if isinstance(value, os.PathLike):
        return str(os.path.abspath(value))
    return "" if value is None else str(value)


def flatten(settings: Settings, above: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{above}{name}/")
        else:
            yield above + name, value


def as_file(parameters: Settings) -> list[tuple[str, Any]]:
    """The entries of a dictionary that stands for a whole file in the working folder."""
    entries = [(path, Path(value) if path.lower().endswith("/file") and value else value)
               for path, value in flatten(parameters)]
    constants = [(path.partition("/")[2], value) for path, value in entries
                 if path.lower().startswith("constants/")]
    defined = [f"{name} = {as_text(value)}" for name, value in constants]
    return [*[("Constants", defined)] * bool(defined),
            *(entry for entry in entries if not entry[0].lower().startswith("constants/"))]


class Commands:
    """`parameters` is a file, or a dictionary of paths or of subsections. `settings` changes it,
    as `--set` does. Without `output`, no file stays. `libraries` are those of `--load`."""

    def __init__(self, core: Callable[[], Any]) -> None:
        self._core = core

    def run(self, parameters: Parameters, settings: Optional[Settings] = None, *,
            output: Optional[Folder] = None, resume: bool = False, quiet: bool = True,
            libraries: Sequence[Folder] = ()) -> Result:
        """Solves a problem."""
        if resume and output is None:
            raise InputError("resume needs the folder of the earlier run. Give it as output.")
        with self._scratch() as scratch:
            folder = Path(output or scratch / "output")
            self._call(["run", *self._input(parameters, settings, libraries, scratch),
                        f"--output={folder}", *["--resume"] * resume, *["--quiet"] * quiet], print)
            return Result(folder, keep_files=output is not None)

    def check(self, parameters: Parameters, settings: Optional[Settings] = None, *,
              libraries: Sequence[Folder] = ()) -> str:
        """Validates a problem without solving it, and returns its regions, clocks and stages."""
        lines: list[str] = []
        with self._scratch() as scratch:
            self._call(["check", *self._input(parameters, settings, libraries, scratch)],
                       lines.append)
        return str(self._core()._from_first_rank("\n".join(lines)))

    def study(self, parameters: Parameters, settings: Optional[Settings] = None, *,
              ratios: Union[str, Sequence[str]] = (), levels: int = 3, refine_space: bool = False,
              output: Optional[Folder] = None, quiet: bool = True,
              libraries: Sequence[Folder] = ()) -> Study:
        """Measures how the goals converge, for ratios of steps such as ["1:1", "1:4"]."""
        with self._scratch() as scratch:
            folder = Path(output or scratch / "output")
            self._call(["study", *self._input(parameters, settings, libraries, scratch),
                        f"--output={folder}", f"--levels={levels}",
                        *[f"--ratios={as_text(ratios)}"] * bool(ratios),
                        *["--refine-space"] * refine_space],
                       lambda line: None if quiet else print(line))
            return Study(folder)

    def fit(self, parameters: Parameters,
            constants: Union[str, Sequence[str], Mapping[str, Optional[Bounds]]],
            settings: Optional[Settings] = None, *, output: Optional[Folder] = None,
            quiet: bool = True, libraries: Sequence[Folder] = ()) -> Result:
        """Fits constants to the readings. They are names, or a dictionary of names and bounds.
        Returns the best run, whose `constants` and `deviations` hold what was found."""
        if len(constants) == 0:
            raise InputError("a fit needs constants. Name at least one.")
        if isinstance(constants, Mapping):
            constants = [name + ("=" + ":".join(map(as_text, bounds)) if bounds else "")
                         for name, bounds in constants.items()]
        with self._scratch() as scratch:
            folder = Path(output or scratch / "output")
            try:
                self._call(["fit", *self._input(parameters, settings, libraries, scratch),
                            f"--output={folder}", f"--constants={as_text(constants)}",
                            *["--quiet"] * quiet], print)
            except KeyboardInterrupt as stop:  # the folder may be about to go
                if best := values_of(read_json(folder / "fit.json")):
                    stop.args = (f"The best constants so far are {best}.",)
                raise
            return Result(folder, keep_files=output is not None)

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """A folder that all ranks see. It stays if an error names results that are in it."""
        size, rank = self._core()._size_and_rank()
        made = ""
        if rank == 0:  # other machines may not see this one's temporary folder
            made = tempfile.mkdtemp(prefix="multirate-", dir=os.getcwd() if size > 1 else None)
            Path(made, DICTIONARY).touch()
        folder, stays = Path(self._core()._from_first_rank(made)), False
        try:
            yield folder
        except SolverError as error:
            stays = str(folder / "output") in str(error)
            raise
        finally:
            self._core()._from_first_rank("")  # all have read what they need
            if made and not stays:
                shutil.rmtree(made, ignore_errors=True)

    @staticmethod
    def _input(parameters: Parameters, settings: Optional[Settings], libraries: Sequence[Folder],
               scratch: Path) -> list[str]:
        if isinstance(parameters, Mapping):
            file, entries = scratch / DICTIONARY, as_file(parameters)
        else:
            file, entries = Path(parameters), []
        return [os.path.abspath(file) if str(file).startswith("-") else str(file),
                *(f"--set={path}={as_text(value)}"
                  for path, value in [*entries, *flatten(settings or {})]),
                *(f"--load={os.path.abspath(library)}" for library in libraries)]

    def _call(self, words: list[str], say: Callable[[str], None]) -> None:
        def text(data: bytes) -> str:
            said, file = data.decode(errors="replace"), words[1]
            if Path(file).name != DICTIONARY:
                return said
            return said.replace(f"{file} (--set)", file).replace(file, "the dictionary")

        error, message, warned = self._core()._call(words, lambda line: say(text(line)))
        for warning in dict.fromkeys(warned):
            warnings.warn(text(warning), MultirateWarning, stacklevel=3)
        if error:
            kinds = {"InputError": InputError, "SolverError": SolverError}
            raise kinds.get(error, RuntimeError)(text(message))


def offer(module: Any) -> None:
    """Completes a compiled module: see multirate/app/python.h."""
    commands = Commands(lambda: module)
    for name in "run", "check", "study", "fit":
        setattr(module, name, getattr(commands, name))
    module.load = load
