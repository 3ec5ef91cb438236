"""tank.prm as an expert in FEniCSx would solve it, for comparing speed.

It takes Taylor-Hood elements and backward Euler on the pressure's 48 steps. CHOLMOD factorises the
elasticity once. Each step runs conjugate gradients on the pressure's Schur complement from an
extrapolated guess, with the fixed-stress matrix as the preconditioner.

The argument is the mesh. It prints JSON: the seconds without the compilation of the forms, the peak
memory, and the settlement at each step's end. It needs python3-dolfinx and python3-meshio.
"""

import json
import resource
import sys
import time
from typing import Any, Callable

import numpy as np
import ufl
from dolfinx import fem
from petsc4py import PETSc
from tank_site import STEPS, STORAGE, Site


def inverse(matrix: Any) -> Callable[[Any], Any]:
    solver = PETSc.KSP().create()
    solver.setOperators(matrix)
    solver.setType("preonly")
    solver.getPC().setType("cholesky")
    solver.getPC().setFactorSolverType("cholmod")

    def apply(b: Any) -> Any:
        x = b.duplicate()
        solver.solve(b, x)
        return x
    return apply


class Consolidation:
    """The displacement is `drained` + `swelling`, of which the second answers to the pressure."""

    def __init__(self, forms: list[Any], load: Any, supports: list[Any], drains: Any) -> None:
        matrices = [fem.petsc.assemble_matrix(form, [*supports, drains]) for form in forms]
        for matrix in matrices:
            matrix.assemble()
        stiffness, self.divergence, self.storage, self.flow, self.fixed_stress = matrices
        force = fem.petsc.assemble_vector(load)
        fem.petsc.set_bc(force, supports)
        self.deform = inverse(stiffness)
        self.drained = self.deform(force)
        self.enough = 1e-14 * force.dot(self.drained)
        self.pressure, self.swelling = self.storage.createVecLeft(), 0 * force
        self.content = self.pressure.copy()

    def step(self, diffusion: Any, precondition: Callable[[Any], Any]) -> None:
        residual = (self.content - diffusion * self.pressure
                    - self.divergence * (self.drained + self.swelling))
        direction = precondition(residual)
        size, push = residual.dot(direction), self.drained.duplicate()
        while size > self.enough:
            self.divergence.multTranspose(direction, push)
            response = self.deform(push)
            image = diffusion * direction + self.divergence * response
            length = size / direction.dot(image)
            self.pressure.axpy(length, direction)
            self.swelling.axpy(length, response)
            residual.axpy(-length, image)
            better = precondition(residual)
            size, before = residual.dot(better), size
            direction = better + size / before * direction
        self.content = (self.storage * self.pressure
                        + self.divergence * (self.drained + self.swelling))

    def history(self, entry: int) -> list[float]:
        values, earlier = [], (self.pressure.copy(), self.swelling.copy())
        for index, length in enumerate(STEPS.tolist()):
            if index == 0 or length != STEPS[index - 1]:
                diffusion = self.storage + length * self.flow
                precondition = inverse(diffusion + self.fixed_stress)
            ahead = float(length / STEPS[index - 1]) if index > 1 else 0
            now = (self.pressure, self.swelling)
            self.pressure, self.swelling = (a + ahead * (a - b) for a, b in zip(now, earlier))
            earlier = now
            self.step(diffusion, precondition)
            values.append(-self.drained[entry] - self.swelling[entry])
        return values


def main() -> None:
    site = Site(sys.argv[1])
    solid = fem.VectorFunctionSpace(site.mesh, ("P", 2))
    fluid = fem.FunctionSpace(site.mesh, ("P", 1))
    u, v = ufl.TrialFunction(solid), ufl.TestFunction(solid)
    p, q = ufl.TrialFunction(fluid), ufl.TestFunction(fluid)
    forms = [fem.form(integrand * ufl.dx(degree=2)) for integrand in (
        site.elastic(u, v), q * ufl.div(u), STORAGE * p * q,
        site.mobility * ufl.dot(ufl.grad(p), ufl.grad(q)), p * q / (site.lam + 2 * site.mu))]
    load = fem.form(-100 * v[2] * site.tank)
    centre = int(np.argmin(np.linalg.norm(solid.tabulate_dof_coordinates(), axis=1)))

    start = time.perf_counter()
    ground = Consolidation(forms, load, site.supports(solid), site.drains(fluid))
    settlements = ground.history(3 * centre + 2)
    print(json.dumps({"seconds": time.perf_counter() - start, "settlements": settlements,
                      "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 977}))


if __name__ == "__main__":
    main()
