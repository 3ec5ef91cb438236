"""The gas store, against the balance of its gas and Geertsma's nucleus of strain."""

from pathlib import Path

import numpy as np
import pytest

import multirate

PARAMETERS = Path(__file__).resolve().parent.parent.parent / "parameters"


def geertsma(x, pressure):
    """The surface along y = 0, above a box of 2000 by 1200 by 50 m at a depth of 1025 m."""
    angle = sum(2 * np.arctan(a * 600 / (1025 * np.sqrt(a ** 2 + 600 ** 2 + 1025 ** 2)))
                for a in (1000 - x, 1000 + x))
    return (1 - 0.25) / np.pi * pressure / 6000 * 50 * angle


def test_the_gas_store_at_rest_follows_geertsma():
    result = multirate.run(PARAMETERS / "gas_store.prm",
                           {"Time/End": 180, "Time/Slabs": 3, "Output/Times": 180})
    probes, line = result.probes, result.lines["surface"][180]
    gas = sum(6 * probes[f"{well}.rate"][1:].sum() for well in ("west", "slanted", "east"))
    pressure = gas / (2000 * 1200 * 50) / (0.01 + 1 / 6000)
    assert probes["reservoir.pressure"][-1] == pytest.approx(pressure, rel=0.003)
    assert probes["east.pressure"].min() == -4
    trough = geertsma(line["x"], pressure)
    assert line["displacement_z"] == pytest.approx(trough, abs=0.02 * abs(trough).max())
