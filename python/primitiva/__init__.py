"""Integrals, differential equations and exact finite-element loads, from trained antiderivatives.

The keywords of `integrate`, `fit`, `solve` and `bench` are the long options of the program, and the
attributes of their results are the keys of its replies. A result holds to its tolerance, or raises.

>>> import numpy as np
>>> import primitiva
>>> round(primitiva.integrate("sin(x)/x", (0, np.inf)).value, 9)
1.570796327
>>> r = primitiva.solve(equation="u'' + exp(u) = 0", domain=(0, 1), left="u = 0", right="u = 0")
>>> round(r["u"](0.5), 8)
0.14053921
"""

# NumPy comes first, so that conda's C++ runtime is loaded, and not the system's older one.
import numpy  # noqa: F401

from . import _core
from ._cells import Cells, Loads, PointLoad, ScanPath
from ._commands import bench, fit, integrate, solve
from ._errors import Error, Inaccurate, ResultWarning
from ._integrators import LoadIntegrator
from ._models import Antiderivative, BoxModel, ComplexModel, Family, Model, RadialModel, load
from ._profiles import fit_image, fit_radial
from ._results import Benchmark, Integral, Result
from ._solutions import Function, Solution

__version__: str = _core.version
__all__ = [
    "Antiderivative", "Benchmark", "BoxModel", "Cells", "ComplexModel", "Error", "Family",
    "Function", "Inaccurate", "Integral", "LoadIntegrator", "Loads", "Model", "PointLoad",
    "RadialModel", "Result", "ResultWarning", "ScanPath", "Solution", "bench", "fit", "fit_image",
    "fit_radial", "integrate", "load", "solve",
]

# Tracebacks and pickles then show the names that stay.
for _name in __all__:
    globals()[_name].__module__ = __name__
