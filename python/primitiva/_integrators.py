"""Load integrators that are written in Python."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arrays import floats, shaped, vector
from ._errors import Error

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._types import Floats


class LoadIntegrator(ABC):
    """The base of an integrator of your own, for `solve`, `bench` and `Cells` of lines.

    Pass an instance as `integrator`. Or pass a class or a function that makes one from `(f, domain)`:
    it is called for each source, and `bench` times it as the set-up. The error estimate measures the
    moments against the problem's f, or on halved cells if the problem has none.

    >>> class Midpoint(primitiva.LoadIntegrator):
    ...     def moments(self, nodes, degree):
    ...         moments = np.zeros((len(nodes) - 1, degree + 1))
    ...         moments[:, 0] = np.cos(nodes[:-1] + nodes[1:]) * np.diff(nodes)
    ...         return moments
    >>> primitiva.solve(case=15, nodes=1001, integrator=Midpoint()).max_error < 1e-6
    True
    """

    @abstractmethod
    def moments(self, nodes: Floats, degree: int) -> ArrayLike:
        """M[i, k] = ∫ f P_k(s) dx over the cell from nodes[i] to nodes[i + 1], for k up to `degree`.

        P_k is Legendre's polynomial, and s maps the cell to [-1, 1]. A rule of n points must give 0
        from k = n on. It is called on parts of large meshes, and on the error estimate's own meshes.
        """

    def landmarks(self, lo: float, hi: float) -> ArrayLike:
        """Where f jumps or peaks. It is asked only if the problem has no f of its own."""
        return ()


class CheckedRule:
    """Gives the extension what a `LoadIntegrator` returns, in the extension's layout."""

    def __init__(self, integrator: LoadIntegrator) -> None:
        self.integrator = integrator
        self.name = type(integrator).__name__

    def moments(self, nodes: Floats, degree: int) -> Floats:
        shape = (len(nodes) - 1, degree + 1)
        lo, hi = nodes[0], nodes[-1]
        moments = floats(self.integrator.moments(nodes, degree), f"the moments of {self.name}")
        if moments.shape != shape:
            raise Error(f"{self.name}.moments must give the shape {shape}, of cells by degree + 1, "
                        f"not {moments.shape}")
        if not np.isfinite(moments).all():
            raise Error(f"{self.name} gave a moment that is not finite between x = {lo} and {hi}")
        return np.ascontiguousarray(moments.T)

    def landmarks(self, lo: float, hi: float) -> Floats:
        points = vector(self.integrator.landmarks(lo, hi), f"the landmarks of {self.name}")
        return np.array(sorted({x for x in points.tolist() if lo < x < hi}), float)


def own_integrator(given: Any, taken: list[str]) -> _core.OwnIntegrator:
    """Its name is none of those that are `taken`, and is added to them."""
    if not (isinstance(given, LoadIntegrator) or callable(given)):
        raise Error("an integrator is a name, a primitiva.LoadIntegrator, or a function that makes "
                    f"one from (f, domain), not {type(given).__name__}")
    stem = getattr(given, "__name__", type(given).__name__)
    # The name goes into CSV files, where it must stay one field of plain text.
    stem = stem if stem.isidentifier() else "own"
    name = next(name for name in (stem, *(f"{stem}{n + 2}" for n in range(len(taken))))
                if name not in taken)
    taken.append(name)

    def make(source: _core.Source, lo: float, hi: float) -> CheckedRule:
        def f(x: ArrayLike) -> Any:
            points = floats(x, "x")
            return shaped(source.values(points), points.shape)

        made = given if isinstance(given, LoadIntegrator) else given(f, (lo, hi))
        if not isinstance(made, LoadIntegrator):
            raise Error(f"{stem} must return a primitiva.LoadIntegrator, not {type(made).__name__}")
        return CheckedRule(made)

    return _core.OwnIntegrator(name, make)
