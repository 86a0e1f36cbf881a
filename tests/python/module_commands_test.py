"""`integrate`, `fit`, `solve` and `bench` from Python, against the program and closed forms."""

import inspect
import math
import pickle
import tempfile
import typing
import unittest
import warnings
from pathlib import Path

import numpy as np
import primitiva
from support import DATA, ROOT, ProgramTest

ENDS = {"domain": (0, 1), "left": "u = 0", "right": "u = 0"}
END_WORDS = "--domain 0:1 --left u=0 --right u=0"


class SameAsTheProgram(ProgramTest):
    def assert_same(self, ours, theirs, where="reply"):
        if isinstance(theirs, dict):
            for key, value in theirs.items():
                if "seconds" not in key:
                    self.assert_same(getattr(ours, key), value, f"{where}.{key}")
        elif isinstance(theirs, list):
            self.assertEqual(len(ours), len(theirs), where)
            for own, other in zip(ours, theirs):
                self.assert_same(own, other, where)
        elif theirs is None:
            self.assertTrue(ours is None or not math.isfinite(ours), where)
        else:
            self.assertEqual(ours, theirs, where)

    def test_solves(self):
        Path("k.csv").write_text("x,k\n0,1\n0.3,2\n1,1.5\n")
        Path("mesh.txt").write_text("0\n0.25\n0.4\n1\n")
        k = ([0, 0.3, 1], [1, 2, 1.5])
        for words, options in [
            ("--case 15 --at 0.5,1", {"case": 15, "at": [0.5, 1]}),
            ("--case 14 --integrator gauss --gauss-points 3 --degree 2 --nodes 1e2",
             {"case": 14, "integrator": "gauss", "gauss_points": 3, "degree": 2, "nodes": 1e2}),
            ("--case 15 --recipe deep --seed 3", {"case": 15, "recipe": "deep", "seed": 3}),
            ("--case 15 --mesh mesh.txt --degree 4",
             {"case": 15, "mesh": [0, 0.25, 0.4, 1], "degree": 4}),
            ("--alpha=-k(x) --table k=k.csv --conservative --f delta(x-0.5) --domain 0:1 "
             "--left dirichlet=1 --right robin=1,2,3 --at 0.5 --break 0.1,0.2",
             {"alpha": "-k(x)", "table": {"k": k}, "conservative": True, "f": "delta(x-0.5)",
              "domain": (0, 1), "left": {"dirichlet": 1}, "right": {"robin": (1, 2, 3)}, "at": 0.5,
              "break_": (0.1, 0.2)}),
            (f"--equation u''+k*exp(u)=0 --param k=1:3:3 --at 0.5 {END_WORDS}",
             {"equation": "u''+k*exp(u)=0", "param": {"k": [1, 2, 3]}, "at": 0.5, **ENDS}),
            (f"--equation u''+k*u=0 --unknown k=30 {END_WORDS} --left u'=1",
             {"equation": "u''+k*u=0", "unknown": {"k": 30}, **ENDS, "left": ["u=0", "u'=1"]}),
            ("--equation f'''+f*f''/2=0 --domain 0:inf --left f=0 --left f'=0 --right f'=1 --at 0",
             {"equation": "f'''+f*f''/2=0", "domain": (0, np.inf), "left": {"f": 0, "f'": 0},
              "right": "f'=1", "at": 0}),
            (f"--equation u_t=u'' --initial u=1 --until 0.1 --times 0.05 --at 0:1:3 {END_WORDS}",
             {"equation": "u_t=u''", "initial": {"u": 1}, "until": 0.1, "times": [0.05],
              "at": np.linspace(0, 1, 3), **ENDS}),
            (f"{ROOT}/examples/radiating_fin.ini --tol 1e-6",
             {"file": ROOT / "examples/radiating_fin.ini", "tol": 1e-6}),
        ]:
            with self.subTest(words):
                self.assert_same(primitiva.solve(**options), self.reply("solve " + words))

    def test_integrals_and_models(self):
        x = np.linspace(0, 2, 40)
        np.savetxt("data.csv", np.column_stack([x, np.exp(x)]), delimiter=",", header="t,v",
                   comments="")
        for words, options in [
            ("--f sin(a*x)/x --domain 0:inf --param a=2",
             {"f": "sin(a*x)/x", "domain": (0, np.inf), "param": {"a": 2}}),
            ("--f x*y^2 --domain 0:1,0:pi", {"f": "x*y^2", "domain": [(0, 1), (0, "pi")]}),
            ("--data data.csv", {"data": (x, np.exp(x))}),
            ("--data data.csv", {"data": Path("data.csv"), "columns": ("t", "v")}),
        ]:
            with self.subTest(words):
                self.assert_same(primitiva.integrate(**options), self.reply("integrate " + words))
        family = primitiva.fit("x^q", (0, 1), param={"q": (0, 2)})
        reply = self.reply("fit --f x^q --domain 0:1 --param q=0:2 --out theirs.json")
        family.save("ours.json")
        self.assertEqual(Path("ours.json").read_text(), Path("theirs.json").read_text())
        self.assertEqual(family.evaluations, reply["evaluations"])
        self.assert_same(family([0.5, 1], q=1.5),
                         self.reply("eval ours.json --at 0.5,1 --param q=1.5")["values"])

    def test_the_types_and_the_signatures_have_every_option(self):
        from primitiva import _types
        for name, keywords in (("integrate", _types.IntegrateOptions), ("fit", _types.FitOptions),
                               ("solve", _types.SolveOptions), ("bench", _types.BenchOptions)):
            options = {line.split()[0][2:].replace("-", "_").replace("break", "break_")
                       for line in self.reply(f"{name} --help")["help"].splitlines()
                       if line.startswith("  --")} - {"json", "help"}
            self.assertEqual({"f", "domain", *typing.get_type_hints(keywords)}, options)
            signature = inspect.signature(getattr(primitiva, name))
            self.assertLessEqual(options, set(signature.parameters))


