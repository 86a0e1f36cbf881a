"""A user's function as the libraries sample it: on arrays if it can take them, or point by point."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arrays import floats
from ._errors import Error

if TYPE_CHECKING:
    from ._types import Floats

# What a function of numbers raises when it gets an array, and one of arrays when it gets a number.
NEEDS_NUMBERS = (TypeError, ValueError, AttributeError)
NEEDS_ARRAYS = (TypeError, IndexError, AttributeError)
# A value may change by this share of the largest when the other points change, as in a quadrature.
POINTWISE_SLACK = 1e-9


def names_taken(function: Callable[..., Any], names: Iterable[str]) -> list[str]:
    """Those of the parameters that the function's signature asks for."""
    if not names or isinstance(function, np.ufunc):
        return []
    try:
        arguments = list(inspect.signature(function).parameters.values())
    except ValueError:
        return []
    if any(argument.kind is argument.VAR_KEYWORD for argument in arguments):
        # A wrapper such as np.vectorize's takes anything, and only passes it on.
        inner = getattr(function, "pyfunc", None)
        return names_taken(inner, names) if inner is not None else list(names)
    return [argument.name for argument in arguments[1:] if argument.name in names]


class Sampler:
    """Finds out from its first calls whether the function takes arrays."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        self.function = function
        self.name = name
        self.result = f"the result of {name}"
        self.takes_arrays: bool | None = None
        self.taken: dict[tuple[str, ...], list[str]] = {}

    def bind(self, parameters: dict[str, float]) -> Callable[[list[Floats]], Floats]:
        names = tuple(parameters)
        if names not in self.taken:
            self.taken[names] = names_taken(self.function, names)
        values = {name: parameters[name] for name in self.taken[names]}
        return partial(self.sample, partial(self.function, **values) if values else self.function)

    def sample(self, function: Callable[..., Any], points: list[Floats]) -> Floats:
        if self.takes_arrays is None:
            return self.first_sample(function, points)
        values = self.on_arrays(function, points) if self.takes_arrays else None
        return values if values is not None else self.point_by_point(function, points)

    def on_arrays(self, function: Callable[..., Any], points: list[Floats]) -> Floats | None:
        """One number for many points may be a sum over them, so it is never spread."""
        values = floats(function(*[x.copy() for x in points]), self.result)
        return values if values.shape == points[0].shape else None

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
            if values is not None and count < 3:
                return values[:count]
            if values is not None and self.is_pointwise(function, points, values):
                self.takes_arrays = True
                return values
        except NEEDS_NUMBERS as error:
            failure = error
        try:
            values = self.point_by_point(function, points)
        except NEEDS_ARRAYS as error:
            if failure is None:
                raise Error(f"{self.name} must give one number for each point, which does not "
                            "depend on the other points") from error
            raise (error if isinstance(failure, TypeError) else failure) from None
        self.takes_arrays = False
        return values

    def is_pointwise(self, function: Callable[..., Any], points: list[Floats],
                     values: Floats) -> bool:
        chosen = [len(values) // 2, len(values) // 2 - 1]
        again = self.on_arrays(function, [x[chosen] for x in points])
        if again is None:
            return False
        slack = POINTWISE_SLACK * np.max(np.abs(values), initial=0, where=np.isfinite(values))
        return not np.any(np.abs(again - values[chosen]) > slack)


def quietly() -> Any:
    """The libraries look at tails and singular points, and judge what is not finite themselves."""
    return np.errstate(all="ignore")


def as_function(function: Callable[..., Any], name: str,
                within: tuple[float, float] | None = None) -> _core.Function:
    return _core.Function(Sampler(function, name).bind, within)
