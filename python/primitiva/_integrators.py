"""Load integrators that are written in Python."""

from __future__ import annotations

import weakref
from abc import ABC, abstractmethod
from functools import partial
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

    Pass an instance as `integrator`. Or pass a class or a function that makes one from
    `(f, domain)`: it is called for each source, and `bench` times it as the set-up. The error
    estimate measures the moments against the problem's f, or on halved cells if none is given.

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
        """M[i, k] = ∫ f P_k(s) dx from nodes[i] to nodes[i + 1], for k up to `degree`.

        P_k is Legendre's polynomial, and s maps the cell to [-1, 1]. A rule of n points must give 0
        from k = n on. It is called on parts of large meshes, and on the error estimate's meshes.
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


class NoLoads(LoadIntegrator):
    def moments(self, nodes: Floats, degree: int) -> Floats:
        return np.zeros((len(nodes) - 1, degree + 1))


class OwnIntegrator(_core.OwnIntegrator):
    """Its name is none of those that are `taken`, and is added to them.

    As with a `Sampler`, the extension refers to it only weakly.
    """

    # Whether a source of 0 was given as such. It is None if only a problem file could tell.
    has_source: bool | None = False

    def __init__(self, given: Any, taken: list[str]) -> None:
        if not (isinstance(given, LoadIntegrator) or callable(given)):
            raise Error("an integrator is a name, a primitiva.LoadIntegrator, or a function that "
                        f"makes one from (f, domain), not {type(given).__name__}")
        stem = getattr(given, "__name__", type(given).__name__)
        # The name goes into CSV files, where it must stay one field of plain text.
        stem = stem if stem.isidentifier() else "own"
        name = next(name for name in (stem, *(f"{stem}{n + 2}" for n in range(len(taken))))
                    if name not in taken)
        taken.append(name)
        super().__init__(name, partial(OwnIntegrator.make, weakref.proxy(self)))
        self.given, self.stem = given, stem
        self.rules: list[CheckedRule] = []

    def make(self, source: _core.Source, lo: float, hi: float) -> Any:
        self.rules.append(rule := CheckedRule(self.integrator_for(source, lo, hi)))
        return weakref.proxy(rule)

    def integrator_for(self, source: _core.Source, lo: float, hi: float) -> LoadIntegrator:
        def f(x: ArrayLike) -> Any:
            points = floats(x, "x")
            return shaped(source.values(points), points.shape)

        is_instance = isinstance(self.given, LoadIntegrator)
        # The extension lets the rule stand for the source wherever that is 0.
        if self.has_source is not False and source.is_zero():
            if is_instance and self.has_source is None:
                raise Error(f"the problem file's source is 0 or missing; for {self.stem} to stand "
                            "for the source, pose the problem by keywords and give no f")
            return NoLoads()
        made = self.given if is_instance else self.given(f, (lo, hi))
        if not isinstance(made, LoadIntegrator):
            raise Error(f"{self.stem} must return a primitiva.LoadIntegrator, not "
                        f"{type(made).__name__}")
        return made
