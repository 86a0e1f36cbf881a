"""The types of the keywords. Only a type checker reads this; a test holds it to the catalogue."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypedDict, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._cells import ScanPath
from ._integrators import LoadIntegrator
from ._models import Model

Floats = NDArray[np.float64]
Path = Union[str, "os.PathLike[str]"]
Number = Union[float, str]
Formula = Union[str, float, Callable[..., Any]]
Samples = Union[tuple[ArrayLike, ArrayLike], NDArray[Any]]
Domain = Union[str, Sequence[Number], Sequence[Sequence[Number]], NDArray[Any],
               Mapping[str, Sequence[Number]]]
Points = Union[ArrayLike, Sequence[Number]]
Table = Union[Path, Samples, Callable[..., Any], tuple[Callable[..., Any], tuple[float, float]]]
Texts = Union[str, Sequence[str]]
Conditions = Union[Texts, Mapping[str, Points]]
Starts = Union[Texts, Mapping[str, Union[Formula, Samples]]]
Integrator = Union[str, LoadIntegrator, Callable[[Any, tuple[float, float]], LoadIntegrator]]
Progress = Union[None, bool, Callable[[str, float], Any]]


class SharedOptions(TypedDict, total=False):
    data: Union[Path, Samples]
    columns: Union[str, Sequence[Union[str, int]]]
    missing: Union[Number, Sequence[Number]]
    interpolation: str
    time_unit: str
    date_order: str
    table: Union[Texts, Mapping[str, Table]]
    break_: Points
    param: Union[Texts, Mapping[str, Points]]
    threads: int
    recipe: str
    depth: int
    width: int
    activation: str
    points: int
    epochs: int
    seed: int


class IntegrateOptions(SharedOptions, total=False):
    tol: Number


class FitOptions(IntegrateOptions, total=False):
    budget: Number
    out: Path
    plot: Path


class ProblemOptions(SharedOptions, total=False):
    case: int
    f: Formula
    domain: Domain
    alpha: Formula
    beta: Formula
    gamma: Formula
    conservative: bool
    left: Conditions
    right: Conditions
    degree: int
    gauss_points: int
    exact: Formula
    out: Path
    plot: Path


class SolveOptions(ProblemOptions, total=False):
    equation: Texts
    periodic: bool
    guess: Starts
    let: Union[Texts, Mapping[str, Number]]
    unknown: Union[Texts, Mapping[str, Union[Number, complex]]]
    initial: Starts
    until: Number
    times: Points
    stop: str
    report: Union[Texts, Mapping[str, str]]
    eigenvalue: str
    modes: int
    near: Union[Number, complex]
    model: Union[Path, Model]
    nodes: Number
    mesh: Union[Path, ArrayLike]
    tol: Number
    integrator: Integrator
    at: Points


class BenchOptions(ProblemOptions, total=False):
    nodes: Union[Number, Sequence[Number]]
    integrator: Union[Integrator, Sequence[Integrator]]
    cells: str


class PlacementOptions(TypedDict, total=False):
    shift: ArrayLike
    stretch: ArrayLike
    rotation: Any
    travel: ArrayLike
    factor: float
    path: ScanPath
    step: tuple[float, float]
    tol: float
