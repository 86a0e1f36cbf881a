"""Exact loads on a mesh that is held as arrays."""

from __future__ import annotations

from copy import deepcopy
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arrays import floats, number, ranges, vector
from ._errors import Error, Inaccurate
from ._integrators import CheckedRule, LoadIntegrator
from ._models import Family, Model
from ._results import Result, checked

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._types import Floats, PlacementOptions

REPORT_KEYS = ("values", "message", "error_estimate", "deposited", "source_total", "exact_cells",
               "quadrature_cells", "quadrature_points")


def coordinates(values: Any, name: str, least: int, missing: float = 0.0) -> list[float]:
    given: list[float] = vector(values, name).tolist()
    if not least <= len(given) <= 3:
        raise Error(f"{name} needs {'3' if least == 3 else f'{least} to 3'} coordinates here, not "
                    f"{len(given)}")
    return given + [missing] * (3 - len(given))


def rotation_of(given: Any) -> list[list[float]]:
    matrix = floats(given.as_matrix() if hasattr(given, "as_matrix") else given, "rotation")
    if matrix.ndim == 0:
        return _core.rotation_about_z(float(matrix))
    if matrix.shape not in ((2, 2), (3, 3)):
        raise Error("a rotation is an angle about z, or a matrix of 2 by 2 or 3 by 3, not of the "
                    f"shape {matrix.shape}")
    rows: list[list[float]] = matrix.tolist()
    return rows if len(rows) == 3 else [[*rows[0], 0], [*rows[1], 0], [0, 0, 1]]


class PointLoad:
    """The source that is a load of the size `factor` at the point `shift`."""


class ScanPath:
    """A source's way along straight legs, each at a constant speed.

    Row i of `points` is reached at `times[i]`, and `power[i]` holds from there to the next. Two
    rows at one time make a jump, and two at one point a dwell. The source's own x points along each
    leg, and its z as near to `up` as that allows.
    """

    def __init__(self, times: ArrayLike, points: ArrayLike, power: ArrayLike = 1.0,
                 up: ArrayLike | None = None) -> None:
        at, rows, powers = vector(times, "times"), floats(points, "points"), vector(power, "power")
        if rows.ndim != 2 or len(rows) != len(at) or len(powers) not in (1, len(at)):
            raise Error(f"a path of {len(at)} times needs as many rows of points, and as many "
                        f"powers or one; it has the shapes {rows.shape} and {powers.shape}")
        self._path = _core.ScanPath(
            [(t, coordinates(row, "a point", 2), own)
             for t, row, own in zip(at, rows, np.broadcast_to(powers, len(at)))],
            None if up is None else coordinates(up, "up", 3))
        self._given = deepcopy((at, rows, powers, up))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._given


class Loads(Result):
    """The loads as `values`, with their report.

    `deposited` is what reached the mesh, and `source_total` the integral of the placed source over
    all of space. They differ where the source misses the mesh.
    """

    values: Floats
    error_estimate: float
    deposited: float
    source_total: float
    exact_cells: int
    quadrature_cells: int
    quadrature_points: int

    def __repr__(self) -> str:
        return self._shown(f"{self.deposited:.10g} ± {self.error_estimate:.2g} deposited on "
                           f"{len(self.values)} points, of {self.source_total:.10g}")


