"""The command `multirate plot`, which saves the pictures of a folder."""

import argparse
import csv
import logging
import math
import sys
import warnings
import zlib
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

from ..result import Result, Study
from . import clocks, cycles, fields, lines, mesh, probes, study
from .common import Figure, save

DAMAGED, WRONG_OPTIONS = 1, 2


def number(text: str, option: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ValueError(f"{option} needs a number in place of '{text}'.")


def draw_snapshot(result: Result, asked: argparse.Namespace) -> int:
    try:
        time = number(asked.time, "--time") if asked.time else None
        figure = fields(result, asked.fields.split(",") if asked.fields else (), time=time,
                        slice=asked.slice,
                        window=asked.window if asked.window in (None, "all")
                        else [number(each, "--window") for each in asked.window.split(",")],
                        deformed=asked.deformed if asked.deformed in (None, "auto")
                        else number(asked.deformed, "--deformed"))
    except ValueError as error:
        print(f"Cannot draw the fields: {error}", file=sys.stderr)
        return WRONG_OPTIONS
    taken = result.snapshot(time).time
    if time is not None and not math.isclose(taken, time, rel_tol=1e-5):
        print(f"The nearest snapshot is at t = {taken:.6g}. Output/Times gives others.")
    save(figure, asked.folder / "fields.png")
    return 0


def draw(asked: argparse.Namespace) -> int:
    folder = asked.folder
    if (folder / "study.csv").exists():
        save(study(Study(folder)), folder / "study.png")
    if asked.study or not (folder / "probes.csv").exists():
        return 0
    result = Result(folder)
    estimated = bool(result.times) and "estimate" in result.snapshot().cell_data
    drawings: dict[Callable[[Result], Figure], object] = {
        probes: len(result.probes) > 1, lines: result.lines, clocks: result.steps,
        cycles: len(result.cycles.get("goal", ())), mesh: estimated}
    for drawing, is_there in drawings.items():
        if is_there:
            save(drawing(result), folder / f"{drawing.__name__}.png")
    chosen = asked.time or asked.fields or asked.window or asked.slice or asked.deformed
    return draw_snapshot(result, asked) if result.times or chosen else 0


def main(words: list[str]) -> int:
    """Takes the options that the program has checked, and returns the exit status."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--study", action="store_true")
    for option in "--time", "--fields", "--window", "--slice", "--deformed":
        parser.add_argument(option)
    asked = parser.parse_args(words)
    warnings.simplefilter("ignore")  # such as of a letter that the font lacks
    logging.disable(logging.WARNING)
    try:
        return draw(asked)
    except (OSError, ValueError, LookupError, TypeError, ArithmeticError, StopIteration,
            csv.Error, zlib.error, ElementTree.ParseError) as error:
        reason = error if isinstance(error, OSError) else repr(error)
        print(f"Cannot draw {asked.folder}: {reason}", file=sys.stderr)
        return DAMAGED
