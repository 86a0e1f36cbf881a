"""Trained models: their values, files and exports."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arrays import broadcast, file_name, floats, number, ranges, shaped, snapped, vector
from ._errors import Error, Inaccurate, with_keywords
from ._options import entries_for
from ._plots import draw
from ._results import Result, checked

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._types import Path


class Model(Result):
    """What `fit` and `load` give. It does not change, and is pickled as the text of its file.

    A model that missed its tolerance comes only as the `result` of an `Inaccurate`. It then gives
    its values without raising again.
    """

    error_estimate: float
    dimension: int = 1

    def __init__(self, model: _core.Model, keys: dict[str, Any],
                 results: _core.Results | None = None) -> None:
        super().__init__(keys, results)
        self._model = model
        self._sources: dict[float | None, _core.CellSource] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_model": self._model.text(), "_sources": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _model=_core.parse_model(state["_model"]))

    def save(self, path: Path) -> None:
        """Writes the file that `primitiva.load`, the program and the C++ library read."""
        self._model.save(file_name(path))

    def export(self, to: str, out: Path, name: str | None = None) -> None:
        """Writes a model on an interval as "c", "python", "torchscript" or "latex"."""
        entries = entries_for("export", {"to": to, "out": out, "name": name})
        _core.run("export", [*entries, ("file", "", self._model)], None)

    def plot(self) -> Any:
        """A Matplotlib figure of the model. Just after `fit`, it shows the errors too."""
        return self._draw() if self._results is not None else draw(self._model.plot({}, []))

    def _evaluate(self, x: ArrayLike, parameters: Mapping[str, ArrayLike], derivative: str = "",
                  inverse: bool = False) -> Any:
        (points, *columns), shape = broadcast({"x": x, **parameters})
        if len(points) == 0:
            return np.empty(shape)
        named = dict(zip(parameters, columns))
        try:
            found = self._model.evaluate(points, named, derivative, inverse)
        except Error:
            found = None
        values, shortfall = found or self._model.evaluate(
            points if inverse else snapped(points, vars(self)["domain"]),
            {name: snapped(own, vars(self)["parameters"][name]) for name, own in named.items()},
            derivative, inverse)
        if shortfall and self.status == "ok":
            raise Inaccurate(with_keywords(shortfall), shaped(values, shape))
        return shaped(values, shape)

    def _source_values(self, coordinates: dict[str, ArrayLike]) -> Any:
        columns, shape = broadcast(coordinates)
        rows = np.zeros((len(columns[0]), 3))
        rows[:, :len(columns)] = np.transpose(columns)
        if np.isnan(rows).any():
            raise Error("a coordinate is not a number (NaN)")
        return shaped(self._model.source_values(rows), shape)


class Antiderivative(Model):
    """N1(x), the integral of f from the left end of its `domain` to x.

    >>> cdf = primitiva.fit("exp(-x^2/2)/sqrt(2*pi)", (-np.inf, np.inf))
    >>> cdf([0, 1]).round(6)
    array([0.5     , 0.841345])
    >>> round(cdf.inverse(0.975), 6)
    1.959964
    """

    domain: tuple[float, float]
    weights: int

    def __call__(self, x: ArrayLike) -> Any:
        return self._evaluate(x, {})

    def n2(self, x: ArrayLike) -> Any:
        """N2(x), the integral of x f. The domain must be finite."""
        (points,), shape = broadcast({"x": x})
        return shaped(self._model.n2(snapped(points, self.domain)), shape)

    def derivative(self, x: ArrayLike) -> Any:
        """The fitted f."""
        return self._evaluate(x, {}, "x")

    def inverse(self, values: ArrayLike) -> Any:
        """The first x at which N1 takes each value. f must not change sign."""
        return self._evaluate(values, {}, inverse=True)

    def __repr__(self) -> str:
        return self._shown(f"on {self.domain}, ± {self.error_estimate:.2g}, {self.weights} weights")


class Family(Model):
    """N(x, p), the same over the ranges in `parameters`. x and the parameters broadcast.

    The parameters are given by name, or after x in their order. Without x, it is the right end.

    >>> gamma = primitiva.fit("x^q*exp(-x)", (0, np.inf), param={"q": (0, 3)})
    >>> gamma(q=[1, 2, 3]).round(4)
    array([1., 2., 6.])
    """

    domain: tuple[float, float]
    parameters: dict[str, tuple[float, float]]
    weights: int

    def _named(self, values: tuple[Any, ...], named: dict[str, Any]) -> dict[str, Any]:
        in_order = dict(zip(self.parameters, values))
        if sorted([*in_order, *named]) != sorted(self.parameters) or len(values) > len(in_order):
            raise Error(f"give each of the model's parameters once: {', '.join(self.parameters)}")
        return {**in_order, **named}

    def __call__(self, x: ArrayLike | None = None, *values: ArrayLike, **named: ArrayLike) -> Any:
        return self._evaluate(self.domain[1] if x is None else x, self._named(values, named))

    def derivative(self, x: ArrayLike | None = None, *values: ArrayLike, by: str = "x",
                   **named: ArrayLike) -> Any:
        """By x, which gives the fitted f, or by the parameter that `by` names."""
        return self._evaluate(self.domain[1] if x is None else x, self._named(values, named), by)

    def inverse(self, integral: ArrayLike, /, *values: ArrayLike, **named: ArrayLike) -> Any:
        """The first x at which N takes each value. f must not change sign."""
        return self._evaluate(integral, self._named(values, named), inverse=True)

    def at(self, *values: float, **named: float) -> Antiderivative:
        """The member with these parameters. It has no N2."""
        point = {name: number(value, name) for name, value in self._named(values, named).items()}
        self(None, **point)
        member = model_of(self._model.member([point[name] for name in self.parameters]))
        assert isinstance(member, Antiderivative)
        return member

    def plot(self, x: float | None = None, **named: float) -> Any:
        """A Matplotlib figure of N at x, over the one or two parameters that are not given."""
        if unknown := set(named) - set(self.parameters):
            raise Error(f"the model has no {', '.join(unknown)}, only {', '.join(self.parameters)}")
        values = {name: number(value, name) for name, value in named.items()}
        return draw(self._model.plot(values, [] if x is None else vector(x, "x").tolist()))

    def __repr__(self) -> str:
        over = ", ".join(f"{name} in {ends}" for name, ends in self.parameters.items())
        return self._shown(f"on {self.domain}, {over}, ± {self.error_estimate:.2g} of ∫|f|")


class ComplexModel(Model):
    """The `Antiderivative` or the `Family` of a complex f, whose parts are `real` and `imag`.

    >>> n1 = primitiva.fit(lambda x: np.exp(1j * x), (0, np.pi))
    >>> complex(np.round(n1(np.pi / 2), 9))
    (1+1j)
    """

    @cached_property
    def real(self) -> Any:
        return model_of(self._model.part(0))

    @cached_property
    def imag(self) -> Any:
        return model_of(self._model.part(1))

    def __call__(self, *values: Any, **named: Any) -> Any:
        return self.real(*values, **named) + 1j * self.imag(*values, **named)

    def derivative(self, *values: Any, **named: Any) -> Any:
        """As that of the parts."""
        return self.real.derivative(*values, **named) + 1j * self.imag.derivative(*values, **named)

    def __repr__(self) -> str:
        return self._shown(f"on {self.real.domain}, ± {self.error_estimate:.2g}")


class BoxModel(Model):
    """A source of two or three variables, which is 0 outside its `domain`. Calling it gives f.

    >>> bump = primitiva.fit(lambda x, y: np.exp(-x**2 - y**2), [(-6, 6), (-6, 6)])
    >>> round(bump.integral() / np.pi, 9), round(bump(0, 0), 6)
    (1.0, 1.0)
    """

    domain: list[tuple[float, float]]
    weights: int

    def __call__(self, *coordinates: ArrayLike) -> Any:
        if len(coordinates) != self.dimension:
            raise Error(f"the model takes {self.dimension} arrays, one for each of its variables")
        return self._source_values({name: snapped(floats(values, name), ends) for name, values, ends
                                    in zip("xyz", coordinates, self.domain)})

    def integral(self, box: ArrayLike | None = None) -> float:
        """Of f over any box, or over the domain."""
        return self._model.integral(self.domain if box is None else ranges(box, "the box"))

    def __repr__(self) -> str:
        return self._shown(f"on {self.domain}, ± {self.error_estimate:.2g}, {self.weights} weights")


class RadialModel(Model):
    """A source f(r), or f(r, z) in three dimensions. `total` is its integral over all of space."""

    total: float

    def __call__(self, r: ArrayLike, z: ArrayLike | None = None) -> Any:
        if (z is None) != (self.dimension == 2):
            raise Error(f"the model takes {'r alone' if self.dimension == 2 else 'r and z'}")
        return self._source_values({"r": r, "z": 0 if z is None else z})

    def plot(self) -> Any:
        """A Matplotlib figure of the source over r, or over r and z."""
        labels = {"y_label": "f(r)"} if self.dimension == 2 else {"title": "f(r, z)"}
        return draw([{**panel, **labels} for panel in self._model.plot({}, [])])

    def __repr__(self) -> str:
        return self._shown(f"in {self.dimension}D, of the total {self.total:.10g} "
                           f"± {self.error_estimate:.2g}")


def model_of(model: _core.Model, keys: Mapping[str, Any] | None = None,
             results: _core.Results | None = None) -> Model:
    """`keys` are those of the reply that made it."""
    about = model.describe()
    kind = (ComplexModel if "complex" in about else Family if "parameters" in about else
            RadialModel if "total" in about else
            BoxModel if "dimension" in about else Antiderivative)
    if kind is ComplexModel:
        real, imag = (model.part(k).describe() for k in (0, 1))
        about = {**real, **about, "error_estimate": real["error_estimate"] + imag["error_estimate"]}
    status = "inaccurate" if about["message"] else "ok"
    return kind(model, {"status": status, **about, **(keys or {})}, results)


def load(path: Path) -> Any:
    """The model in a file that `Model.save` or `primitiva fit` wrote.

    It raises `Inaccurate` if the model missed its tolerance when it was fitted.
    """
    return checked(model_of(_core.load_model(file_name(path))))
