"""What all pictures share: the style, the tables and saving."""

import csv
import os
import re
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

matplotlib.rcParams.update({"font.size": 10, "axes.grid": True, "grid.alpha": 0.3,
                            "axes.formatter.limits": (-3, 4), "axes.formatter.use_mathtext": True})

Row = dict[str, str]
SOFTWARE = "Multirate"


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


def may_replace(file: Path) -> bool:
    """Whether it is missing, or has the mark by which output/result_files.cc knows it too."""
    if file.is_symlink() or not file.is_file():
        return not os.path.lexists(file)
    with file.open("rb") as stream:
        return b"tEXtSoftware\0" + SOFTWARE.encode() in stream.read(1024)


def save(figure: Figure, wanted: Path) -> None:
    """A picture of the user keeps its name, and ours gets a number."""
    file, number = wanted, 1
    while not may_replace(file):
        number += 1
        file = wanted.with_stem(f"{wanted.stem}-{number}")
    figure.savefig(file, dpi=150, bbox_inches="tight", metadata={"Software": SOFTWARE})
    print(f"Drew {file}")
