"""Cold injection: three clocks against equal ones, by their error and their time."""

from typing import Any

from runs import PRESSURE, run

TEMPERATURE = "Time/temperature/Steps per slab"


def error(summary: Any, reference: Any, column: str) -> float:
    """The largest at the ends of the half years, over the range of the reference."""
    def half_years(probes: Any) -> list[float]:
        half = 365.25 * 86400 / 2
        return [value for time, value in zip(probes["time"], probes[column])
                if abs(time / half - round(time / half)) < 1e-9]

    values, exact = half_years(summary["probes"]), half_years(reference["probes"])
    return max(abs(a - b) for a, b in zip(values, exact, strict=True)) / (max(exact) - min(exact))


def compare(case: str, years: int, settlement: str, steps: tuple[int, ...]) -> None:
    """The reference has twice the most steps."""
    def own(n: int, more: dict[str, object]) -> Any:
        return run(case, {PRESSURE: n, TEMPERATURE: n, **more})

    reference = own(2 * max(steps), {"Solver/Balance tolerance": 2e-4})
    for n in steps:
        equal = run(case, {"Time/Slabs": years * n, PRESSURE: 1, TEMPERATURE: 1})
        for label, summary in ((f"1:{n}:{n}", own(n, {})), (f"{n}:{n}:{n}", equal)):
            errors = (f"{column} {error(summary, reference, column):.1e}"
                      for column in ("aquifer.pressure", "aquifer.temperature", settlement))
            print(f"{label:10} {summary['seconds']['total']:6.2f} s", *errors, sep=", ", flush=True)


def heat() -> None:
    compare("cold_injection", 10, "top.displacement_y", (4, 8))


def heat_3d() -> None:
    compare("cold_injection_3d", 4, "top.displacement_z", (4, 8))
