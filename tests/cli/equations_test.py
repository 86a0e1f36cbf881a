"""Typed equations on the command line: their keys, files, sweeps and refusals."""

import math
import unittest
from pathlib import Path
from xml.etree import ElementTree

from support import ProgramTest, read_csv, text_in

# u = 1/(1 + x) and v = 1 + x.
PAIR = ("solve --equation u''=2*u^2/v --equation v'=u*v --domain 0:1 "
        "--left u=1 --left v=1 --right u=1/2")
# u = 1/(a + x).
DECAY = "solve --equation u''=2*u^3 --domain 0:1 --left u=1/a --right u=1/(a+1)"
# u = exp(-t) sin x.
COOLING = "solve --equation u_t=u'' --domain 0:pi --left u=0 --right u=0 --initial u=sin(x)"


class Steady(ProgramTest):
    def test_gives_every_unknown_with_its_estimate(self):
        reply = self.reply(PAIR, "--at", "0,0.25", "--exact", "1/(1 + x)")
        self.assert_close(reply["solution"]["u"], [1, 0.8], 1e-8)
        self.assert_close(reply["solution"]["v"], [1, 1.25], 2e-8)
        self.assert_close(reply["flux_left"] + reply["du"], [-1, -0.64] * 2, 1e-7)
        self.assert_close([reply[key] for key in ("integral", "min", "max")],
                          [math.log(2), 0.5, 1], 1e-8)
        self.assertEqual(reply["u"], reply["solution"]["u"])
        self.assertEqual(list(reply["error_estimates"]), ["u", "v"])
        self.assertLessEqual(reply["max_error_anywhere"], reply["error_estimate"])
        self.assertGreater(reply["iterations"], 1)

    def test_writes_and_draws_every_unknown(self):
        self.reply(PAIR, "--out", "u.csv", "--plot", "u.svg")
        rows = read_csv("u.csv")
        self.assertEqual(list(rows[0]), ["x", "u", "du", "v", "dv"])
        self.assert_close([float(row["v"]) for row in rows],
                          [1 + float(row["x"]) for row in rows], 2e-8)
        self.assertTrue({"u", "v"} <= set(text_in("u.svg").split()))
        self.reply(PAIR, "--out", "u.vtu")
        arrays = ElementTree.parse("u.vtu").findall(".//PointData/DataArray")
        self.assertEqual([array.get("Name") for array in arrays], ["u", "du", "v", "dv"])

    def test_a_linear_equation_gets_the_linear_solvers_numbers(self):
        common = "solve --domain 0:1 --at 0.3 --tol 1e-9 --left dirichlet=0 --right robin=1,2,3"
        typed = self.reply(common, "--equation", "T'' - x*T = sin(x)")
        plain = self.reply(common, "--alpha", "1", "--gamma", "-x", "--f", "sin(x)")
        self.assertEqual((typed["solution"]["T"], typed["nodes"]), (plain["u"], plain["nodes"]))

    def test_every_integrator_gives_the_loads(self):
        for name in ("dnni", "gauss", "adaptive", "chebyshev", "gauss33"):
            reply = self.reply("solve --equation u''-u^3=-sin(x)-sin(x)^3 --domain 0:2 --left u=0",
                               "--right", "u = sin(2)", "--at", 1, "--integrator", name)
            self.assertEqual(reply["integrator_used"], name)
            self.assert_close(reply["u"], [math.sin(1)], 1e-8)

    def test_a_source_without_an_integral_says_why_and_times_are_measured(self):
        reply = self.reply("solve --equation u''-u^3=1/x-(x*log(x))^3 --domain 0:1 --left u=0",
                           *"--right u=0 --at 0.5 --tol 1e-6".split())
        self.assert_close(reply["u"], [0.5 * math.log(0.5)], 1e-6)
        self.assertIn("diverges at x = 0", reply["warnings"][0])
        self.assertGreater(min(reply["seconds"].values()), 0)

    def test_a_given_mesh_has_an_honest_estimate(self):
        reply = self.reply(DECAY, "--param", "a=1", "--nodes", 9, "--exact", "1/(1 + x)")
        self.assertEqual((reply["nodes"], reply["degree"]), (9, 1))
        self.assertLess(1e-6, reply["max_error_anywhere"])
        self.assertTrue(0.5 < reply["max_error_anywhere"] / reply["error_estimate"] <= 1)

    def test_a_sweep_follows_one_branch(self):
        # The guess leads to this branch only at the first value. On it, k = (2 pi/L)^2.
        runs = self.reply("solve --equation u''+k*u=0 --unknown k=40 --domain 0:L --left u=0",
                          *"--left u'=1 --right u=0 --param L=1:2:21".split())["runs"]
        self.assert_close([run["unknowns"]["k"] for run in runs],
                          [(2 * math.pi / run["parameters"]["L"])**2 for run in runs], 1e-6)
        self.reply(DECAY, "--param", "a=1:4:4", "--at", 1, "--out", "table.csv", "--plot", "a.svg")
        self.assert_close([float(row["u"]) for row in read_csv("table.csv")],
                          [1 / 2, 1 / 3, 1 / 4, 1 / 5], 1e-8)

    def test_a_sweep_takes_shorter_steps_or_a_start_of_its_own(self):
        # On Bratu's upper branch, u(1/2) = 2 log cosh s, where k = 8 (s / cosh s)^2 and s > 1.2.
        for run in self.reply("solve --equation u''+k*exp(u)=0 --domain 0:1 --left u=0 --right u=0",
                              *"--param k=3.4:0.2:5 --guess u=7x(1-x) --at 0.5".split())["runs"]:
            s = math.acosh(math.exp(run["u"][0] / 2))
            self.assertGreater(s, 1.2)
            self.assertAlmostEqual(8 * (s / math.cosh(s))**2, run["parameters"]["k"], delta=1e-6)
        runs = self.reply("solve --equation u''+k*u=0 --unknown k=(3n)^2 --param n=1:3:3",
                          *"--domain 0:1 --left u=0 --left u'=1 --right u=0".split())["runs"]
        self.assert_close([run["unknowns"]["k"] / math.pi**2 for run in runs], [1, 4, 9], 1e-7)

    def test_a_problem_file_repeats_its_keys_and_shows_a_mistakes_line(self):
        text = ("equation = u'' = 2*u^2/v\nequation = \"v' = u*v\"\ndomain = 0:1\n"
                "left = u = 1\nleft = v' = 1\nright = u = 1/2\nguess = v = 1\n")
        Path("pair.ini").write_text(text)
        self.assert_close(self.reply("solve pair.ini --at 1")["solution"]["v"], [2], 2e-8)
        Path("pair.ini").write_text(text.replace("u*v", "u*w"))
        self.refuses("line 2", "solve pair.ini")

    def test_refuses_options_that_do_not_go_together(self):
        for cause, words in (
            ("does not go with --equation", f"{PAIR} --f 1"),
            ("goes with --equation", "solve --case 15 --guess u=1"),
            ("goes with --until", f"{PAIR} --times 1"),
            ("not between 0 and --until", f"{COOLING} --until 1 --times 2"),
            ("the limit is 10000 times", f"{COOLING} --until 1 --times 0:1:20000"),
            ("needs a derivative by t", f"{PAIR} --until 1"),
        ):
            with self.subTest(words):
                self.refuses(cause, words)


