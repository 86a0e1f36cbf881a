"""A laser crosses an insulated plate, in FEniCSx on one process. Lengths are in mm.

The beam is narrower than a cell. The plate must hold all of its energy, which it does with
Primitiva's loads, and does not with those of the usual quadrature.
"""

from pathlib import Path
from typing import Any

import dolfinx
import meshio
import numpy as np
import primitiva
import ufl
from dolfinx import fem
from dolfinx.fem.petsc import assemble_matrix
from mpi4py import MPI
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import factorized

POWER, RADIUS, DEPTH = 50.0, 0.1, 0.05  # W, mm and mm
CAPACITY, CONDUCTIVITY = 3.9e-3, 0.02  # Of steel, in J/(mm³ K) and W/(mm K)
START, TRAVEL = np.array([2.0, 0.1, 0.0]), np.array([0.3, 0.0, 0.0])  # The second is for one step.
STEP, N_STEPS = 0.01, 20
PEAK = POWER / (np.pi * RADIUS**2 * DEPTH)

plate = meshio.read(Path(__file__).with_name("plate.msh"))
arrays = {"cells": plate.cells_dict["tetra"].astype(np.int64), "x": plate.points}
if dolfinx.__version__.startswith("0.5."):  # Debian 12's release
    element = ufl.VectorElement("Lagrange", "tetrahedron", 1)
    mesh = dolfinx.mesh.create_mesh(MPI.COMM_SELF, domain=ufl.Mesh(element), **arrays)
    space = fem.FunctionSpace(mesh, ("Lagrange", 1))
    dofs = space.dofmap.list.array.reshape(-1, 4)
else:
    import basix.ufl
    element = basix.ufl.element("Lagrange", "tetrahedron", 1, shape=(3,))
    mesh = dolfinx.mesh.create_mesh(MPI.COMM_SELF, e=ufl.Mesh(element), **arrays)
    space = fem.functionspace(mesh, ("Lagrange", 1))
    dofs = space.dofmap.list


def matrix_of(form: Any) -> Any:
    matrix = assemble_matrix(fem.form(form))
    matrix.assemble()
    return csr_matrix(matrix.getValuesCSR()[::-1])


u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
storage = matrix_of(CAPACITY * u * v * ufl.dx)
conduction = matrix_of(CONDUCTIVITY * ufl.inner(ufl.grad(u), ufl.grad(v)) * ufl.dx)
advance = factorized((storage + STEP * conduction).tocsc())

# FEniCSx numbers the unknowns anew, so the cells are made from its numbers and not from the file's.
cells = primitiva.Cells(space.tabulate_dof_coordinates(), dofs, "tetra")
beam = primitiva.fit("exp(-x^2 - y^2 + z)", [(-6, 6), (-6, 6), (-30, 0)])


def exact_loads(n: int) -> Any:
    return cells.loads(beam, shift=START + n * TRAVEL, travel=TRAVEL,
                       stretch=(RADIUS, RADIUS, DEPTH), factor=PEAK)


centre = fem.Constant(mesh, START.copy())
x, y, z = (ufl.SpatialCoordinate(mesh)[i] - centre[i] for i in range(3))
heating = fem.form(PEAK * ufl.exp(-(x**2 + y**2) / RADIUS**2 + z / DEPTH) * v * ufl.dx)


def quadrature_loads(n: int) -> Any:
    centre.value[:] = START + (n + 0.5) * TRAVEL
    return fem.assemble_vector(heating).array.copy()


for name, loads in (("Primitiva", exact_loads), ("FEniCSx", quadrature_loads)):
    rise = np.zeros(storage.shape[0])
    for n in range(N_STEPS):
        rise = advance(storage @ rise + STEP * loads(n))
    share = (storage @ rise).sum() / (POWER * STEP * N_STEPS)
    print(f"{name}: the plate holds {share:.10f} of the energy, and warms by {rise.max():.0f} K")
