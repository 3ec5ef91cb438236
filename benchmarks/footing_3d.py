"""A square footing that is pushed into Mohr-Coulomb ground, against CalculiX.

Both programs read the same quadratic tetrahedra and take the same ten steps. A quarter is meshed.
"""

import itertools
import os
import subprocess
import tempfile
import time
from pathlib import Path

from runs import run

WIDTH, FOOTING, SETTLEMENT, STEPS = 4.0, 1.0, 0.01, 10
YOUNG, POISSON, COHESION, FRICTION = 1e5, 0.3, 30.0, 20.0
EDGES = ((0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3))


def mesh_deck(n: int) -> str:
    """Each of n³ cubes is cut into six tetrahedra. Nodes lie on a grid of half its spacing."""
    side = 2 * n + 1
    grid = list(itertools.product(range(side), repeat=3))
    number = {node: k + 1 for k, node in enumerate(grid)}
    lines = ["*NODE, NSET=nodes"]
    lines += [f"{number[node]}, " + ", ".join(f"{WIDTH * i / (2 * n):.8f}" for i in node)
              for node in grid]
    lines.append("*ELEMENT, TYPE=C3D10, ELSET=ground")
    cells = itertools.product(itertools.product(range(0, 2 * n, 2), repeat=3),
                              itertools.permutations(range(3)))
    for k, (corner, axes) in enumerate(cells):
        nodes = [tuple(corner[d] + 2 * (d in axes[:step]) for d in range(3)) for step in range(4)]
        if (axes[1] - axes[0]) % 3 == 2:
            nodes[1], nodes[2] = nodes[2], nodes[1]
        nodes += [tuple((i + j) // 2 for i, j in zip(nodes[a], nodes[b])) for a, b in EDGES]
        lines.append(", ".join(map(str, [k + 1, *(number[node] for node in nodes)])))
    top, edge = side - 1, round(2 * n * FOOTING / WIDTH)
    sets = {"xsides": [node for node in grid if node[0] in (0, top)],
            "ysides": [node for node in grid if node[1] in (0, top)],
            "base": [node for node in grid if node[2] == 0],
            "footing": [node for node in grid if node[2] == top and max(node[:2]) <= edge]}
    for name, members in sets.items():
        lines += [f"*NSET, NSET={name}", *(str(number[node]) for node in members)]
    return "\n".join(lines) + "\n"


def calculix(folder: Path, limit: float) -> str:
    """Its time and bearing force, or how far it came within the limit."""
    (folder / "job.inp").write_text(f"""*INCLUDE, INPUT=mesh.inp
*MATERIAL, NAME=soil
*ELASTIC
{YOUNG}, {POISSON}
*MOHR COULOMB
{FRICTION}, {FRICTION}
*MOHR COULOMB HARDENING
{COHESION}, 0.
{COHESION}, 10.
*SOLID SECTION, ELSET=ground, MATERIAL=soil
*BOUNDARY
xsides, 1, 1
ysides, 2, 2
base, 3, 3
*STEP
*STATIC
{1 / STEPS}, 1., 1e-3, {1 / STEPS}
*BOUNDARY
footing, 3, 3, {-SETTLEMENT}
*NODE PRINT, NSET=footing, TOTALS=ONLY
RF
*END STEP
""")
    start = time.perf_counter()
    try:
        subprocess.run(["ccx", "job"], cwd=folder, stdout=subprocess.DEVNULL, timeout=limit,
                       env={**os.environ, "OMP_NUM_THREADS": "1"}, check=False)
    except subprocess.TimeoutExpired:
        print("CalculiX was stopped.")
    seconds = time.perf_counter() - start
    steps = (folder / "job.sta").read_text().splitlines()[2:]
    reached = float(steps[-1].split()[4]) if steps else 0
    if reached < 1:
        return f"{seconds:.1f} s for {reached:.0%} of the settlement"
    return f"{seconds:.1f} s, bearing {-float((folder / 'job.dat').read_text().split()[-1]):.1f}"


def yielding_footing(sizes: tuple[int, ...] = (8, 16), patience: float = 6) -> None:
    """CalculiX, as `ccx` on the PATH, gets `patience` times as long as Multirate took."""
    for n in sizes:
        with tempfile.TemporaryDirectory() as name:
            mesh = Path(name) / "mesh.inp"
            mesh.write_text(mesh_deck(n))
            ours = run("footing_3d", {"Mesh/File": mesh})
            seconds = ours["seconds"]["total"]
            print(f"{3 * (2 * n + 1) ** 3} unknowns: Multirate {seconds:.1f} s,",
                  f"bearing {ours['goals']['bearing']:.1f}", flush=True)
            print("CalculiX", calculix(Path(name), max(patience * seconds, 120)), flush=True)