class Cells:
    """A mesh, whose test functions are the shape functions of its points.

    `points` has a row of coordinates for each point, and `connectivity` a row of indices for each
    cell. The names of the types and the order of a cell's points are meshio's. On an axisymmetric
    mesh, x is the radius r, and every integral has the weight 2πr.

    >>> cells = primitiva.Cells([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]], "triangle")
    >>> spot = primitiva.fit_radial(1 / np.pi, radius=1)
    >>> cells.loads(spot, shift=(0.2, 0.3), stretch=0.01, factor=1e4).round(9)
    array([0.5, 0.2, 0.3])
    """

    def __init__(self, points: ArrayLike, connectivity: ArrayLike, type: str,
                 axisymmetric: bool = False) -> None:
        width = _core.Cells.points_per_cell(type)
        rows = floats(points, "points")
        if rows.ndim == 1 and type.startswith("line"):
            rows = rows[:, None]
        if rows.ndim != 2 or rows.shape[1] > 3:
            raise Error(f"points needs a row of up to 3 coordinates for each point, not the shape "
                        f"{rows.shape}")
        indices = floats(connectivity, "connectivity")
        if indices.ndim != 2 or indices.shape[1] != width:
            raise Error(f"connectivity needs a row of {width} indices for each {type}, not the "
                        f"shape {indices.shape}")
        with np.errstate(invalid="ignore"):
            whole = indices.astype(np.int64)
        if (whole != indices).any():
            raise Error("connectivity must hold whole numbers")
        self._cells = _core.Cells(rows, rows.shape[1], whole, type, bool(axisymmetric))
        self._given = rows.copy(), whole, type, axisymmetric
        # A mesher writes three columns even for a line or a plane, and a point may omit the zeros.
        self._space_dimension = int(max(np.flatnonzero(rows.any(axis=0)), default=0)) + 1
        self._about = f"{len(whole)} of the type {type}, on {len(rows)} points"

    def loads(self, source: Model | PointLoad | LoadIntegrator,
              **placement: Unpack[PlacementOptions]) -> Floats:
        """∫ f φ dx for each point's test function φ, where f = factor · g(Rᵀ(x − shift) / stretch).

        g is the `source`, and R the `rotation`: a matrix, or an angle about z. With `travel`, f is
        its own mean while `shift` moves on by that vector. With a `ScanPath` as `path` and a pair
        of times as `step`, f is its mean during that step, and the others place it relative to the
        moving frame. `tol` is a share of ∫|f|.
        """
        values, message, *_ = self._fill(source, **placement)
        if message:
            raise Inaccurate(message, values)
        return values

    def report(self, source: Model | PointLoad | LoadIntegrator,
               **placement: Unpack[PlacementOptions]) -> Loads:
        """As `loads`, with what reached the mesh and an error estimate."""
        filled = self._fill(source, **placement)
        return checked(Loads({"status": "inaccurate" if filled[1] else "ok",
                              **dict(zip(REPORT_KEYS, filled))}))

    def _source_of(self, source: Any, tol: float | None) -> tuple[_core.CellSource, int]:
        """With the number of its variables. A model keeps the tables that its fills make."""
        if isinstance(source, Model) and not isinstance(source, Family):
            if tol is not None and source.dimension == 1:
                raise Error("on lines, loads are as accurate as the model, so give `tol` to fit")
            if tol not in source._sources:
                source._sources[tol] = _core.CellSource.of_model(source._model, tol)
            return source._sources[tol], source.dimension
        if isinstance(source, PointLoad):
            return _core.CellSource.of_point(), self._space_dimension
        if isinstance(source, LoadIntegrator):
            return _core.CellSource.of_rule(CheckedRule(source)), 1
        raise Error("a source is a model from fit, fit_radial, fit_image or Family.at, a PointLoad "
                    f"or a LoadIntegrator, not {type(source).__name__}")

    def _fill(self, source: Any, *, shift: Any = None, stretch: Any = None, rotation: Any = None,
              travel: Any = None, factor: Any = None, path: Any = None, step: Any = None,
              tol: Any = None, **unknown: Any
              ) -> tuple[Floats, str, float, float, float, int, int, int]:
        if unknown:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}; a source takes shift, "
                            "stretch, rotation, travel, factor, path, step and tol")
        integrator, least = self._source_of(source, None if tol is None else number(tol, "tol"))
        placement = _core.Placement()
        if shift is not None:
            placement.shift = coordinates(shift, "shift", least)
        if stretch is not None:
            factors = floats(stretch, "stretch")
            placement.stretch = (coordinates(factors, "stretch", least, 1.0) if factors.ndim else
                                 [float(factors)] * 3)
        if rotation is not None:
            placement.rotation = rotation_of(rotation)
        if travel is not None:
            placement.travel = coordinates(travel, "travel", least)
        if factor is not None:
            placement.factor = number(factor, "factor")
        if path is None and step is None:
            return self._cells.fill(integrator, [placement])
        if not isinstance(path, ScanPath) or step is None:
            raise Error("give a ScanPath as `path` together with a pair of times as `step`")
        (start, end), = ranges([step], "step")
        return self._cells.fill(integrator, path._path.placements(start, end, placement))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._given

    def __repr__(self) -> str:
        return f"<primitiva.Cells: {self._about}>"
