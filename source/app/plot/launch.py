"""Runs the package from the arguments: the folder, what to draw, and each module's name and text.

The library holds these texts, so that it needs no installed files.
"""

import sys

NO_MATPLOTLIB = 3


def launch(folder: str, what: str, *modules: str) -> int:
    sys.path[:] = filter(None, sys.path)  # with -c, the working folder would come first
    from pathlib import Path
    from types import ModuleType

    sys.modules["plot"] = ModuleType("plot")
    for name, text in zip(modules[::2], modules[1::2]):
        module = sys.modules[f"plot.{name}"] = ModuleType(f"plot.{name}")
        module.__package__ = "plot"
        try:
            exec(compile(text, f"plot/{name}.py", "exec"), vars(module))
        except ImportError:
            return NO_MATPLOTLIB
    return int(sys.modules["plot.main"].main(Path(folder), what))


if __name__ == "__main__":
    sys.exit(launch(*sys.argv[1:]))
