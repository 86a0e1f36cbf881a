"""Solve the same problems to 1e-8 with Primitiva and with SciPy's solve_bvp.

The argument, if any, is a file of problems in the form of problems.jsonl beside this script.
A result is right if it is within 1e-7 of max|u| at the problem's points. SciPy gets its Jacobians,
and the loosest of its own tolerances at which it is right. Neither side's start-up is counted.
"""

import contextlib
import json
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.integrate
import scipy.special

PROGRAM = Path(__file__).resolve().parents[2] / "build/bin/primitiva"
REPEATS = 3
PATIENCE = 0.5  # Seconds; solve_bvp can go on for minutes at a jump.
NAMES = {name: getattr(np, name) for name in "sin cos tan sinh cosh tanh exp log sqrt abs".split()}
NAMES.update(pi=np.pi, e=np.e, erf=scipy.special.erf, where=np.where)
Problem = dict[str, Any]


def function_of_x(formula: str) -> Callable[[Any], Any]:
    """Understands one conditional, at the top of the formula."""
    text = re.sub(r"(.+)\?(.+):(.+)", r"where(\1, \2, \3)", formula.replace("^", "**"))
    if not re.fullmatch(r"[\d\s.+*/()<>=,-]*", re.sub("|".join([*NAMES, "x"]), "", text)):
        raise SystemExit(f"this benchmark cannot translate the formula {formula!r}")
    code = compile(text, "formula", "eval")
    return lambda x: eval(code, {"__builtins__": {}, **NAMES, "x": x}) + 0 * x


def condition(text: str) -> list[float]:
    """A, B and V in A u + B u' = V."""
    kind, _, rest = text.partition("=")
    values = [float(function_of_x(part)(0.0)) for part in rest.split(",") if part]
    known: dict[str, list[float]] = {"dirichlet": [1, 0], "neumann": [0, 1], "none": [0, 0, 0]}
    return known.get(kind, []) + values


def is_right(problem: Problem, values: Any) -> bool:
    return bool(np.max(np.abs(np.subtract(values, problem["u"]))) <= 1e-7 * problem["umax"])


def run_scipy(problem: Problem, tolerance: float) -> float | None:
    """The seconds that solve_bvp takes, if it is right."""
    alpha, beta, gamma, f = (function_of_x(problem[k]) for k in ("alpha", "beta", "gamma", "f"))
    ends = np.array([condition(problem["left"]), condition(problem["right"])])
    order = 1 if problem["alpha"] == "0" else 2
    given = ends[:, :2].any(axis=1)
    by_left, by_right = (np.diag(side).dot(ends[:, :order])[given] for side in ([1, 0], [0, 1]))

    def slopes(x: Any, y: Any) -> Any:
        if time.perf_counter() - start > PATIENCE:
            raise TimeoutError
        if order == 1:
            return (f(x) - gamma(x) * y) / beta(x)
        return np.vstack([y[1], (f(x) - beta(x) * y[1] - gamma(x) * y[0]) / alpha(x)])

    def jacobian(x: Any, _: Any) -> Any:
        if order == 1:
            return np.array([[-gamma(x) / beta(x)]])
        return np.array([[0 * x, 1 + 0 * x], [-gamma(x) / alpha(x), -beta(x) / alpha(x)]])

    nodes = np.linspace(problem["domain"][0], problem["domain"][1], 11)
    start = time.perf_counter()
    with np.errstate(all="ignore"), contextlib.suppress(TimeoutError):
        result = scipy.integrate.solve_bvp(
            slopes, lambda a, b: by_left.dot(a) + by_right.dot(b) - ends[given, 2],
            nodes, np.zeros((order, nodes.size)), fun_jac=jacobian,
            bc_jac=lambda a, b: (by_left, by_right), tol=tolerance, max_nodes=100_000)
        seconds = time.perf_counter() - start
        if result.success and is_right(problem, result.sol(problem["at"])[0]):
            return seconds
    return None


def run_ours(problem: Problem) -> float | None:
    """The seconds from training to the error estimate, if the result is right."""
    words = [f"--{key}={problem[key]}" for key in ("alpha", "beta", "gamma", "f", "left", "right")]
    words += ["--domain={}:{}".format(*problem["domain"]), "--tol=1e-8", "--threads=1", "--json"]
    words += ["--at=" + ",".join(map(str, problem["at"]))]
    reply = json.loads(subprocess.run([PROGRAM, "solve", *words], capture_output=True).stdout)
    if reply["status"] != "ok" or not is_right(problem, reply["u"]):
        return None
    return float(sum(reply["seconds"].values()) + reply["estimate_seconds"])


def median_time(run: Callable[[], float | None]) -> float | None:
    first = run()
    if first is None:
        return None
    return statistics.median([first, *(run() or first for _ in range(REPEATS - 1))])


def main() -> None:
    path = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("problems.jsonl")
    problems = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
    ratios: dict[str, list[float]] = {"at tol=1e-8": [], "at its loosest tol that is right": []}
    print(f"{'problem':22}{'ours':>10}{'SciPy 1e-8':>12}{'SciPy, best':>13}  (milliseconds)")
    for problem in (problem for problem in problems if problem["at"]):
        ours = median_time(lambda: run_ours(problem))
        same = median_time(lambda: run_scipy(problem, 1e-8))
        tries = (median_time(lambda: run_scipy(problem, 10.0**-k)) for k in range(3, 11))
        best = next((seconds for seconds in tries if seconds), None)
        shown = [f"{1e3 * seconds:.2f}" if seconds else "failed" for seconds in (ours, same, best)]
        print(f"{problem['id']:22}{shown[0]:>10}{shown[1]:>12}{shown[2]:>13}", flush=True)
        for found, theirs in zip(ratios.values(), (same, best)):
            if ours and theirs:
                found.append(theirs / ours)
    for label, found in ratios.items():
        print(f"SciPy {label} takes {statistics.geometric_mean(found):.1f} times as long, in the "
              f"geometric mean of {len(found)} problems ({min(found):.1f} to {max(found):.0f}).")


if __name__ == "__main__":
    main()
