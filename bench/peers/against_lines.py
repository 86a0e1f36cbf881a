"""Solve problems in time with Primitiva's defaults, and by a method of lines in SciPy.

Both must come within 1e-6 of the solution's size. The lines are central differences on an even
grid, in conservation form across materials. solve_ivp takes them by BDF with their exact sparse
Jacobian, a constant one where the problem is linear. In hindsight, it gets the coarsest grid and
the loosest tolerance that are right: for one run, and for two with Richardson's extrapolation. It
estimates no error, where our time includes the run that checks. Neither side's start-up is counted.
"""

import time
from typing import Any

import numpy as np
import scipy.integrate
import scipy.interpolate
import scipy.sparse
import sympy
from typed_problems import (T, X, Problem, error_of, expression, function_names, median_time,
                            read_problems, run_ours, shown, summary)

BOUND = 1e-6
GRIDS = [factor * 2**power for power in range(12) for factor in (20, 30)]
TOLERANCES = [10 ** (-half / 2) for half in range(8, 17)]
U, SLOPE, BEND = sympy.symbols("u slope bend")


class Lines:
    """One equation of the second order, whose conditions give u or u'."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        options = problem["options"]
        u = expression(problem, function_names(problem)[0])
        equation = expression(problem, options["equation"][0])
        conductivity = sympy.Integer(1)
        for term in equation.atoms(sympy.Derivative) - {u.diff(X), u.diff(X, 2)}:
            conductivity = term.expr.xreplace({u.diff(X): 1})
            equation = equation.xreplace({term: BEND})
        equation = equation.xreplace({u.diff(X, 2): BEND, u.diff(X): SLOPE, u: U})
        rate = -equation.subs("rate", 0) / equation.diff("rate")
        self.lo, self.hi, self.until = (float(expression(problem, text)) for text in
                                        [*options["domain"].split(":"), options["until"]])
        # On the axis of a cylinder or a sphere, u'/x is u''.
        self.has_axis = not rate.diff(SLOPE).subs({X: self.lo, U: 1}).is_finite
        on_axis = rate.subs(SLOPE, BEND * (X - self.lo))
        self.rate, self.axis_rate = (self.compiled(own) for own in (rate, on_axis))
        self.by, self.axis_by = (self.compiled([own.diff(jet) for jet in (U, SLOPE, BEND)])
                                 for own in (rate, on_axis))
        self.is_constant = all(rate.diff(jet).free_symbols <= {X} for jet in (U, SLOPE, BEND))
        self.conductivity = sympy.lambdify(X, conductivity)
        initial = expression(problem, options["initial"][0].split("=")[1])
        self.initial = sympy.lambdify(X, initial.rewrite(sympy.Piecewise))
        ends = [options[side][0].split("=") for side in ("left", "right")]
        self.gives_slope = ["'" in name for name, _ in ends]
        self.ends = sympy.lambdify(T, [expression(problem, value) for _, value in ends], "math")

    @staticmethod
    def compiled(formulas: Any) -> Any:
        return sympy.lambdify([X, T, U, SLOPE, BEND], formulas, "numpy")

    def solve(self, n_cells: int, tolerance: float) -> Any:
        """The values at the problem's points."""
        grid, h = np.linspace(self.lo, self.hi, n_cells + 1, retstep=True)
        x = grid[0 if self.gives_slope[0] else 1:None if self.gives_slope[1] else -1]
        k = (self.conductivity(np.append(x - h / 2, x[-1] + h / 2)) + np.zeros(x.size + 1)) / h**2
        padded = np.empty(x.size + 2)

        def jets(t: float, y: Any) -> tuple[Any, Any, Any]:
            left, right = self.ends(t)
            padded[1:-1] = y
            padded[0] = y[1] - 2 * h * left if self.gives_slope[0] else left
            padded[-1] = y[-2] + 2 * h * right if self.gives_slope[1] else right
            flux = k * (padded[1:] - padded[:-1])
            return y, (padded[2:] - padded[:-2]) / (2 * h), flux[1:] - flux[:-1]

        def rates(t: float, y: Any) -> Any:
            own = jets(t, y)
            result = self.rate(x, t, *own)
            if self.has_axis:
                result[0] = self.axis_rate(x[0], t, *(jet[0] for jet in own))
            return result

        def jacobian(t: float, y: Any) -> Any:
            own = jets(t, y)
            by = np.array([entry + np.zeros(x.size) for entry in self.by(x, t, *own)])
            if self.has_axis:
                by[:, 0] = self.axis_by(x[0], t, *(jet[0] for jet in own))
            below, above = by[2] * k[:-1] - by[1] / (2 * h), by[2] * k[1:] + by[1] / (2 * h)
            above[0] += below[0] * self.gives_slope[0]
            below[-1] += above[-1] * self.gives_slope[1]
            middle = by[0] - by[2] * (k[:-1] + k[1:])
            return scipy.sparse.diags([below[1:], middle, above[:-1]], [-1, 0, 1], format="csc")

        start = self.initial(x) + np.zeros(x.size)
        size = max(float(size) for size in self.problem["sizes"].values())
        result = scipy.integrate.solve_ivp(
            rates, (0, self.until), start, "BDF", [self.until], rtol=tolerance,
            atol=tolerance * size, jac=jacobian(0, start) if self.is_constant else jacobian)
        jets(self.until, result.y[:, 0])
        values = padded[1 if self.gives_slope[0] else 0:-1 if self.gives_slope[1] else None]
        return scipy.interpolate.make_interp_spline(grid, values, k=5)(self.problem["at"])

    def seconds(self, n_cells: int, tolerance: float, extrapolates: bool) -> float | None:
        """If it is right."""
        start = time.perf_counter()
        values = self.solve(n_cells, tolerance)
        if extrapolates:
            values += (values - self.solve(n_cells // 2, tolerance)) / 3
        seconds = time.perf_counter() - start
        error = error_of(self.problem, dict.fromkeys(self.problem["values"], values))
        return seconds if error <= BOUND else None

    def best(self, extrapolates: bool) -> tuple[float | None, int]:
        """Its time and its cells. A finer grid than it must have may allow longer steps."""
        first = next((i for i, n in enumerate(GRIDS)
                      if self.seconds(n, TOLERANCES[-1], extrapolates)), len(GRIDS))
        tries = []
        for n in GRIDS[first:first + 2]:
            timed = ((self.seconds(n, own, extrapolates), n, own) for own in TOLERANCES)
            tries += [next((own for own in timed if own[0]), (np.inf, n, 0))]
        if not tries:
            return None, 0
        _, n, tolerance = min(tries)
        return median_time(lambda: self.seconds(n, tolerance, extrapolates)), n


def main() -> None:
    np.seterr(all="ignore")
    ratios: dict[str, list[float]] = {"One run": [], "The faster of the two": []}
    print(f"{'problem':20}{'ours':>9}{'by Gauss':>10}{'one run':>11}{'cells':>7}"
          f"{'extrapolated':>14}{'cells':>7}  (milliseconds)")
    for problem in read_problems("in_time.jsonl"):
        lines = Lines(problem)
        (plain, n_plain), (extrapolated, n_extrapolated) = lines.best(False), lines.best(True)
        ours = median_time(lambda: run_ours(problem, BOUND))
        gauss = median_time(lambda: run_ours(problem, BOUND, integrator="gauss"))
        print(f"{problem['id']:20}{shown(ours):>9}{shown(gauss):>10}{shown(plain):>11}{n_plain:7}"
              f"{shown(extrapolated):>14}{n_extrapolated:7}", flush=True)
        faster = min(filter(None, (plain, extrapolated)), default=None)
        for found, theirs in zip(ratios.values(), (plain, faster)):
            if ours and theirs:
                found.append(theirs / ours)
    for peer, found in ratios.items():
        print(summary(peer, found))


if __name__ == "__main__":
    main()
