"""A laser crosses an insulated plate, in scikit-fem. Lengths are in mm.

The beam is narrower than a cell. The plate must hold all of its energy, which it does with
Primitiva's loads, and does not with those of the usual quadrature.
"""

from pathlib import Path
from typing import Any

import meshio
import numpy as np
import primitiva
import skfem
from scipy.sparse.linalg import factorized
from skfem.models import laplace, mass

POWER, RADIUS, DEPTH = 50.0, 0.1, 0.05  # W, mm and mm
CAPACITY, CONDUCTIVITY = 3.9e-3, 0.02  # Of steel, in J/(mm³ K) and W/(mm K)
START, TRAVEL = np.array([2.0, 0.1, 0.0]), np.array([0.3, 0.0, 0.0])  # The second is for one step.
STEP, N_STEPS = 0.01, 20
PEAK = POWER / (np.pi * RADIUS**2 * DEPTH)

plate = meshio.read(Path(__file__).with_name("plate.msh"))
tetrahedra = plate.cells_dict["tetra"]
basis = skfem.Basis(skfem.MeshTet(plate.points.T, tetrahedra.T), skfem.ElementTetP1())
storage = CAPACITY * mass.assemble(basis)
advance = factorized((storage + STEP * CONDUCTIVITY * laplace.assemble(basis)).tocsc())


def shape(x: Any, y: Any, z: Any) -> Any:
    return np.exp(-x**2 - y**2 + z)


cells = primitiva.Cells(plate.points, tetrahedra, "tetra")
beam = primitiva.fit("exp(-x^2 - y^2 + z)", [(-6, 6), (-6, 6), (-30, 0)])


def exact_loads(n: int) -> Any:
    return cells.loads(beam, shift=START + n * TRAVEL, travel=TRAVEL,
                       stretch=(RADIUS, RADIUS, DEPTH), factor=PEAK)


def quadrature_loads(n: int) -> Any:
    x, y, _ = START + (n + 0.5) * TRAVEL
    return skfem.LinearForm(lambda v, w: v * PEAK * shape(
        (w.x[0] - x) / RADIUS, (w.x[1] - y) / RADIUS, w.x[2] / DEPTH)).assemble(basis)


for name, loads in (("Primitiva", exact_loads), ("scikit-fem", quadrature_loads)):
    rise = basis.zeros()
    for n in range(N_STEPS):
        rise = advance(storage @ rise + STEP * loads(n))
    share = (storage @ rise).sum() / (POWER * STEP * N_STEPS)
    print(f"{name}: the plate holds {share:.10f} of the energy, and warms by {rise.max():.0f} K")
