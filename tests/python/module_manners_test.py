"""Exceptions, Ctrl-C, threads, imports, and input of any type."""

import contextlib
import decimal
import fractions
import multiprocessing
import pickle
import random
import signal
import subprocess
import sys
import threading
import unittest
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import primitiva
from support import ProgramTest

ENDS = {"domain": (0, 1), "left": "u = 0", "right": "u = 0"}


class Trouble(Exception):
    pass


def deep_integral(k):
    return primitiva.integrate("cos(k*x)", (0, 1), param={"k": k}, recipe="deep").value


def run_python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)


class Exceptions(unittest.TestCase):
    def test_of_a_callable_come_out_as_themselves(self):
        calls = [lambda f: primitiva.integrate(f, (0, 50)),
                 lambda f: primitiva.fit(lambda x, y: f(x + y), [(0, 9)] * 2),
                 lambda f: primitiva.fit(lambda x, q: f(x) * q, (0, 1), param={"q": (1, 2)}),
                 lambda f: primitiva.solve(case=15, f=f, integrator="gauss", nodes=1e6, threads=2),
                 lambda f: primitiva.solve(case=15, f=f, gamma="k", param={"k": [1, 2, 3]}),
                 lambda f: primitiva.solve(equation="u_t = u''", initial={"u": f}, until=1, **ENDS),
                 lambda f: primitiva.bench(case=15, f=f, nodes=100)]
        for call in calls:
            for error, allowed in ((Trouble(), 0), (ValueError(), 0), (primitiva.Error("mine"), 3)):
                counts = iter(range(allowed))

                def f(x):
                    if next(counts, None) is None:
                        raise error
                    return np.cos(x)

                with self.assertRaises(type(error)) as caught:
                    call(f)
                self.assertIs(caught.exception, error)

    def test_a_signal_stops_long_work(self):
        def stop(*_):
            raise KeyboardInterrupt

        self.addCleanup(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, stop))
        rough = primitiva.fit_image(np.random.default_rng(1).random((2000, 2000))[:300, :300],
                                    [(0, 1)] * 2)
        triangle = primitiva.Cells([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]], "triangle")
        finished = []
        # Each would take minutes, and writes its file or finishes only then.
        for call in [lambda: primitiva.solve(case=15, recipe="paper", epochs=1_000_000),
                     lambda: primitiva.solve(equation="u_t = u'' + sin(1e4*t)", initial="u = 0",
                                             until=100, param={"k": range(100)}, **ENDS),
                     lambda: triangle.loads(rough, rotation=0.3, travel=(0.1, 0.2))]:
            signal.setitimer(signal.ITIMER_REAL, 0.3)
            with self.assertRaises(KeyboardInterrupt) as caught:
                finished.append(call())
            self.assertIsNone(caught.exception.__context__)
        self.assertEqual(finished, [])
        self.assertAlmostEqual(deep_integral(1), np.sin(1), 7)


class Threads(unittest.TestCase):
    def test_others_run_meanwhile(self):
        """With this interval, the main thread gets the GIL only if the solve lets go of it."""
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        results = []
        worker = threading.Thread(
            target=lambda: results.append(primitiva.solve(case=15, nodes=1e7)))
        worker.start()
        count_meanwhile = len(results)
        worker.join()
        self.assertEqual((count_meanwhile, len(results)), (0, 1))

    def test_several_at_once_get_their_own_results(self):
        def work(k):
            r = primitiva.solve(beta=1, f=lambda x: np.cos(k * x), domain=(0, 1),
                                left="dirichlet=0")
            return k * r["u"](1)

        with ThreadPoolExecutor(4) as pool:
            k = np.arange(1, 60)
            np.testing.assert_allclose(list(pool.map(work, k)), np.sin(k), 0, 1e-7)
            np.testing.assert_allclose(list(pool.map(deep_integral, k[:2])), np.sin(k[:2]) / k[:2])

    def test_forked_processes_train_too(self):
        expected = [deep_integral(k) for k in (1, 2)]
        with multiprocessing.get_context("fork").Pool(2) as pool:
            self.assertEqual(pool.map(deep_integral, [1, 2]), expected)
        self.assertEqual(deep_integral(1), expected[0])

    def test_python_exits_while_one_computes(self):
        done = run_python("import threading, time, numpy, primitiva\n"
                          "threading.Thread(daemon=True, target=lambda: primitiva.solve(case=15, "
                          "f=lambda x, k: numpy.cos(x), param={'k': range(99999)}, "
                          "nodes=1e5)).start()\n"
                          "time.sleep(0.3)")
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_progress_is_reported(self):
        seen = []
        primitiva.solve(case=15, param={"k": [1, 2]}, progress=lambda *told: seen.append(told))
        self.assertEqual(seen, [("sweeping", 0), ("sweeping", 0.5)])