class Callables(unittest.TestCase):
    def test_of_every_kind_give_their_integral(self):
        def in_place(x):
            x *= 2
            return x

        def with_a_mask(x):
            values = np.zeros(len(x))
            values[x > 0.5] = 1
            return values

        for f, truth in [(np.cos, math.sin(1)), (math.log, -1), (lambda x: 3, 3), (in_place, 1),
                         (lambda x: 1 if x < 0.3 else 0, 0.3), (with_a_mask, 0.5),
                         (lambda x: list(x * x), 1 / 3), (lambda x: x > 0.25, 0.75),
                         # These give one number for an array, or mix its points.
                         (lambda x: np.sum(x**np.arange(3)), 11 / 6), (np.max, 0.5),
                         (lambda x: x * np.mean(x), 1 / 3),
                         (lambda x: primitiva.integrate("x", (0, float(x))).value, 1 / 6)]:
            self.assertAlmostEqual(primitiva.integrate(f, (0, 1)).value, truth, delta=1e-9)
        self.assertAlmostEqual(primitiva.integrate(lambda x, y, z: math.exp(x) * y * z,
                                                   [(0, 1)] * 3).value, (math.e - 1) / 4, 9)

    def test_get_the_parameters_that_they_name(self):
        for f in (lambda x, k=7: k * x, np.vectorize(lambda x, k: k * x), lambda x, *, k: k * x):
            self.assertAlmostEqual(primitiva.integrate(f, (0, 1), param={"k": 4}).value, 2)
        family = primitiva.fit(lambda x, b, a: a * x**b, (0, 1), param={"a": (1, 2), "b": (1, 3)})
        np.testing.assert_allclose(family(1, [[1], [2]], b=[1, 3]), [[0.5, 0.25], [1, 0.5]], 1e-5)
        self.assertAlmostEqual(family.derivative(1, a=1, b=1, by="a"), 0.5, 4)
        self.assertAlmostEqual(family.at(a=2, b=1).inverse(0.25), 0.5, 5)
        with self.assertRaisesRegex(primitiva.Error, "lambda x, q"):
            primitiva.fit(np.cos, (0, 1), param={"q": (0, 1)})

    def test_stand_for_coefficients_sources_and_exact_solutions(self):
        r = primitiva.solve(alpha=lambda x: -np.exp(x), gamma=math.exp, exact=np.sin,
                            f=lambda x: 2 * np.exp(x) * np.sin(x), domain=(0, np.pi),
                            left="dirichlet=0", right="dirichlet=0")
        self.assertLess(r.max_error_anywhere, 1e-8)
        self.assertAlmostEqual(r["u"].derivative(0), 1, 6)

    def test_in_a_formula_keep_their_digits_where_they_are_tiny(self):
        for q, weight, truth in [(lambda x: np.exp(-60 * x), "exp(60*x)", 1), (np.sqrt, "x", 0.4),
                                 (lambda x: 1 - np.cos(x), "1", 1 - math.sin(1)),
                                 (lambda x: np.abs(x - 0.3) + (x > 0.7), "1", 0.59)]:
            found = primitiva.integrate(f"q(x)*{weight}", (0, 1), table={"q": q})
            self.assertAlmostEqual(found.value, truth, delta=1e-11)
        for q, cause in [(lambda x: 1 / x, "unbounded"), (np.log, "unbounded"),
                         (lambda x: np.sqrt(x - 0.5), "not finite")]:
            with self.assertRaisesRegex(primitiva.Error, cause):
                primitiva.integrate("q(x)", (0, 1), table={"q": q})

    def test_in_typed_equations_may_jump_and_hold_unknowns(self):
        ends = {**ENDS, "right": "u = 1"}
        for extra in ("0", "1e-30*u^3"):
            layers = primitiva.solve(equation=f"(k(x)*u')' = {extra}", **ends,
                                     table={"k": lambda x: np.where(x < 0.4, 1, 10)})
            self.assertAlmostEqual(layers["u"](0.4), 0.4 / 0.46, 8)
        kirchhoff = primitiva.solve(equation="(k(u)*u')' = -1", **ENDS,
                                    table={"k": (np.exp, (-2, 2))})
        self.assertAlmostEqual(kirchhoff["u"](0.5), math.log(1.125), 9)
        upper = primitiva.solve(equation="u'' + exp(u) = 0", **ENDS,
                                guess={"u": lambda x: 4 * np.sin(np.pi * x)})
        self.assertAlmostEqual(upper["u"](0.5), 4.09146724619, 8)

    def test_a_solution_restarts_a_run(self):
        heat = {"equation": "u_t = u''", "until": 0.05, **ENDS}
        first = primitiva.solve(initial={"u": lambda x: np.sin(np.pi * x)}, times=[0, 0.02], **heat)
        x, t = np.linspace(0, 1, 5)[:, None], np.array([0.05, 0, 0.02])
        np.testing.assert_allclose(first["u"](x, t), np.sin(np.pi * x) * np.exp(-np.pi**2 * t),
                                   atol=1e-6)
        second = primitiva.solve(initial={"u": first["u"]}, **heat)
        self.assertAlmostEqual(second["u"](0.5), math.exp(-0.1 * np.pi**2), delta=2e-6)
        with self.assertRaisesRegex(primitiva.Error, "add 0.03 to `times`"):
            first["u"](0.5, 0.03)


