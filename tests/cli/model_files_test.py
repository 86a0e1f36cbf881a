"""Models, spectra and complex values on the command line: examples, keys, curves and sweeps."""

import cmath
import math
import unittest
from pathlib import Path

from scipy.optimize import brentq
from support import DATA, ROOT, ProgramTest, read_csv, text_in

# u = exp(-d t) sin r.
COOLING = "solve --equation u_t=d*u_rr --domain r=0:pi --left u=0 --right u=0 --initial u=sin(r)"
STRING = "solve --equation -u''+a*u=k*u --domain 0:pi --left u=0 --right u=0 --eigenvalue k"


def column(rows, name):
    return [float(row[name]) for row in rows]


class Examples(ProgramTest):
    def run_example(self, name, *more):
        reply = self.reply("solve", ROOT / f"examples/{name}.ini", "--plot", "plot.svg", *more)
        self.assertIn("against t", text_in("plot.svg"))
        return reply

    def test_battery_particle(self):
        # Once the start has faded, the surface lies j R / (5 D) below the mean (Crank, ch. 6).
        reply = self.run_example("battery_particle")
        mean = 1400 + 12 * 5 / (5 * 0.01)
        self.assertAlmostEqual(reply["stopped_at"], (28000 - mean) * 5 / (3 * 12), delta=4e-3)
        self.assertAlmostEqual(reply["reports"]["state_of_charge"], mean / 28000, delta=1e-6)

    def test_adsorption_column(self):
        # What has not left is held, which in the end is what the isotherm gives.
        history = self.run_example("adsorption_column", "--until", 100, "--times", "0:100:201")
        outlet = [entry["reports"]["outlet"] for entry in history["history"]]
        self.assertAlmostEqual(4 * 0.5 * (sum(1 - c for c in outlet) - 0.5), 100, delta=1e-3)
        self.assertAlmostEqual(history["reports"]["held"], 20 * (1 + 6 * 2 / 3), delta=1e-4)

    def test_melting_slab(self):
        # Neumann's front is at 2 k sqrt(a t). The first 0.1 mm take 0.15 s of that.
        k = brentq(lambda k: k * math.exp(k * k) * math.erf(k) - 4186 * 20 / 334000 / math.pi**0.5,
                   0.1, 1)
        self.assertAlmostEqual(self.run_example("melting_slab")["stopped_at"],
                               (0.05**2 - 1e-4**2) / (4 * k * k * 1.4e-7), delta=0.04)

    def test_dry_soil(self):
        # From finite differences on Kirchhoff's transform, extrapolated from three grids.
        self.assert_close(self.run_example("dry_soil", "--at", "10,40,54")["u"],
                          [-76.871460, -100.462243, -210.115544], 1e-3)


class Curves(ProgramTest):
    def test_points_and_reports_are_written_against_t(self):
        self.reply(COOLING, *"--param d=1 --until 2 --times 0:2:5 --at 1 --out at.csv".split(),
                   "--report", "mass = integral(u)", "--plot", "at.svg")
        rows = read_csv("at.csv")
        self.assertEqual(list(rows[0]), ["t", "r", "u", "du", "mass"])
        decay = [math.exp(-k / 2) for k in range(5)]
        self.assert_close(column(rows, "u"), [math.sin(1) * own for own in decay], 1e-6)
        self.assert_close(column(rows, "mass"), [2 * own for own in decay], 1e-6)
        self.assertIn("r = 1", text_in("at.svg"))

    def test_a_stop_ends_the_history(self):
        reply = self.reply(COOLING, *"--param d=1 --until 9 --times 0:9:19".split(),
                           "--stop", "u(pi/2) = 0.5")
        self.assert_close([entry["t"] for entry in reply["history"]], [0, 0.5, math.log(2)], 1e-6)
        never = self.reply(COOLING, "--param", "d=1", "--until", 0.1, "--stop", "u(pi/2) = 0.5")
        self.assertIsNone(never["stopped_at"])

    def test_a_sweep_reports_at_each_time(self):
        self.reply(COOLING, *"--param d=1:2:2 --until 5 --times 0.1 --out sweep.csv".split(),
                   "--report", "top = u(pi/2)", "--stop", "top < 0.5", "--plot", "sweep.svg")
        rows = read_csv("sweep.csv")
        self.assertEqual(list(rows[0]), ["d", "t", "top", "stopped_at", "status"])
        self.assert_close(column(rows, "top"), [math.exp(-0.1), 0.5, math.exp(-0.2), 0.5], 1e-6)
        self.assert_close(column(rows, "t"), [0.1, math.log(2), 0.1, math.log(2) / 2], 1e-6)
        self.assertIn("Time of the stop", text_in("sweep.svg"))

    def test_a_named_formula_replaces_that_of_a_file(self):
        Path("rod.ini").write_text("let = A = 1\nlet = B = 2*A\nequation = u' = B\ndomain = 0:1\n"
                                   "left = u = 0\n")
        self.assert_close(self.reply("solve rod.ini --let A=3 --at 1")["u"], [6], 1e-8)


