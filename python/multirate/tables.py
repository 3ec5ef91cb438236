"""Reads the CSV files that a run writes."""

import csv
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = dict[str, NDArray[Any]]


def unguarded(name: str) -> str:
    """Without the mark that only keeps a spreadsheet from running the name."""
    return re.sub(r"^'(?=[-=+@])", "", name)


def read_table(file: Path, names: tuple[str, ...] = ()) -> Table:
    """An array for each column: of text for `names`, and otherwise of numbers, with NaN for an
    empty field. A missing file has no columns, and a row that was cut off is left out."""
    if not file.exists():
        return {}
    with file.open(newline="", encoding="utf-8") as stream:
        header, *rows = list(csv.reader(stream)) or [[]]
    rows = [row for row in rows if len(row) == len(header)]
    return {unguarded(key): np.array([unguarded(row[i]) for row in rows], dtype=str) if key in names
            else np.array([float(row[i] or "nan") for row in rows]) for i, key in enumerate(header)}


def grouped(table: Table, column: str) -> dict[Any, Table]:
    """The rows of each value in a column, in the order in which the values first appear."""
    return {value: {key: values[table[column] == value] for key, values in table.items()
                    if key != column}
            for value in dict.fromkeys(table.get(column, np.empty(0)).tolist())}
