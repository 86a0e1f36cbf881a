"""What a user's function gets as arguments, which of its values count, and how long it is kept."""

import gc
import math
import unittest
import warnings
import weakref
from functools import partial

import numpy as np
import primitiva
from scipy import interpolate, stats

ENDS = {"domain": (0, 1), "left": "u = 0", "right": "u = 0"}
ROD = {"alpha": 1, "domain": (0, 1), "left": "dirichlet=0", "right": "dirichlet=0"}
SQUARE = [(0, 1)] * 2


def integral(f, domain=(0, 1), **options):
    return primitiva.integrate(f, domain, **options).value


class Arguments(unittest.TestCase):
    def setUp(self):
        self.addCleanup(warnings.resetwarnings)
        warnings.simplefilter("error", primitiva.ResultWarning)

    def test_parameters_do_not_reach_the_options_of_a_library(self):
        self.assertAlmostEqual(
            integral("scale*q(x)", table={"q": stats.norm.pdf}, param={"scale": 2}),
            math.erf(0.5**0.5))
        spline = interpolate.CubicSpline([0, 0.5, 1], [0, 0.25, 1])
        for f in (spline, spline.__call__, partial(lambda x, nu: x**nu, nu=2)):
            with self.assertRaisesRegex(primitiva.Error, "optional argument nu"):
                integral(f, param={"nu": 1})
        self.assertAlmostEqual(integral(lambda x, nu: nu * spline(x), param={"nu": 2}), 2 / 3)

    def test_coordinates_do_not_replace_defaults(self):
        for f in (lambda x, k=2: k * x, partial(lambda x, k: k * x, k=2), np.cos, stats.norm.pdf,
                  np.vectorize(lambda x, k=2: k * x), lambda x: x):
            with self.assertRaisesRegex(primitiva.Error, "2 variables here, but takes 1"):
                integral(f, SQUARE)
        with self.assertRaisesRegex(primitiva.Error, "2 variables here, but takes 1"):
            integral(lambda x, k: k * x, SQUARE, param={"k": 2})
        for f in (lambda x, y=0, k=2: k * x * y, lambda a, b, k=2: k * a * b,
                  lambda *p: 2 * p[0] * p[1], partial(lambda k, x, y: k * x * y, 2)):
            self.assertAlmostEqual(integral(f, SQUARE), 0.5)
        self.assertAlmostEqual(integral(np.add, SQUARE), 1)
        with self.assertRaisesRegex(primitiva.Error, "one variable here.* its argument t"):
            integral("q(x)", table={"q": lambda x, t: x * t})

    def test_ranges_are_checked_in_every_form(self):
        for param in ({"q": (0, 1)}, {"q": "0:1"}, "q=0:1", ["q = 0:1"]):
            with self.assertRaisesRegex(primitiva.Error, "lambda x, q"):
                primitiva.fit(np.cos, (0, 1), param=param)
            with self.assertRaisesRegex(primitiva.Error, "has a range"):
                primitiva.fit("q*g(x)", (0, 1), param=param, table={"g": lambda x, q=1: q * x})

    def test_a_parameter_without_effect_is_named(self):
        for call in (lambda: integral(lambda x, k=2: k * x, param={"K": 4}),
                     lambda: integral(lambda x, **others: x, param="K=4"),
                     lambda: primitiva.solve(f=np.cos, param={"K": [1, 2]}, **ROD),
                     lambda: primitiva.fit_radial(np.cos, 1, param={"K": 4})):
            with self.assertWarnsRegex(primitiva.ResultWarning, "K has no effect") as caught:
                call()
            self.assertEqual(caught.filename, __file__)
        used = ["a=2", "b=3", "k=2*a"]
        self.assertAlmostEqual(integral(lambda x, k: k, (0, "b"), param=used), 12)

    def test_integers_stay_integers(self):
        def series(x, n):
            return sum(x**i for i in range(n))

        self.assertAlmostEqual(integral(series, param={"n": 3}), 11 / 6)
        runs = primitiva.solve(f=series, param={"n": range(1, 3)}, **ROD).runs
        np.testing.assert_allclose([run["u"](0.5) for run in runs], [-1 / 8, -3 / 16])

    def test_one_unknown_starts_from_a_bare_function(self):
        r = primitiva.solve(equation="u_t = u''", initial=lambda x: np.sin(np.pi * x), until=0.1,
                            **ENDS)
        self.assertAlmostEqual(r["u"](0.5), math.exp(-0.1 * np.pi**2), 5)


class Values(unittest.TestCase):
    def test_are_those_at_single_points(self):
        def with_a_fallback(x):
            try:
                return math.sin(x)
            except TypeError:
                return np.zeros_like(x)

        ramp = np.vectorize(lambda x: 0 if x < 0.5 else x)
        notch = np.vectorize(lambda x: 0 if 0.3 < x < 0.6 else x)
        for f, truth in [(ramp, 0.375), (lambda x: ramp(x), 0.375), (lambda x: ramp(x) + x, 0.875),
                         (notch, 0.365), (lambda x: notch(x), 0.365),
                         (lambda x: 1.0 * notch(x), 0.365), (with_a_fallback, 1 - math.cos(1))]:
            self.assertAlmostEqual(integral(f), truth, delta=1e-9)
            self.assertAlmostEqual(primitiva.fit(f, (0, 1))(1), truth, delta=1e-9)


class Owner(primitiva.LoadIntegrator):
    """A source of 1, which keeps the result that it is used for."""

    def f(self, x):
        return 1 + 0 * x

    def moments(self, nodes, degree):
        return np.outer(np.diff(nodes), np.arange(degree + 1) == 0)


class Lifetimes(unittest.TestCase):
    def test_a_result_keeps_its_functions_just_as_long_as_it_lives(self):
        import matplotlib
        matplotlib.use("Agg")
        for make, truth in [
            (lambda own: primitiva.fit(own.f, (0, 1)), 0.5),
            (lambda own: primitiva.solve(f=own.f, exact=own.f, **ROD), None),
            (lambda own: primitiva.solve(f=own.f, **ROD)["u"], -0.125),
            (lambda own: primitiva.solve(integrator=own, **ROD)["u"], -0.125),
            (lambda own: primitiva.solve(integrator=own, f=1, gamma="k", param={"k": [0, 1]},
                                         **ROD).runs[0]["u"], -0.125),
        ]:
            owner = Owner()
            owner.result = result = make(owner)
            alive = weakref.ref(owner)
            del owner
            gc.collect()
            if truth is not None:
                self.assertAlmostEqual(result(0.5), truth)
            if hasattr(result, "plot"):
                result.plot()
            del result
            gc.collect()
            self.assertIsNone(alive())

    def test_a_function_goes_with_its_result_at_once(self):
        gc.disable()
        self.addCleanup(gc.enable)

        def f(x):
            return math.cos(x)

        alive = weakref.ref(f)
        primitiva.fit(f, (0, 1))
        primitiva.solve(f=f, **ROD)
        del f
        self.assertIsNone(alive())


if __name__ == "__main__":
    unittest.main()
