"""The result of `solve`, and its unknowns as functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from . import _core
from ._arrays import broadcast, shaped, snapped
from ._errors import Error
from ._results import Record, Result, keys_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._types import Floats

    Method = Callable[[_core.Snapshot, str, Floats], Floats]

# A time within this share of one that was asked for is that time, worked out in another way.
TIME_SLACK = 1e-13


class Function:
    """One unknown of a solution, as a function on arrays.

    In time, t is `until` or one of `times`, as only those hold to the tolerance. It broadcasts with
    x, and is `until` if it is left out.
    """

    def __init__(self, name: str, snapshots: list[_core.Snapshot], held: object) -> None:
        self.name = name
        self._held = held
        self._snapshots = snapshots
        self._parts = [name] if name in snapshots[0].names() else [f"re({name})", f"im({name})"]

    def __call__(self, x: ArrayLike, t: ArrayLike | None = None) -> Any:
        return self._evaluate(_core.Snapshot.values, x, t)

    def derivative(self, x: ArrayLike, t: ArrayLike | None = None) -> Any:
        """By x. At a node, it is the mean of both sides."""
        return self._evaluate(_core.Snapshot.derivatives, x, t)

    @property
    def nodes(self) -> Floats:
        """Of the mesh, at the last time."""
        return self._snapshots[-1].nodes(self._parts[0])

    def _at(self, method: Method, index: int, points: Floats) -> Any:
        snapshot = self._snapshots[index]
        try:
            real = method(snapshot, self._parts[0], points)
        except Error:
            real = None
        if real is None:
            points = snapped(points, snapshot.nodes(self._parts[0])[[0, -1]])
            real = method(snapshot, self._parts[0], points)
        if len(self._parts) == 1:
            return real
        return real + 1j * method(snapshot, self._parts[1], points)

    def _evaluate(self, method: Method, x: ArrayLike, t: ArrayLike | None) -> Any:
        if t is None:
            (points,), shape = broadcast({"x": x})
            return shaped(self._at(method, -1, points), shape)
        known = np.array([snapshot.time() for snapshot in self._snapshots])
        if known[-1] == 0:
            raise Error(f"{self.name} does not depend on t")
        (points, times), shape = broadcast({"x": x, "t": t})
        nearest = np.searchsorted((known[1:] + known[:-1]) / 2, times)
        if not (is_known := np.abs(known[nearest] - times) <= TIME_SLACK * known[nearest]).all():
            raise Error(f"{self.name} is known only at the times that were asked for; add "
                        f"{times[~is_known][0]} to `times`")
        values = np.empty(len(points), float if len(self._parts) == 1 else complex)
        order = np.argsort(nearest, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(nearest[order])) + 1):
            if len(group) > 0:
                values[group] = self._at(method, nearest[group[0]], points[group])
        return shaped(values, shape)

    def __copy__(self) -> Function:
        return self

    def __deepcopy__(self, memo: Any) -> Function:
        return self

    def __reduce__(self) -> NoReturn:
        raise Error(f"the function {self.name} of a solution cannot be pickled; pass its values, "
                    "or a model that is fitted to it")

    def __repr__(self) -> str:
        last = self._snapshots[-1]
        variables = last.variable() + (", t" if last.time() > 0 else "")
        return f"<primitiva.Function: {self.name}({variables})>"


def function_names(snapshot: _core.Snapshot) -> list[str]:
    """As they were typed, also where the snapshot has the parts re(u) and im(u)."""
    return [name[3:-1] if name.startswith("re(") else name
            for name in snapshot.names() if not name.startswith("im(")]


class Solution(Result):
    """`r["u"]` is the unknown u as a `Function`, and `r["k"]` an unknown number or a report.

    With `eigenvalue`, `r["u"]` is a list, with a function for each mode.

    The attributes `x`, `u`, `du` and the fluxes are for the points of `at`. A sweep has only
    `runs`, each of which is a solution with its `parameters`.
    """

    nodes: int
    degree: int
    integrator: str
    integrator_used: str
    x: Floats
    u: Floats
    du: Floats
    error_estimate: float
    flux_left: Floats
    flux_right: Floats
    flux_error_estimate: float
    integral: float
    min: float
    max: float
    max_error: float | None
    max_error_anywhere: float
    l2_error: float
    seconds: Record
    estimate_seconds: float
    once_seconds: float
    solution: Record
    unknowns: Record
    error_estimates: Record
    reports: Record
    report_errors: Record
    stopped_at: float | None
    stop_error_estimate: float
    eigenvalues: Any
    eigenvalue_errors: Floats
    modes: list[Record]
    mode_errors: Floats
    iterations: int
    history: list[Record]
    runs: list[Solution]
    parameters: Record

    _run = 0
    _is_unread = False

    def __init__(self, results: _core.Results, held: object,
                 run: tuple[int, Record] | None = None) -> None:
        self._held = held
        if run is not None:
            self._run, keys = run
            super().__init__(keys, results)
        elif results.is_plain():
            # Making all keys would add a fifth to a small solve, so each is made when it is read.
            self.status, self.message, self.warnings, self.written = "ok", "", [], []
            self._results, self._is_unread = results, True
        else:
            super().__init__(keys_of(results), results)
            if "runs" in self.__dict__:
                self.runs = [Solution(results, held, run) for run in enumerate(vars(self)["runs"])]

    def _keys(self) -> dict[str, Any]:
        if self._is_unread and self._results is not None:
            self.__dict__.update({**keys_of(self._results), **self.__dict__, "_is_unread": False})
        return self.__dict__

    if not TYPE_CHECKING:
        def __getattr__(self, key):
            if self._is_unread:
                try:
                    setattr(self, key, value := self._results.get(key, Record))
                    return value
                except KeyError:
                    pass
            raise AttributeError(f"this solution has no {key!r}")

    def __dir__(self) -> list[str]:
        return sorted({*dir(type(self)), *self._keys()})

    def __getstate__(self) -> dict[str, Any]:
        return {**self._keys(), "_results": None, "_held": None}

    def _snapshots(self) -> list[_core.Snapshot]:
        if hasattr(self, "runs"):
            raise Error('a sweep has a solution for each run, as in r.runs[0]["u"]')
        if self._results is None:
            raise Error("a pickled solution keeps only its values at the points of `at`")
        if self.status == "refused":
            raise Error(self.message)
        return self._results.solutions(self._run)

    def __getitem__(self, name: str) -> Any:
        for key in ("unknowns", "reports"):
            if name in getattr(self, key, ()):
                return getattr(self, key)[name]
        snapshots = self._snapshots()
        if name not in function_names(snapshots[0]):
            raise KeyError(f"{name!r} is none of the unknowns, which are {', '.join(self)}")
        if hasattr(self, "eigenvalues"):
            return [Function(name, [mode], self._held) for mode in snapshots]
        return Function(name, snapshots, self._held)

    def __iter__(self) -> Iterator[str]:
        """The names of the unknowns."""
        return iter([*function_names(self._snapshots()[0]), *getattr(self, "unknowns", ())])

    def plot(self) -> Any:
        """A Matplotlib figure of each unknown. In time, eight or more `times` also give a map."""
        if hasattr(self, "parameters"):
            raise Error("one run of a sweep has no plot; the whole sweep has one")
        return self._draw()

    def __repr__(self) -> str:
        if hasattr(self, "runs"):
            return self._shown(f"{len(self.runs)} runs over {', '.join(self.runs[0].parameters)}")
        if self.status == "refused":
            return self._shown(self.message)
        if hasattr(self, "eigenvalues"):
            shown = np.array2string(self.eigenvalues, threshold=8, max_line_width=200)
            return self._shown(f"the eigenvalues {shown}")
        first, *others = getattr(self, "solution", ["u"])
        extent = f"from {self.min:.6g} to {self.max:.6g}" if hasattr(self, "min") else "complex"
        parts = [f"{first} {extent} ± {self.error_estimate:.2g}",
                 *others, *(f"{name} = {value:.10g}"
                            for name, value in getattr(self, "unknowns", {}).items())]
        return self._shown(f"{', '.join(parts)}; {self.nodes} nodes of degree {self.degree}")