class Rule(primitiva.LoadIntegrator):
    """Gauss's rule of n points."""

    def __init__(self, f, domain=None, n=2):
        self.f, self.n = f, n

    def moments(self, nodes, degree):
        s, weights = np.polynomial.legendre.leggauss(self.n)
        half = np.diff(nodes)[:, None] / 2
        legendre = np.polynomial.legendre.legvander(s, degree) * (np.arange(degree + 1) < self.n)
        return (half * weights * self.f(nodes[:-1, None] + half * (1 + s))) @ legendre


class OwnIntegrators(unittest.TestCase):
    def test_give_the_loads(self):
        gauss = primitiva.solve(case=15, nodes=40_001, integrator="gauss", at=1)
        for own in (Rule, Rule(lambda x: np.cos(2 * x)), lambda f, domain: Rule(f)):
            r = primitiva.solve(case=15, nodes=40_001, integrator=own, at=1)
            self.assertEqual(r.integrator_used, "own")
            self.assertAlmostEqual(r.u[0], gauss.u[0], 14)
        typed = primitiva.solve(equation="u'' + u^3 = sin(x)^3 - sin(x)", **ENDS | {
            "right": {"u": math.sin(1)}}, integrator=lambda f, domain: Rule(f, n=12))
        self.assertAlmostEqual(typed["u"](0.5), math.sin(0.5), 8)

    def test_are_measured_against_the_source(self):
        with self.assertRaises(primitiva.Inaccurate) as caught:
            primitiva.solve(case=15, nodes=1001, integrator=Rule(np.sin))
        result = caught.exception.result
        self.assertGreater(result.error_estimate, result.max_error)

    def test_stand_for_the_source_only_if_none_is_given(self):
        rod = {"alpha": 1, "domain": (0, 1), "left": "dirichlet=0", "right": "dirichlet=1",
               "integrator": Rule(np.ones_like, n=12)}
        self.assertAlmostEqual(primitiva.solve(**rod)["u"](0.5), 0.375)
        self.assertAlmostEqual(primitiva.solve(f=0, **rod)["u"](0.5), 0.5)
        self.assertAlmostEqual(primitiva.solve(f="delta(x - 0.5)", **rod)["u"](0.5), 0.25)
        runs = primitiva.solve(f="k", param={"k": [0, 1]}, **rod).runs
        np.testing.assert_allclose([run["u"](0.5) for run in runs], [0.5, 0.375])
        typed = primitiva.solve(equation="u'' = 0", integrator=rod["integrator"], **ENDS)
        self.assertEqual(typed["u"](0.5), 0)
        with self.assertRaises(primitiva.Inaccurate):
            primitiva.solve(f="abs(x - 0.5) < 1e-7 ? 1e7 : 0", **rod)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "rod.ini").write_text("f = 0\n")
            with self.assertRaisesRegex(primitiva.Error, "source is 0 or missing"):
                primitiva.solve(Path(folder, "rod.ini"), **rod)

    def test_without_a_source_are_measured_on_halved_cells(self):
        r = primitiva.solve(beta=1, domain=(0, 1), left="dirichlet=0", nodes=21, exact=np.expm1,
                            integrator=Rule(np.exp, n=1))
        self.assertLessEqual(r.max_error_anywhere, r.error_estimate)
        self.assertLess(r.error_estimate, 10 * r.max_error_anywhere)

    def test_meet_every_other_in_the_benchmark(self):
        result = primitiva.bench(case=15, nodes=(100, 100),
                                 integrator=[Rule, "gauss", "dnni", Rule])
        self.assertEqual({(pair.integrator, pair.against) for pair in result.break_even},
                         {("dnni", "gauss"), ("dnni", "Rule"), ("Rule", "gauss"), ("dnni", "Rule2"),
                          ("Rule2", "gauss"), ("Rule", "Rule2")})
        errors = {run.integrator: run.max_error for run in result.runs}
        self.assertAlmostEqual(errors["Rule"], errors["gauss"], 14)

    def test_wrong_moments_are_refused(self):
        for moments, cause in [(lambda x, degree: np.ones((degree + 1, len(x) - 1)), "shape"),
                               (lambda nodes, degree: None, "real numbers"),
                               (lambda nodes, degree: np.full((100, 2), np.nan), "not finite")]:
            rule = Rule(None)
            vars(rule)["moments"] = moments
            with self.assertRaisesRegex(primitiva.Error, cause):
                primitiva.solve(case=15, nodes=101, integrator=rule)


