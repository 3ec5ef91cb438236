"""Compares Multirate with published results.

`paper` redraws the convergence figures of Roth et al. (2024), with their points beside ours.
It fails if a heat-wave or Mandel point differs from the published one by more than 1 %, or if the
footing or the tables show other rates or conclusions than the paper does.

`fsi2` and `fsi3` run the flapping flag of Turek and Hron, and fail if it is off their values.
`clocks` goes on from the result of `fsi3`, and draws error against run time for unequal clocks.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

import reproduce_flag

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "python"))
from multirate.plot.convergence import draw_convergence  # noqa: E402

Curves = dict[str, dict[int, float]]  # by ratio and level


@dataclass(frozen=True)
class Case:
    name: str
    slabs: int  # at level 0
    quick_levels: int
    reference: float = 0
    comparable: bool = True

    @property
    def subproblems(self) -> tuple[str, str]:
        return ("fluid", "solid") if "heat" in self.name else ("displacement", "pressure")


# doc/validation.md explains the references, and why the footing is not comparable point by point.
CASES = [Case("heat_wave_1d", 4, 4),
         Case("heat_wave_2d_fluid", 50, 2, 2.485876918504151e-4),
         Case("heat_wave_2d_solid", 50, 2, 7.142768240616408e-4),
         Case("mandel", 1250, 2, 8.7262233e13),
         Case("footing", 125, 2, 1.628462e14, comparable=False)]

# The total errors of tables 1 to 3, for 25, 50, 100 and 200 slabs.
TABLES = {"1:1": [4.14e-2, 2.10e-2, 1.08e-2, 5.76e-3],
          "2:1": [4.54e-2, 2.29e-2, 1.17e-2, 6.16e-3],
          "1:2": [2.28e-2, 1.16e-2, 6.18e-3, 3.86e-3]}


def solve(case: Case, ratio: str, settings: list[str]) -> dict[str, float]:
    """The quantities that the paper plots."""
    settings = [*settings, "Output/Snapshots=0",
                *(f"Time/{name}/Steps per slab={steps}"
                  for name, steps in zip(case.subproblems, ratio.split(":")))]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([str(ROOT / "build" / "multirate"), "run",
                        str(ROOT / "parameters" / f"{case.name}.prm"), "--quiet", "--output",
                        folder, *(word for each in settings for word in ("--set", each))],
                       check=True)
        goals = json.loads((Path(folder) / "summary.json").read_text())["goals"]
    if "J" in goals:
        return {"reference J - J": case.reference - goals["J"]}
    return {"fluid nodal error": goals["fluid_error"], "solid nodal error": goals["solid_error"],
            "total nodal error": math.hypot(goals["fluid_error"], goals["solid_error"])}


def published(case: Case, levels: int) -> dict[str, Curves]:
    curves: dict[str, Curves] = {}
    with (ROOT / "scripts" / "data" / "paper_figures.csv").open() as file:
        for row in csv.DictReader(file):
            if row["case"] == case.name and int(row["level"]) < levels:
                curve = curves.setdefault(row["quantity"], {}).setdefault(row["ratio"], {})
                curve[int(row["level"])] = float(row["value"])
    return curves


def compute(case: Case, points: Curves) -> dict[str, Curves]:
    curves: dict[str, Curves] = {}
    for ratio, levels in points.items():
        for level in levels:
            settings = [f"Time/Slabs={case.slabs << level}"]
            if case.name == "heat_wave_1d":
                settings += [f"Mesh/Refinements={level}", "Goal true_error/At final time=true"]
            for quantity, value in solve(case, ratio, settings).items():
                curves.setdefault(quantity, {}).setdefault(ratio, {})[level] = value
    return curves


def draw(file: Path, slabs: int, ours: dict[str, Curves], theirs: dict[str, Curves]) -> None:
    """One row per quantity. The ratios with a finer first clock are on the left."""
    ratios = list(next(iter(ours.values())))
    sides = [[r for r in ratios if r.endswith(":1")], [r for r in ratios if r.startswith("1:")]]
    sides = [side for side in sides if len(side) > 1]
    figure = Figure(figsize=(5.4 * len(sides), 3.4 * len(ours) + 0.3), layout="constrained")
    panels = figure.subplots(len(ours), len(sides), sharey="row", squeeze=False)
    for row, (quantity, curves) in zip(panels, ours.items()):
        for axes, side in zip(row, sides):
            for index, ratio in enumerate(side):
                points = theirs[quantity][ratio]
                axes.loglog([slabs << level for level in points],
                            [abs(value) for value in points.values()], "x", color=f"C{index}",
                            markersize=9)
            draw_convergence(axes, {ratio: ([slabs << level for level in curves[ratio]],
                                            [abs(value) for value in curves[ratio].values()])
                                    for ratio in side})
        row[0].set_ylabel(quantity.replace("reference J - J", "error in J"))
    figure.suptitle("Lines: Multirate. Crosses: Roth et al. (2024).", fontsize=10)
    figure.savefig(file, dpi=110)


def first_order(curves: Curves) -> bool:
    rates = {ratio: math.log2(errors[0] / errors[1]) for ratio, errors in curves.items()}
    print("  rates:", ", ".join(f"{ratio} {rate:.2f}" for ratio, rate in rates.items()))
    return all(abs(rate - 1) < 0.1 for rate in rates.values())


def reproduce(case: Case, levels: int, folder: Path) -> bool:
    print(case.name, flush=True)
    theirs = published(case, levels)
    ours = compute(case, next(iter(theirs.values())))
    draw(folder / f"{case.name}.png", case.slabs, ours, theirs)
    if not case.comparable:
        curves = ours["reference J - J"]
        gain = curves["1:1"][0] / curves["1:16"][0]
        print(f"  16 pressure steps divide the error by {gain:.1f}")
        return first_order(curves) and gain > 14
    gaps = [(abs(ours[quantity][ratio][level] / value - 1), ratio, level)
            for quantity, curves in theirs.items() for ratio, curve in curves.items()
            for level, value in curve.items()]
    gap, ratio, level = max(gaps)
    print(f"  {len(gaps)} points, the farthest off by {gap:.2%} ({ratio}, level {level})")
    return gap <= 0.01


def reproduce_tables(folder: Path) -> bool:
    print("tables 1 to 3", flush=True)
    quantity = "total nodal error"
    settings = ["Mesh/Cells=100", "Time/fluid/Element=dG(0)", "Time/solid/Element=dG(0)"]
    ours = {ratio: {level: solve(CASES[0], ratio, [*settings, f"Time/Slabs={slabs}"])[quantity]
                    for level, slabs in enumerate((25, 50, 100, 200))} for ratio in TABLES}
    draw(folder / "tables.png", 25, {quantity: ours},
         {quantity: {ratio: dict(enumerate(errors)) for ratio, errors in TABLES.items()}})
    fluid, solid = (ours[ratio][0] / ours["1:1"][0] for ratio in ("2:1", "1:2"))
    print(f"  halving the fluid's steps leaves {fluid:.0%} of the error, the solid's {solid:.0%}")
    return first_order(ours) and solid < fluid


def main() -> int:
    parts = ("paper", "fsi2", "fsi3", "clocks")
    parser = argparse.ArgumentParser(prog="scripts/reproduce", description=__doc__)
    parser.add_argument("parts", nargs="*", default=["paper"], metavar="PART",
                        help=f"any of {', '.join(parts)}; by default paper")
    parser.add_argument("--all", action="store_true", help="run every level of the paper")
    parser.add_argument("--output", type=Path, default=Path("output/reproduce"), metavar="DIR")
    arguments = parser.parse_args()
    chosen, output = set(arguments.parts), arguments.output
    if not chosen <= set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    if "clocks" in chosen and not (output / "fsi3" / "summary.json").exists():
        chosen.add("fsi3")
    output.mkdir(parents=True, exist_ok=True)
    agree = []
    if "paper" in chosen:
        agree += [reproduce(case, 99 if arguments.all else case.quick_levels, output)
                  for case in CASES] + [reproduce_tables(output)]
    agree += [reproduce_flag.reproduce(case, output)
              for case in (reproduce_flag.FSI2, reproduce_flag.FSI3) if case.name in chosen]
    if "clocks" in chosen:
        reproduce_flag.compare_clocks(output)
    print(f"The figures are in {output}.")
    if agree:
        print("All agree with what is published." if all(agree) else "Some DIFFER from it.")
    return 0 if all(agree) else 1


if __name__ == "__main__":
    sys.exit(main())
