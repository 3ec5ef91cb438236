"""What all pictures share: the style, the tables and saving."""

import csv
import re
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

matplotlib.rcParams.update({"font.size": 10, "axes.grid": True, "grid.alpha": 0.3,
                            "axes.formatter.limits": (-3, 4), "axes.formatter.use_mathtext": True})

Row = dict[str, str]


def plain(name: str) -> str:
    """A user's name as a label: never mathematics, and never hidden from a legend."""
    name = re.sub(r"^'(?=[-=+@])", "", name)  # it only keeps a spreadsheet from running the name
    return (" " if name.startswith("_") else "") + name.replace("$", r"\$")


def read_rows(file: Path) -> list[Row]:
    with file.open(newline="", encoding="utf-8") as stream:
        return [row for row in csv.DictReader(stream) if None not in row.values()]


def grouped(rows: list[Row], column: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[column], []).append(row)
    return groups


def numbers(rows: list[Row], column: str) -> Any:
    return np.array([float(row[column] or "nan") for row in rows])


def save(figure: Figure, file: Path) -> None:
    figure.savefig(file, dpi=150, bbox_inches="tight")
    print(f"Drew {file}")
