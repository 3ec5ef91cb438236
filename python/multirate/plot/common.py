"""What all pictures share: the style, labels and saving."""

import functools
import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import matplotlib.figure
import numpy as np

STYLE = {"font.size": 10, "axes.grid": True, "grid.alpha": 0.3, "axes.formatter.useoffset": False,
         "axes.formatter.limits": (-3, 4), "axes.formatter.use_mathtext": True}
SOFTWARE = "Multirate"


class Figure(matplotlib.figure.Figure):  # type: ignore[misc]
    """One that pyplot does not keep alive, and that a notebook shows all the same."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png", bbox_inches="tight")
        return stream.getvalue()


Drawing = TypeVar("Drawing", bound=Callable[..., Figure])


def styled(drawing: Drawing) -> Drawing:
    """Draws in our style, and leaves that of the user's other figures alone."""
    @functools.wraps(drawing)
    def draw(*arguments: Any, **options: Any) -> Figure:
        with matplotlib.rc_context(STYLE), np.errstate(all="ignore"):
            return drawing(*arguments, **options)
    return cast(Drawing, draw)


def plain(name: str) -> str:
    """A user's name as a label: never mathematics, and never hidden from a legend."""
    return (" " if name.startswith("_") else "") + name.replace("$", r"\$")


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