class InTime(ProgramTest):
    def test_gives_values_and_fluxes_at_the_times_asked_for(self):
        reply = self.reply(COOLING, "--until", 2, "--times", "0:1:3", "--at", 1)
        self.assert_close(reply["u"], [math.exp(-2) * math.sin(1)], 1e-6)
        self.assertEqual([entry["t"] for entry in reply["history"]], [0, 0.5, 1])
        for entry in reply["history"]:
            size = math.exp(-entry["t"])
            self.assert_close(entry["solution"]["u"], [size * math.sin(1)], 1e-6)
            self.assert_close(entry["flux_left"], [size * math.cos(1)],
                              entry["flux_error_estimate"])

    def test_writes_a_table_a_series_and_a_plot(self):
        self.reply(COOLING, "--until", 1, "--times", "0.5", "--out", "u.csv", "--plot", "u.svg")
        rows = [{key: float(value) for key, value in row.items()} for row in read_csv("u.csv")]
        self.assertEqual({row["t"] for row in rows}, {0.5, 1})
        self.assert_close([row["u"] for row in rows],
                          [math.exp(-row["t"]) * math.sin(row["x"]) for row in rows], 1e-6)
        self.assertIn("t = 0.5", text_in("u.svg"))

        self.reply(COOLING, "--until", 1, "--times", "0.5", "--out", 'a&"b.pvd')
        sets = ElementTree.parse('a&"b.pvd').findall(".//DataSet")
        self.assertEqual([own.get("timestep") for own in sets], ["0.5", "1"])
        for own in sets:
            values = ElementTree.parse(own.attrib["file"]).findtext(".//*[@Name='u']", "")
            self.assertAlmostEqual(max(map(float, values.split())),
                                   math.exp(-float(own.attrib["timestep"])), delta=1e-2)

    def test_a_refusal_leaves_an_earlier_file(self):
        Path("u.csv").write_text("kept")
        self.refuses("ill-posed", COOLING.replace("=u''", "=-u''"), "--until", 1, "--out", "u.csv")
        self.assertEqual(Path("u.csv").read_text(), "kept")

    def test_a_sweep_gives_the_last_time_of_each_run(self):
        runs = self.reply(COOLING, "--param", "end=1:2:2", "--until", "end", "--at", "pi/2")["runs"]
        self.assert_close([run["u"][0] for run in runs], [math.exp(-1), math.exp(-2)], 1e-6)

    def test_a_given_mesh_is_kept_and_its_error_measured(self):
        errors = []
        for nodes in (21, 41):
            reply = self.reply(COOLING, "--until", 1, "--nodes", nodes, "--at", "pi/2")
            errors.append(abs(reply["u"][0] - math.exp(-1)))
            self.assertEqual(reply["nodes"], nodes)
            self.assertLess(errors[-1], 1.1 * reply["error_estimate"])
        self.assertLess(errors[1], errors[0] / 3)

    def test_a_frame_just_after_a_jump_holds_the_unknown(self):
        self.reply("solve --equation u_t=u''+(t>0.4999999) --domain 0:1 --left u'=0 --right u'=0",
                   "--initial", "u=3", "--until", 1, "--out", "u.pvd")
        frame = ElementTree.parse("u_0050.vtu").find(".//DataArray[@Name='u']")
        values = [float(word) for word in frame.text.split()]
        self.assert_close(values, [3] * len(values), 1e-6)


if __name__ == "__main__":
    unittest.main()
