"""Solve typed two-point problems with Primitiva's defaults, and with SciPy's solve_bvp.

A result is right if it is within 1e-7 of each unknown's size. SymPy writes the first-order form and
its Jacobians, which is not timed. SciPy gets the same guess, and in hindsight the loosest tolerance
and the nearest cut of an infinite end at which it is right. Both are called from this process.
"""

import contextlib
import itertools
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.integrate
import sympy
from typed_problems import (X, Problem, error_of, expression, function_names, median_time,
                            read_problems, run_ours, shown, summary)

BOUND = 1e-7
PATIENCE = 0.5  # Seconds.
CUTS = (20, 40, 80)
SINGULAR_GAP = 1e-6  # Of the domain: where the equations divide by 0 at the left end, it is moved.


def compiled(arguments: list[Any], matrix: Any) -> Callable[..., Any]:
    """A function that gives the matrix, with one more axis where its first argument has one."""
    entries = sympy.lambdify(arguments, list(matrix), "numpy", cse=True)

    def evaluate(*values: Any) -> Any:
        result = np.empty((len(matrix), *np.shape(values[0])))
        for i, entry in enumerate(entries(*values)):
            result[i] = entry
        return result.reshape(*matrix.shape, *np.shape(values[0]))

    return evaluate


class FirstOrderForm:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        options = problem["options"]
        equations = sympy.Matrix([expression(problem, text).doit() for text in options["equation"]])
        functions = [expression(problem, name) for name in function_names(problem)]
        orders = [max(sympy.ode_order(row, f) for row in equations) for f in functions]
        self.jets = [(f, k) for f, order in zip(functions, orders) for k in range(order)]
        self.starts = dict(text.split("=") for text in options.get("unknown", []))
        y = sympy.symbols(f"y:{len(self.jets)}")
        z = sympy.symbols(f"z:{len(self.jets)}")
        p = [sympy.Symbol(name) for name in self.starts]
        tops = sympy.symbols(f"top:{len(functions)}")
        states = [f.diff(X, k) for f, k in self.jets]
        plain = dict(zip(states + [f.diff(X, n) for f, n in zip(functions, orders)], y + tops))
        equations = equations.xreplace(plain)
        highest = equations.jacobian(tops).LUsolve(-equations.xreplace(dict.fromkeys(tops, 0)))
        slopes = sympy.Matrix([plain[state.diff(X)] for state in states])
        slopes = slopes.xreplace(dict(zip(tops, highest)))
        ends = sympy.Matrix([a - b for a, b in zip(y, z)] if "periodic" in options else [
            expression(problem, text).doit().xreplace(dict(zip(states, own)))
            for side, own in (("left", y), ("right", z)) for text in options[side]])
        self.slopes, self.by_y = (compiled([X, y, p], m) for m in (slopes, slopes.jacobian(y)))
        self.by_p = compiled([X, y, p], slopes.jacobian(p)) if p else None
        self.ends = compiled([X, y, z, p], ends)
        self.ends_by = [compiled([X, y, z, p], ends.jacobian(own)) for own in (y, z, p) if own]

    def first_guess(self, nodes: Any) -> Any:
        """The guess, or else a line between the values that the conditions give."""
        rows = []
        for f, order in self.jets:
            given = {key: [expression(self.problem, text.split("=")[1])
                           for text in self.problem["options"].get(key, [])
                           if text.split("=")[0].strip() == f.name] for key in
                     ("guess", "left", "right")}
            ends = given["left"] + given["right"] or [sympy.Integer(0)]
            line = ends[0] + (ends[-1] - ends[0]) * (X - nodes[0]) / (nodes[-1] - nodes[0])
            rows.append((given["guess"] or [line])[0].diff(X, order))
        return compiled([X], sympy.Matrix(rows))(nodes)[:, 0]

    def seconds(self, tolerance: float, cut: float) -> float | None:
        """Of solve_bvp, if it is right."""
        lo, hi = (float(expression(self.problem, end))
                  for end in self.problem["options"]["domain"].split(":"))
        lo, hi = -cut if np.isinf(lo) else lo, cut if np.isinf(hi) else hi
        p = [float(start) for start in self.starts.values()]
        if not np.isfinite(self.slopes(np.array([lo]), np.ones((len(self.jets), 1)), p)).all():
            lo += SINGULAR_GAP * min(hi - lo, 1)
        nodes = np.linspace(lo, hi, 11)
        guess = self.first_guess(nodes)

        def slopes(x: Any, y: Any, p: Any = ()) -> Any:
            if time.perf_counter() - start > PATIENCE:
                raise TimeoutError
            return self.slopes(x, y, p)[:, 0]

        def jacobian(x: Any, y: Any, p: Any = ()) -> Any:
            return (self.by_y(x, y, p), self.by_p(x, y, p)) if self.by_p else self.by_y(x, y, p)

        start = time.perf_counter()
        with contextlib.suppress(TimeoutError):
            result = scipy.integrate.solve_bvp(
                slopes, lambda a, b, p=(): self.ends(0, a, b, p)[:, 0], nodes, guess, p or None,
                fun_jac=jacobian, bc_jac=lambda a, b, p=(): [f(0, a, b, p) for f in self.ends_by],
                tol=tolerance, max_nodes=100_000)
            seconds = time.perf_counter() - start
            rows = zip(self.jets, result.sol(self.problem["at"]))
            found = {f.name: row for (f, order), row in rows if order == 0}
            if result.success and error_of(self.problem, found) <= BOUND:
                return seconds
        return None


def best_of_scipy(problem: Problem) -> float | None:
    try:
        form = FirstOrderForm(problem)
    except NotImplementedError:
        return None
    cuts = CUTS if "inf" in problem["options"]["domain"] else CUTS[:1]
    tries = (median_time(lambda: form.seconds(10.0**-digits, cut))
             for digits, cut in itertools.product(range(2, 11), cuts))
    return next((seconds for seconds in tries if seconds), None)


def main() -> None:
    np.seterr(all="ignore")
    ratios = []
    print(f"{'problem':22}{'ours':>10}{'SciPy, best':>13}  (milliseconds)")
    for problem in read_problems("equations.jsonl"):
        theirs = best_of_scipy(problem)
        ours = median_time(lambda: run_ours(problem, BOUND))
        print(f"{problem['id']:22}{shown(ours):>10}{shown(theirs):>13}", flush=True)
        if ours and theirs:
            ratios.append(theirs / ours)
    print(summary("SciPy", ratios))


if __name__ == "__main__":
    main()