class Results(ProgramTest):
    def test_that_fall_short_raise_with_the_best_one(self):
        with self.assertRaisesRegex(primitiva.Inaccurate, "`tol`") as caught:
            primitiva.solve(case=15, nodes=3)
        self.assertAlmostEqual(caught.exception.result["u"](1), 0.2069, 1)
        self.assertEqual(pickle.loads(pickle.dumps(caught.exception)).result.nodes, 3)
        with self.assertRaises(primitiva.Inaccurate) as caught:
            primitiva.fit(np.cos, (0, 1), tol=1e-20, out="short.json")
        self.assertAlmostEqual(caught.exception.result(1), math.sin(1))
        with self.assertRaises(primitiva.Inaccurate):
            primitiva.load("short.json")
        with self.assertRaises(primitiva.Inaccurate):
            primitiva.fit("exp(-x)", (0, 100)).inverse(1 - 1e-15)

    def test_a_sweep_that_is_refused_in_part_keeps_its_runs(self):
        with self.assertRaisesRegex(primitiva.Error, "k = 4") as caught:
            primitiva.solve(equation="u'' + k*exp(u) = 0", param={"k": [4, 1]}, **ENDS)
        refused, solved = caught.exception.result.runs
        self.assertAlmostEqual(solved["u"](0.5), 0.1405392144, 9)
        with self.assertRaisesRegex(primitiva.Error, "no solution"):
            refused["u"]

    def test_warnings_are_given_at_the_callers_line(self):
        with warnings.catch_warnings(record=True) as given:
            warnings.simplefilter("always")
            primitiva.solve(case=15, integrator="dnni-direct", degree=2)
        self.assertEqual([(own.category, own.filename) for own in given],
                         [(primitiva.ResultWarning, __file__)])

    def test_models_come_back_from_files_and_pickles(self):
        for model, point in [(primitiva.fit(np.cos, (0, 1)), (0.3,)),
                             (primitiva.load(DATA / "v1-family.json"), (3, 0.7, 1.5)),
                             (primitiva.fit("x + y^2", [(0, 1)] * 2), (0.3, 0.4)),
                             (primitiva.fit_radial(([0, 1, 2], [2, 1, 0])), (0.5,)),
                             (primitiva.fit_radial("r < 1 + z ? 2 + z : 0", 1, (-1, 0)),
                              (0.2, -0.5))]:
            model.save(Path("módel.json"))
            for copy in (primitiva.load("módel.json"), pickle.loads(pickle.dumps(model))):
                self.assertIs(type(copy), type(model))
                self.assertEqual(copy(*point), model(*point))
                self.assertEqual(repr(copy), repr(model))

    def test_exports_run(self):
        primitiva.fit(np.cos, (0, 1)).export("python", "exported.py", name="sine")
        names: dict[str, typing.Any] = {}
        exec(Path("exported.py").read_text(), names)
        self.assertAlmostEqual(float(names["sine"](0.5)), math.sin(0.5), 12)

    def test_a_value_does_not_depend_on_the_other_points(self):
        model = primitiva.fit("abs(x - 0.3) + 1/sqrt(x)", (0, 1))
        x = np.sort(np.random.default_rng(1).uniform(0, 1, 1000))
        self.assertEqual(list(model(x)), [model(point) for point in x])
        truth = 0.045 + (x - 0.3) * abs(x - 0.3) / 2 + 2 * x**0.5
        np.testing.assert_allclose(model(x), truth, 0, 1e-9)

    def test_points_that_round_off_put_beyond_an_end_are_taken(self):
        x = np.array([-1e-17, np.cumsum([0.001] * 1000)[-1]])
        self.assertGreater(x[1], 1)
        n1, u = primitiva.fit("2", (0, 1)), primitiva.solve(equation="u'' = 2", **ENDS)["u"]
        family = primitiva.load(DATA / "v1-family.json")
        lowest = [lo - abs(lo) * 4e-16 for lo, _ in family.parameters.values()]
        self.assertAlmostEqual(family(family.domain[0], *lowest), 0, 5)
        for values, truth in [(n1(x), [0, 2]), (n1.n2(x), [0, 1]), (u(x), [0, 0]),
                              (u.derivative(x), [-1, 1]),
                              (primitiva.fit("1 + x", [(0, 1)] * 2)(x, x), [1, 2])]:
            self.assert_close(values, truth, 1e-9)
        for function in (n1, n1.n2, u):
            with self.assertRaisesRegex(primitiva.Error, "outside"):
                function(1 + 1e-13)

    def test_plots_show_the_users_text_as_text(self):
        import matplotlib
        matplotlib.use("Agg")
        Path("log.csv").write_text("$t\\frac$,v\n" + "".join(f"{i},{i * i}\n" for i in range(20)))
        heat = primitiva.solve(equation="u_t = u''", initial="u = 1", until=0.1, **ENDS,
                               times=np.linspace(0, 0.1, 9))
        for result, n_axes in [(primitiva.fit(data="log.csv"), 3), (heat, 3),
                               (primitiva.solve(case=15), 1), (primitiva.fit_radial("1 - r", 1), 1),
                               (primitiva.load(DATA / "v1-family.json"), 2),
                               (primitiva.solve(case=15, gamma="k", param={"k": [1, 2]}), 3)]:
            figure = result.plot()
            figure.savefig("plot.png")
            self.assertEqual(len(figure.axes), n_axes, result)
        self.assertEqual(primitiva.fit_radial("1 - r", 1).plot().axes[0].get_ylabel(), "f(r)")


if __name__ == "__main__":
    unittest.main()
