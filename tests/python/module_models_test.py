"""Named formulas, stops, modes and complex values from Python, against closed forms."""

import pickle
import unittest

import numpy as np
import primitiva
from numpy.testing import assert_allclose

ENDS = {"left": "u = 0", "right": "u = 0"}


class Models(unittest.TestCase):
    def test_take_dicts_and_functions_in_any_variable(self):
        r = primitiva.solve(equation="u_tt = c*u_rr", let={"c": "2^2"}, domain={"r": (0, np.pi)},
                            initial={"u": np.sin, "u_t": 0}, until=5, stop="top = 0.5",
                            report={"top": "u(pi/2)"}, times=[0.25], **ENDS)
        assert_allclose([r.stopped_at, r["top"], r.history[0].reports.top],
                        [np.pi / 6, 0.5, np.cos(0.5)], rtol=1e-6)
        assert_allclose(r["u"](1, r.stopped_at), np.sin(1) / 2, rtol=1e-6)

    def test_modes_are_a_list_of_functions(self):
        r = primitiva.solve(equation="-u'' = k*u", eigenvalue="k", modes=3, domain=(0, np.pi),
                            **ENDS)
        assert_allclose(r.eigenvalues, [1, 4, 9])
        assert_allclose([u(1) for u in r["u"]], np.sqrt(2 / np.pi) * np.sin([1, 2, 3]), rtol=1e-8)
        self.assertIn("eigenvalues", repr(r))


class ComplexValues(unittest.TestCase):
    def test_functions_are_integrated_and_fitted(self):
        for f in ("exp(i*x)", lambda x: np.exp(1j * x), lambda x: complex(np.cos(x), np.sin(x))):
            assert_allclose(primitiva.integrate(f, (0, np.pi)).value, 2j, atol=1e-10)
            model = pickle.loads(pickle.dumps(primitiva.fit(f, (0, np.pi))))
            assert_allclose(model([1, 2]), (np.exp([1j, 2j]) - 1) / 1j, atol=1e-10)

    def test_solutions_are_complex_arrays(self):
        x = np.linspace(0, 1, 5)
        for table in (lambda x: 2j + 0 * x, (x, np.full(5, 2j))):
            r = primitiva.solve(equation="u' = a*k(x)*u", param={"a": 1 + 1j}, table={"k": table},
                                domain=(0, 1), left="u = 1", at=x, report="last = u(1)")
            truth = np.exp((2j - 2) * x)
            assert_allclose([r["u"](x), r.u, r.solution.u], [truth] * 3, atol=1e-8)
            assert_allclose(r["last"], truth[-1], atol=1e-8)

    def test_a_start_and_eigenvalues_may_be_complex(self):
        ring = {"domain": (0, 2 * np.pi), "periodic": True}
        r = primitiva.solve(equation="i*u_t = -u_xx", initial={"u": lambda x: np.exp(2j * x)},
                            until=1, **ring)
        assert_allclose(r["u"](1), np.exp(-2j), atol=1e-6)
        r = primitiva.solve(equation="-u'' + u' = k*u", eigenvalue="k", near=4 + 1j, **ring)
        assert_allclose(r.eigenvalues, [4 + 2j])


if __name__ == "__main__":
    unittest.main()
