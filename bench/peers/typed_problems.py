"""Problems with typed equations: read from a file, solved by Primitiva, and put into SymPy.

Each line of a file has the `options` of `primitiva solve`, the points `at`, and for each unknown
its true `values` there and its largest size in `sizes`.
"""

import json
import re
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import primitiva
import sympy

REPEATS = 5
FUNCTIONS = "sin cos tan sinh cosh tanh exp log sqrt atan".split()
X, T = sympy.symbols("x t", real=True)
Problem = dict[str, Any]
Timed = Callable[[], float | None]


def read_problems(default: str) -> list[Problem]:
    """Those of the file that the first argument names, or else of one beside this script."""
    path = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name(default)
    problems = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
    return [problem for problem in problems if problem["values"]]


def function_names(problem: Problem) -> list[str]:
    text = " ".join(problem["options"]["equation"])
    return list(dict.fromkeys(re.findall(r"([A-Za-z]\w*?)(?:'|_t\b)", text)))


def as_python(text: str) -> str:
    """Primes and conditionals become calls, from the innermost brackets outwards."""
    text = re.sub(r"([A-Za-z]\w*)('+)", lambda m: f"D[{m[1]}, {len(m[2])}]", text)
    text = "(" + re.sub(r"(\w+)_t\b", "rate", text).replace("^", "**") + ")"

    def close(match: re.Match[str]) -> str:
        inner = re.sub(r"(.+)\?(.+):(.+)", r"Piecewise[[\2, \1], [\3, True]]", match[1])
        return f"D[{inner}, {len(match[2])}]" if match[2] else f"[{inner}]"

    while "(" in text:
        text = re.sub(r"\(([^()]*)\)('*)", close, text)
    return text.replace("[", "(").replace("]", ")")


def expression(problem: Problem, text: str) -> Any:
    """A formula, or the difference of an equation's sides. The symbol `rate` stands for u_t."""
    names = {name: getattr(sympy, name) for name in [*FUNCTIONS, "pi", "Piecewise"]}
    names.update(x=X, t=T, inf=sympy.oo, rate=sympy.Symbol("rate"), max=sympy.Max,
                 sech=lambda z: 1 / sympy.cosh(z), D=lambda f, n: sympy.Derivative(f, (X, n)))
    names.update({name: sympy.Function(name)(X) for name in function_names(problem)})
    for constant in problem["options"].get("unknown", []):
        names[constant.split("=")[0]] = sympy.Symbol(constant.split("=")[0])
    code = " - ".join(as_python(side) for side in re.split(r"(?<![<>])=", text))
    words = set(re.findall(r"(?<![\d.])[A-Za-z_]\w*", code)) - {"True", *names}
    if words or re.search(r"[^\w\s.+*/()<>=,-]|\.\s*[A-Za-z_]", code):
        raise NotImplementedError(f"this benchmark cannot translate {text!r}")
    return sympy.sympify(eval(code, {"__builtins__": {}, **names}))


def error_of(problem: Problem, solution: dict[str, Any]) -> float:
    """The worst at the problem's points, as a share of the unknown's size."""
    return float(np.max([
        np.abs(np.subtract(solution[name], np.array(values, float))) / float(problem["sizes"][name])
        for name, values in problem["values"].items()]))


def run_ours(problem: Problem, bound: float, **more: Any) -> float | None:
    """The seconds of the whole call from Python, if the error is in bounds."""
    options = {key.replace("-", "_"): value for key, value in problem["options"].items()}
    start = time.perf_counter()
    try:
        result = primitiva.solve(at=problem["at"], threads=1, **options, **more)
    except primitiva.Error:
        return None
    seconds = time.perf_counter() - start
    return seconds if error_of(problem, result.solution) <= bound else None


def median_time(run: Timed) -> float | None:
    first = run()
    if first is None:
        return None
    return statistics.median([first, *(run() or first for _ in range(REPEATS - 1))])


def shown(seconds: float | None) -> str:
    return f"{1e3 * seconds:.2f}" if seconds else "failed"


def summary(peer: str, ratios: list[float]) -> str:
    return (f"{peer} takes {statistics.geometric_mean(ratios):.1f} times as long, in the geometric "
            f"mean of {len(ratios)} problems ({min(ratios):.1f} to {max(ratios):.0f}).")
