"""A user's function as the libraries sample it: on arrays if it takes them, or point by point."""

from __future__ import annotations

import math
import sys
import weakref
from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arrays import NotReal, floats
from ._errors import Error
from ._signatures import Signature

if TYPE_CHECKING:
    from ._types import Floats

# What a function of numbers raises when it gets an array, and one of arrays when it gets a number.
NEEDS_NUMBERS = (TypeError, ValueError, AttributeError)
NEEDS_ARRAYS = (TypeError, IndexError, AttributeError)
# A value may change by this share of the largest when the other points change, as in a quadrature.
POINTWISE_SLACK = 1e-9
# How many values of an array are compared with calls at single points: many in the first array and
# where a cast to integers may have cut them, and few otherwise.
MANY_PROBES, FEW_PROBES = 16, 1
GOLDEN_SHARE = (5**0.5 - 1) / 2  # Its multiples spread evenly, and never repeat.


class Sampler(_core.Function):
    """Gives the values that the function has at single points, from arrays while those agree.

    The extension refers to it only weakly, as the garbage collector cannot follow a reference
    through C++. Whoever needs the function later must hold the sampler.
    """

    def __init__(self, function: Callable[..., Any], name: str,
                 within: tuple[float, float] | None = None) -> None:
        super().__init__(partial(Sampler.bind, weakref.proxy(self)), within)
        self.name = name
        self.result = f"the result of {name}"
        self.signature = Signature(function, name)
        self.function = function
        self.takes_arrays: bool | None = None
        if isinstance(function, np.vectorize) and not (function.otypes or function.signature):
            # It would cast all values to the type of the first.
            self.function, self.takes_arrays = function.pyfunc, False
        self.integers: Collection[str] = ()  # The parameters that were given as integers.
        self.is_complex = False  # It has given complex values, and so failed.
        self.within = within
        self.is_checked = False
        self.size = 0.0
        self.n_probes = 0

    def bind(self, parameters: dict[str, float]) -> Callable[[list[Floats]], Floats]:
        values = {name: int(parameters[name]) if name in self.integers else parameters[name]
                  for name in self.signature.taken(parameters)}
        return partial(Sampler.sample, self, values)

    def part(self, take: Callable[[Any], Any]) -> Sampler:
        """The same for the real or the imaginary part of its values."""
        function = self.function
        own = Sampler(function, self.name, self.within)
        own.function = lambda *points, **parameters: take(function(*points, **parameters))
        own.integers = self.integers
        return own

    def sample(self, parameters: dict[str, float], points: list[Floats]) -> Floats:
        try:
            return self.real_sample(parameters, points)
        except NotReal:
            self.is_complex = True
            raise

    def real_sample(self, parameters: dict[str, float], points: list[Floats]) -> Floats:
        if not self.is_checked:
            self.signature.check(len(points), parameters)
            self.is_checked = True
        function = self.function
        if parameters:
            function = partial(function, **parameters)
        if self.takes_arrays is None:
            return self.first_sample(function, points)
        values = self.on_arrays(function, points) if self.takes_arrays else None
        if values is None:
            values = self.point_by_point(function, points)
            self.takes_arrays = False
        return values

    def on_arrays(self, function: Callable[..., Any], points: list[Floats]) -> Floats | None:
        """None unless there is a value for each point, which is the one that it has alone."""
        given = function(*[x.copy() for x in points])
        values = floats(given, self.result)
        if values.shape != points[0].shape:
            return None
        if len(values) == 1 or isinstance(function, np.ufunc):
            return values
        is_whole = given is not values and np.asarray(given).dtype.kind in "iu"
        n_probes = MANY_PROBES if is_whole or self.takes_arrays is None else FEW_PROBES
        if self.takes_arrays is None:
            self.size = float(np.max(np.abs(values), initial=0, where=np.isfinite(values)))
        for _ in range(min(n_probes, len(values))):
            self.n_probes += 1
            i = int(self.n_probes * GOLDEN_SHARE % 1 * len(values))
            value, alone = float(values[i]), self.alone(function, [x[i] for x in points])
            if not (math.isclose(value, alone, rel_tol=POINTWISE_SLACK,
                                 abs_tol=POINTWISE_SLACK * self.size)
                    or math.isnan(value) and math.isnan(alone)):
                return None
        return values

    def alone(self, function: Callable[..., Any], point: list[Any]) -> float:
        """The value at one point. A function that takes only arrays gets it twice."""
        try:
            value = function(*point)
            return value if isinstance(value, float) else float(np.asarray(value).item())
        except Exception:
            pass
        pair = floats(function(*[np.array([x, x]) for x in point]), self.result)
        return float(pair[1]) if pair.shape == (2,) else math.nan

    def point_by_point(self, function: Callable[..., Any], points: list[Floats]) -> Floats:
        results = []
        for point in zip(*points):
            try:
                results.append(function(*point))
            except Exception as error:
                if sys.version_info >= (3, 11):
                    error.add_note(f"{self.name} was called at {', '.join(map(str, point))}")
                raise
        values = floats(results, self.result)
        if values.size != points[0].size:
            raise Error(f"{self.name} must give one number for each point, and gave the shape "
                        f"{values.shape[1:]} for one")
        return values

    def first_sample(self, function: Callable[..., Any], points: list[Floats]) -> Floats:
        count = len(points[0])
        failure: Exception | None = None
        try:
            # NumPy would let a function of numbers take an array of one.
            values = self.on_arrays(function, points if count > 1 else [x[[0, 0]] for x in points])
            if values is not None:
                self.takes_arrays = True if count > 2 else None
                return values[:count]
        except NEEDS_NUMBERS as error:
            failure = error
        try:
            values = self.point_by_point(function, points)
        except NEEDS_ARRAYS as error:
            if failure is None:
                raise Error(f"{self.name} must give one number for each point, which does not "
                            "depend on the other points") from error
            raise (error if isinstance(failure, TypeError) else failure) from None
        finally:
            del failure  # Its traceback holds this frame.
        self.takes_arrays = False
        return values


def quietly() -> Any:
    """The libraries look at tails and singular points, and judge what is not finite themselves."""
    return np.errstate(all="ignore")
