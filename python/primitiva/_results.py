"""Replies of the commands, with their keys as attributes."""

from __future__ import annotations

import warnings
from typing import Any, TypeVar

from . import _core
from ._callables import quietly
from ._errors import Error, Inaccurate, ResultWarning, with_keywords
from ._plots import draw


class Record(dict[str, Any]):
    """A dict within a reply. Its keys are attributes too."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(f"there is no {key!r}, only {', '.join(self)}") from None


def keys_of(results: _core.Results) -> dict[str, Any]:
    return {key: results.get(key, Record) for key in results.keys()}


class Result:
    """Has the keys of the program's JSON reply as attributes.

    A pickled one keeps those, but neither a plot nor the functions of a solution.
    """

    status: str
    message: str
    warnings: list[str]
    written: list[str]
    _results: _core.Results | None = None
    _held: object = None  # The user's functions, which `_results` refers to only weakly.

    def __init__(self, keys: dict[str, Any], results: _core.Results | None = None) -> None:
        self.__dict__.update({"written": [], **keys})
        self.message = with_keywords(self.message)
        self.warnings = [with_keywords(text) for text in keys.get("warnings", ())]
        self._results = results

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_results": None, "_held": None}

    def __copy__(self: Checked) -> Checked:
        return self

    def __deepcopy__(self: Checked, memo: Any) -> Checked:
        return self

    def _shown(self, text: str) -> str:
        flag = "" if self.status == "ok" else f", {self.status}"
        return f"<primitiva.{type(self).__name__}{flag}: {text}>"

    def _draw(self) -> Any:
        with quietly():
            panels = self._results.plot() if self._results is not None else None
        if panels is None:
            raise Error("there is no plot of a pickled result, or of a sweep over several "
                        "parameters")
        return draw(panels)


Checked = TypeVar("Checked", bound=Result)


def checked(result: Checked) -> Checked:
    """For a public function to return: gives the result's warnings, and raises unless it holds."""
    for text in result.warnings:
        warnings.warn(text, ResultWarning, stacklevel=3)
    if result.status == "ok":
        return result
    raise (Inaccurate if result.status == "inaccurate" else Error)(result.message, result)


class Integral(Result):
    """A definite integral. `float` of it is its value, or `complex` of it."""

    value: Any
    error_estimate: float
    evaluations: int
    seconds: float

    def __float__(self) -> float:
        return float(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)

    def __repr__(self) -> str:
        return self._shown(f"{self.value!r} ± {self.error_estimate:.2g}")


class Benchmark(Result):
    """The timed `runs`, and in `break_even` the n_critical of each pair of integrators."""

    runs: list[Record]
    break_even: list[Record]
    break_even_direct: list[Record]
    break_even_chebyshev: list[Record]

    def __init__(self, results: _core.Results) -> None:
        super().__init__({key: list(value) if key.startswith("break_even") else value
                          for key, value in keys_of(results).items()}, results)
        self._tables = results.text()

    def plot(self) -> Any:
        """A Matplotlib figure of the time against the node count, with the crossings marked."""
        return self._draw()

    def __repr__(self) -> str:
        return self._tables
