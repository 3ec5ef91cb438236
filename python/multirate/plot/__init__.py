"""Pictures of a run or a study. Each function returns a figure of matplotlib."""

from .convergence import study
from .curves import clocks, cycles, lines, probes
from .painting import mesh
from .snapshots import fields

__all__ = ["clocks", "cycles", "fields", "lines", "mesh", "probes", "study"]
