"""Which arguments of a user's function get the coordinates, and which get parameters."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from ._errors import Error

COORDINATES = ("x", "y", "z", "t")


class Signature:
    """An argument with a default keeps it, unless it is plain that the user means otherwise."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        self.name = name
        if isinstance(function, np.vectorize):
            function = function.pyfunc
        self.is_plain = inspect.isfunction(function)
        self.ufunc_inputs = function.nin if isinstance(function, np.ufunc) else None
        self.arguments: list[inspect.Parameter] | None = None
        if self.ufunc_inputs is None:
            try:
                self.arguments = [own for own in inspect.signature(function).parameters.values()
                                  if own.kind is not own.VAR_KEYWORD]
            except (TypeError, ValueError):
                pass

    def taken(self, parameters: Collection[str]) -> list[str]:
        """Those of the parameters that the function gets."""
        named = [own for own in (self.arguments or [])[1:]
                 if own.name in parameters and own.kind is not own.VAR_POSITIONAL]
        for own in named:
            if own.default is not own.empty and not self.is_plain:
                raise Error(f"{self.name} has an optional argument {own.name}, which may or may "
                            "not mean the parameter of that name; wrap it, as lambda x: g(x) or "
                            f"as lambda x, {own.name}: g(x, {own.name}={own.name})")
        return [own.name for own in named]

    def check(self, dimension: int, taken: Collection[str]) -> None:
        """That the coordinates and those parameters are just what the function needs."""
        slots, missing = self.ufunc_inputs or dimension, []
        if self.arguments is not None:
            slots = 0
            for own in self.arguments:
                if own.kind is own.VAR_POSITIONAL and slots == 0:
                    slots = dimension
                if slots == dimension or own.kind > own.POSITIONAL_OR_KEYWORD or (slots > 0 and (
                        own.name in taken or not (own.default is own.empty or
                                                  own.name in COORDINATES))):
                    break
                slots += 1
            missing = [own.name for own in self.arguments[slots:] if own.default is own.empty
                       and own.kind is not own.VAR_POSITIONAL and own.name not in taken]
        variables = "one variable" if dimension == 1 else f"{dimension} variables"
        if slots != dimension:
            raise Error(f"{self.name} is a function of {variables} here, but takes {slots}; write "
                        f"it as lambda {', '.join(COORDINATES[:dimension])}: ..., with any "
                        "parameters and optional arguments after those")
        if missing:
            raise Error(f"{self.name} is a function of {variables} here, and `param` has no value "
                        f"for its argument {', '.join(missing)}")