class Spectra(ProgramTest):
    def test_modes_are_given_written_and_drawn(self):
        reply = self.reply(STRING, *"--param a=1 --modes 3 --at 1 --out modes.csv".split(),
                           "--plot", "modes.svg")
        self.assert_close(reply["eigenvalues"], [2, 5, 10], 1e-8)
        self.assert_close([mode["u"][0] for mode in reply["modes"]],
                          [math.sin(n) * (2 / math.pi)**0.5 for n in (1, 2, 3)], 1e-8)
        rows = read_csv("modes.csv")
        self.assert_close(column(rows, "u_3"),
                          [math.sin(3 * x) * (2 / math.pi)**0.5 for x in column(rows, "x")], 1e-8)
        self.assertIn("Modes of u", text_in("modes.svg"))

    def test_a_sweep_has_a_row_for_each_mode(self):
        self.reply(STRING, *"--param a=0:1:2 --modes 2 --out sweep.csv --plot sweep.svg".split())
        self.assert_close(column(read_csv("sweep.csv"), "k"), [1, 4, 2, 5], 1e-8)
        self.assertIn("Eigenvalues", text_in("sweep.svg"))


class ComplexValues(ProgramTest):
    def assert_pairs(self, pairs, truths, tolerance):
        self.assert_close([complex(*pair) for pair in pairs], truths, tolerance)

    def test_a_model_is_fitted_and_evaluated(self):
        self.reply("fit --f exp(k*x) --param k=2i --domain 0:1 --out wave.json --plot wave.svg")
        self.assertIn("modulus", text_in("wave.svg"))
        for model in ("wave.json", DATA / "v5-complex.json"):
            self.assert_pairs(self.reply("eval", model, "--at", "0.5,1")["values"],
                              [(cmath.exp(2j * x) - 1) / 2j for x in (0.5, 1)], 1e-10)
        self.refuses("no inverse", "eval wave.json --at 0.1 --inverse")

    def test_a_family_is_a_transform(self):
        self.reply("fit --f exp(i*k*x) --param k=1:2 --domain 0:1 --out family.json")
        self.assert_pairs(self.reply("eval family.json --param k=1.5")["values"],
                          [(cmath.exp(1.5j) - 1) / 1.5j], 2e-6)

    def test_a_solution_has_pairs_and_parts(self):
        reply = self.reply("solve --equation u'=n*u --param n=2i --domain 0:1 --left u=1 --at 1 "
                           "--out wave.csv --plot wave.svg")
        self.assert_pairs(reply["solution"]["u"] + reply["du"], [cmath.exp(2j), 2j * cmath.exp(2j)],
                          1e-7)
        self.assertAlmostEqual(column(read_csv("wave.csv"), "im(u)")[-1], math.sin(2), delta=1e-8)
        self.assertIn("|u|", text_in("wave.svg"))


if __name__ == "__main__":
    unittest.main()
