"""The mesh, the materials and the conditions of tank.prm, for the peers in FEniCSx."""

from typing import Any

import meshio
import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI

END, STORAGE = 3650, 1 / 4e6
STEPS = np.repeat(1.6 ** np.arange(12), 4)
STEPS *= END / STEPS.sum()


class Site:
    def __init__(self, file: str) -> None:
        data = meshio.read(file)
        self.mesh = mesh.create_mesh(MPI.COMM_WORLD, data.get_cells_type("tetra"), data.points,
                                     ufl.Mesh(ufl.VectorElement("P", "tetrahedron", 1)))
        young, poisson = self.layered(15000, 2000, 80000), self.layered(0.3, 0.4, 0.3)
        self.mobility = self.layered(1e-2, 1e-4, 10) / 9.81
        self.mu = young / 2 / (1 + poisson)
        self.lam = young * poisson / (1 + poisson) / (1 - 2 * poisson)
        tank = self.faces(lambda x: (x[2] > -1e-6) & (np.hypot(x[0], x[1]) < 12.001))
        tags = mesh.meshtags(self.mesh, 2, tank, 1)
        self.tank = ufl.Measure("ds", self.mesh, subdomain_data=tags)(1)

    def layered(self, crust: float, clay: float, sand: float) -> Any:
        cellwise = fem.FunctionSpace(self.mesh, ("DG", 0))
        depth = -cellwise.tabulate_dof_coordinates()[:, 2]
        function = fem.Function(cellwise)
        function.x.array[:] = np.select([depth < 2, depth < 12], [crust, clay], sand)
        return function

    def faces(self, where: Any) -> Any:
        return np.sort(mesh.locate_entities_boundary(self.mesh, 2, where))

    def zero(self, space: Any, axis: int, *planes: float) -> Any:
        faces = self.faces(lambda x: sum(abs(x[axis] - plane) < 1e-6 for plane in planes) > 0)
        return fem.dirichletbc(0.0, fem.locate_dofs_topological(space, 2, faces), space)

    def supports(self, space: Any) -> list[Any]:
        return [*(self.zero(space.sub(axis), axis, 0, 60) for axis in range(2)),
                *(self.zero(space.sub(axis), 2, -25) for axis in range(3))]

    def drains(self, space: Any) -> Any:
        return self.zero(space, 2, 0, -25)

    def elastic(self, u: Any, v: Any) -> Any:
        strains = ufl.inner(ufl.sym(ufl.grad(u)), ufl.sym(ufl.grad(v)))
        return 2 * self.mu * strains + self.lam * ufl.div(u) * ufl.div(v)
