"""Draws what a run or a study wrote."""

import csv
import sys
import zlib
from pathlib import Path
from xml.etree import ElementTree

from .curves import draw_clocks, draw_cycles, draw_probes
from .fields import draw_fields
from .study import draw_study


def main(folder: Path, what: str) -> int:
    """`what` is `all` or `study`. Returns the exit status."""
    drawings = {"study.csv": draw_study}
    if what == "all":
        drawings |= {"probes.csv": draw_probes, "steps.csv": draw_clocks,
                     "cycles.csv": draw_cycles, "solution.pvd": draw_fields}
    status = 0
    for name, draw in drawings.items():
        try:
            if (folder / name).exists():
                draw(folder)
        except (OSError, ValueError, LookupError, TypeError, ArithmeticError, StopIteration,
                csv.Error, zlib.error, ElementTree.ParseError) as error:
            reason = error if isinstance(error, OSError) else repr(error)
            print(f"Cannot draw {folder / name}: {reason}", file=sys.stderr)
            status = 1
    return status
