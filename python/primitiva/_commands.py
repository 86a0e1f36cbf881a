"""The program's commands as functions."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _core
from ._callables import Sampler, quietly
from ._errors import Error, with_keywords
from ._integrators import OwnIntegrator
from ._models import model_of
from ._options import Entry, entries_for, options_of, share_parameters, split_complex_functions
from ._results import Benchmark, Integral, checked, keys_of
from ._solutions import Solution

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._types import (BenchOptions, Domain, FitOptions, Formula, IntegrateOptions, Path,
                         Progress, SolveOptions)

OWN_CODE = {Sampler, OwnIntegrator}
SOURCES = ("f", "data", "model", "case", "equation")


def run(command: str, options: Mapping[str, Any], progress: Progress,
        file: Path | None = None) -> tuple[_core.Results, list[Entry]]:
    """With the entries that hold the user's functions, which the results may call later."""
    if progress is True:
        progress = None
    elif progress is not None and progress is not False and not callable(progress):
        raise Error("`progress` is False, or a function of a task and the share that is done")
    entries = entries_for(command, options, file)
    for entry in entries:
        if type(entry[2]) in OWN_CODE:
            break
    else:
        return _core.run(command, entries, progress), []
    held = [entry for entry in entries if type(entry[2]) in OWN_CODE]
    for _, _, item in held:
        if isinstance(item, OwnIntegrator):
            item.has_source = (True if any(entry[0] in SOURCES for entry in entries) else
                               False if file is None else None)
    if not any(isinstance(item, Sampler) for _, _, item in held):
        return _core.run(command, entries, progress), held
    share_parameters(command, entries, options.get("param"))
    # Python's functions take turns at the GIL, and need not be safe between threads.
    if options.get("threads") is None:
        entries.append(("threads", "1", None))
    with quietly():
        while True:
            try:
                return _core.run(command, entries, progress), held
            except Error:
                if not split_complex_functions(command, entries):
                    raise
            held = [entry for entry in entries if type(entry[2]) in OWN_CODE]


def integrate(f: Formula | None = None, domain: Domain | None = None, *, progress: Progress = None,
              **options: Unpack[IntegrateOptions]) -> Integral:
    """The integral of a formula or a function over an interval or a box, or that of data.

    >>> round(primitiva.integrate(np.cos, (0, np.pi / 2)).value, 9)
    1.0
    >>> round(primitiva.integrate("exp(-x^2 - y^2)", [(-np.inf, np.inf)] * 2).value, 8)
    3.14159265
    >>> primitiva.integrate(data=([0, 1, 2], [0, 10, 20]), interpolation="linear").value
    20.0
    """
    results, _ = run("integrate", {"f": f, "domain": domain, **options}, progress)
    return checked(Integral(keys_of(results)))


def fit(f: Formula | None = None, domain: Domain | None = None, *, progress: Progress = None,
        **options: Unpack[FitOptions]) -> Any:
    """Trains an `Antiderivative`, a `Family` if a parameter has a range, or a `BoxModel` on a box.

    A function gets a parameter through an argument of the same name.

    >>> n1 = primitiva.fit(lambda x, k: np.cos(k * x), (0, 1), param={"k": 2})
    >>> bool(np.allclose(n1([0.5, 1]), np.sin([1, 2]) / 2))
    True
    """
    results, held = run("fit", {"f": f, "domain": domain, **options}, progress)
    model = model_of(results.model(), keys_of(results), results)
    model._held = held
    return checked(model)


def solve(file: Path | None = None, *, progress: Progress = None,
          **options: Unpack[SolveOptions]) -> Solution:
    """Solves differential equations on an interval, steady or in time.

    `file` is a problem file, whose options the keywords replace. A list of values in `param` is a
    sweep. `initial` and `guess` take a function or samples too, as in {"u": np.sin}.

    >>> r = primitiva.solve(equation="u_t = u''", domain=(0, np.pi), left="u = 0", right="u = 0",
    ...                     initial={"u": np.sin}, until=1, times=[0.5])
    >>> r["u"](np.pi / 2, [0.5, 1]).round(5)
    array([0.60653, 0.36788])
    """
    return checked(Solution(*run("solve", options, progress, file)))


def bench(file: Path | None = None, *, progress: Progress = None,
          **options: Unpack[BenchOptions]) -> Benchmark:
    """Times integrators over mesh sizes, and finds the node count past which training pays.

    `integrator` lists names, and `LoadIntegrator`s of your own.

    >>> result = primitiva.bench(case=15, nodes=(100, 300), integrator=["dnni", "gauss33"])
    >>> [(pair["integrator"], pair["against"]) for pair in result.break_even]
    [('dnni', 'gauss33')]
    """
    return checked(Benchmark(run("bench", options, progress, file)[0]))


def add_keywords(function: Any) -> None:
    """Puts the command's options into the docstring and the signature, for help and completion."""
    options = options_of(function.__name__)
    lines = (textwrap.fill(f"{name:15}{with_keywords(option.help)}", 96, initial_indent=" " * 4,
                           subsequent_indent=" " * 19) for name, option in options.items())
    function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Keywords, where A:B is a "
                                  "tuple, X,X,... a list and NAME=V a dict:", "", *lines])
    own = {name: argument.replace(annotation=argument.empty)
           for name, argument in inspect.signature(function).parameters.items()
           if name != "options"}
    added = (inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
             for name in options if name not in own)
    function.__signature__ = inspect.Signature([*own.values(), *added])


for command in (integrate, fit, solve, bench):
    add_keywords(command)