class Imports(unittest.TestCase):
    def test_the_heavy_libraries_stay_out(self):
        done = run_python("import primitiva; primitiva.solve(case=15, recipe='deep'); "
                          "print(open('/proc/self/maps').read())")
        self.assertIn("libprimitiva_solver", done.stdout)
        self.assertNotRegex(done.stdout, "libtorch|libdeal|matplotlib")

    def test_pytorch_may_come_first_or_last(self):
        train = "import primitiva; print(primitiva.integrate('2*x', (0, 1), recipe='deep').value); "
        use = "import torch; torch.set_grad_enabled(False); print(torch.ones(1).sum().item()); "
        for code in (train + use + train, use + train + use):
            done = run_python(code)
            np.testing.assert_allclose(np.array(done.stdout.split(), float), [1] * 3, 1e-7,
                                       err_msg=done.stderr)


class Input(ProgramTest):
    def test_numbers_of_any_type_are_taken(self):
        n1 = primitiva.fit("1", (np.int8(0), np.array(4.0)), tol=fractions.Fraction(1, 10**9))
        for x in (range(3), [0, True, decimal.Decimal(2)], np.arange(3, dtype=np.float16),
                  np.arange(2, -1, -1)[::-1], np.ma.arange(3), np.arange(3, dtype=np.longdouble)):
            np.testing.assert_allclose(n1(x), [0, 1, 2], atol=1e-14)
        self.assertIs(type(n1(np.float32(1))), float)
        self.assertEqual(n1(np.empty((0, 3))).shape, (0, 3))

    def test_mistakes_are_named(self):
        n1 = primitiva.fit("1", (0, 1))
        for cause, call in [
            ("complex", lambda: n1([1j])), ("masked", lambda: n1(np.ma.masked_equal([0, 1], 1))),
            ("one length", lambda: n1([[0], [0, 1]])), ("real numbers", lambda: n1("0.5")),
            ("outside", lambda: n1(2)), ("pair of ends", lambda: primitiva.fit("1", (0, 1, 2))),
            ("3 values of x", lambda: primitiva.fit(data=([0, 1, 2], [0, 1]))),
            ("tuple", lambda: primitiva.fit(data=[[0, 1], [2, 3]])),
            ("datetime64", lambda: primitiva.fit(data=(np.array([0, 1], "M8[s]"), [0, 1]))),
            ("is a file", lambda: primitiva.fit(data=([0, 1], [0, -99]), missing=-99)),
            ("data=", lambda: primitiva.integrate([0, 1], [0, 1])),
            ("ambiguous", lambda: primitiva.solve(case=15, param={"k": (0, 1, 11)})),
            ("one dimension", lambda: primitiva.solve(case=15, at=np.zeros((2, 2)))),
            ("`domain` is missing", lambda: primitiva.integrate("x")),
            ("NUL", lambda: n1.save("a\0b")),
            ("missing.json", lambda: primitiva.load("missing.json")),
            ('as "dirichlet=0"', lambda: primitiva.solve(alpha=1, f=1, **ENDS)),
            ("one tuple", lambda: primitiva.fit_radial([0, 1, 2], [2, 1, 0])),
            ("cannot be pickled", lambda: pickle.dumps(primitiva.solve(case=15)["u"])),
            ("`guess` as a function needs a finite range", lambda: primitiva.solve(
                equation="u'' = u^2", **ENDS | {"domain": (0, np.inf)}, guess={"u": np.cos})),
            ("or a dict", lambda: primitiva.solve(
                equation=["u_t = v", "v_t = -u"], domain=(0, 1), initial=np.sin, until=1)),
            ("one number for each", lambda: primitiva.integrate(lambda x: [x, x], (0, 1))),
        ]:
            with self.assertRaisesRegex(primitiva.Error, cause):
                call()
        with self.assertRaisesRegex(TypeError, "did you mean 'gauss_points'"):
            primitiva.solve(case=15, gauss_point=3)

    def test_no_value_of_a_keyword_does_worse_than_raise(self):
        n1 = primitiva.fit("1", (0, 1))
        odd = [0, -1, 2, 0.5, np.nan, np.inf, 10**400, True, "", "x", "\udcff", b"x", (), (1, 2),
               [0.5], [[0, 1]], ["x", 1], {}, {"u": 1}, {"u": np.sin}, {1: 2}, {"k": [1, 2]},
               {"k": None}, np.zeros((0, 2)), np.eye(3), np.sin, n1, object(), 1j, {1, 2},
               ([0, 1], [1, 2])]
        starts = [(primitiva.solve, {"case": 15}), (primitiva.fit, {"f": "x", "domain": (0, 1)}),
                  (primitiva.solve, {"equation": "u'' = u^3 + 1", **ENDS}),
                  (primitiva.integrate, {"data": (range(9), range(9))})]
        draw = random.Random(1)
        n_results = 0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", primitiva.ResultWarning)
            for _ in range(4000):
                function, options = draw.choice(starts)
                keyword = draw.choice(list(vars(function)["__signature__"].parameters))
                with contextlib.suppress(primitiva.Error, TypeError):
                    n_results += function(**{**options, keyword: draw.choice(odd)}).status == "ok"
        self.assertGreater(n_results, 100)


if __name__ == "__main__":
    unittest.main()
