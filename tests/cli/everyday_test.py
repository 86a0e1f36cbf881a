"""What an engineer asks of the program: fluxes, sweeps, tables, pipes, boxes and plots."""

import math
import subprocess
import unittest
from pathlib import Path
from xml.etree import ElementTree

from support import DATA, PROGRAM, ROOT, ProgramTest, read_csv, text_in

FIN = "solve --alpha 1 --gamma -m^2 --domain 0:1 --left dirichlet=1 --right neumann=0"
STRING = "solve --alpha -1 --domain 0:1 --left dirichlet=0 --right dirichlet=0"
ROD = "solve --domain 0:1 --left dirichlet=0 --right dirichlet=1"


class Quantities(ProgramTest):
    def test_a_fins_flux_is_within_its_estimate(self):
        for m in (1, 10, 100, 1000, 10000):
            for mesh in ("--nodes 1001", ""):
                status = "inaccurate" if m > 100 and mesh else "ok"
                reply = self.reply(f"{FIN} --param m={m} --at 0,1 {mesh}", status=status)
                estimate = reply["flux_error_estimate"]
                self.assert_close(reply["flux_left"], [-m * math.tanh(m), 0], estimate)
                self.assertEqual(reply["flux_left"], reply["flux_right"])
                self.assertLess(estimate, 4 * m * reply["error_estimate"])

    def test_the_flux_passes_a_joint_only_in_conservative_form(self):
        joint = ROD + " --alpha x<0.3?1:4 --at 0.3 --tol 1e-10"
        reply = self.reply(joint, "--conservative")
        self.assert_close(reply["flux_left"] + reply["flux_right"], [1 / 0.475] * 2, 1e-10)
        self.assertNotIn("warnings", reply)
        reply = self.reply(joint)
        self.assert_close(reply["flux_left"] + reply["flux_right"], [1, 4], 1e-10)
        self.assertIn("--conservative", reply["warnings"][0])
        self.assertNotIn("warnings", self.reply(ROD, "--alpha", "2+tanh(1000(x-0.3))"))

    def test_a_poor_flux_beside_a_good_u_gives_a_warning(self):
        reply = self.reply(FIN.replace("=1", "=301"),
                           *"--param m=1e4 --f -300m^2 --at 0 --nodes 1001".split())
        self.assertIn("flux", reply["warnings"][0])

    def test_gives_the_integral_the_extremes_and_the_true_errors(self):
        reply = self.reply(STRING, *"--f 6x --tol 1e-10".split())
        self.assert_close([reply[key] for key in ("integral", "min", "max")],
                          [0.25, 0, 2 / 27**0.5], 1e-13)
        reply = self.reply(STRING, *"--f 2 --nodes 11 --exact x(1-x)".split())
        self.assert_close([reply[key] for key in ("max_error", "max_error_anywhere", "l2_error")],
                          [0, 0.01 / 4, 0.01 / 30**0.5], 1e-12)

    def test_point_loads_add_to_any_integrators(self):
        for integrator in ("dnni", "gauss", "adaptive", "chebyshev", "dnni-direct"):
            for mesh in ("--nodes 8", "--tol 1e-10"):
                reply = self.reply(f"{STRING} --f 2+10x*delta(x-0.3) --at 0:0.3:4 {mesh}",
                                   "--integrator", integrator,
                                   status="ok" if "tol" in mesh else "inaccurate")
                self.assertEqual(reply["x"], [0, 0.1, 0.2, 0.3])
                self.assert_close(reply["flux_left"], [-3.1, -2.9, -2.7, -2.5], 1e-9)
                self.assert_close(reply["flux_right"], [-3.1, -2.9, -2.7, 0.5], 1e-9)
                self.assert_close(reply["u"][3:], [0.84], reply["error_estimate"])
        self.assert_close(self.reply("solve --case 14 --f delta(x-0.5) --at 0.4,0.6")["u"], [0, 1],
                          1e-12)
        self.refuses("condition", FIN, *"--param m=1 --f delta(x-1)".split())

    def test_a_table_is_a_function_in_any_formula(self):
        Path("k.csv").write_text("x;rho;k\n0;9;1\n0,5;9;2\n1;9;2\n")
        reply = self.reply(ROD, *"--table k=k.csv --alpha k(x) --conservative".split(),
                           *"--at 0 --tol 1e-10".split())
        self.assert_close(reply["flux_left"], [1 / (math.log(2) / 2 + 0.25)], 1e-9)
        reply = self.reply("integrate --table k=k.csv --f k(x/2)^2 --domain 0:k(1)")
        self.assertAlmostEqual(reply["value"], 7 / 3 + 4, 9)
        self.refuses("covers only [0, 1]", "integrate --table k=k.csv --f k(x) --domain 0:2")
        self.refuses("would be lost", ROD, *"--table k=k.csv --alpha 1 --out k.csv".split())

    def test_a_formula_may_be_minus_h(self):
        reply = self.reply(STRING.replace("-1", "-h"), *"--param h=2 --f 8 --at 0.5".split())
        self.assert_close(reply["u"], [0.5], 1e-12)
        self.assertIn("help", self.reply("solve --conservative -h"))


class Sweeps(ProgramTest):
    def test_give_a_reply_a_row_and_a_curve_for_each_value(self):
        words = FIN + " --param k=1:9:3 --param m=sqrt(k) --at 0 --tol 1e-10"
        runs = self.reply(words, "--out", "s.csv", "--plot", "s.svg")["runs"]
        self.assertEqual([run["parameters"] for run in runs], [{"k": 1}, {"k": 5}, {"k": 9}])
        truth = [-k**0.5 * math.tanh(k**0.5) for k in (1, 5, 9)]
        self.assert_close([run["flux_left"][0] for run in runs], truth, 1e-9)
        self.assert_close([float(row["flux_left"]) for row in read_csv("s.csv")], truth, 1e-9)
        self.assertIn("k = 5", text_in("s.svg"))

    def test_follow_a_source_and_a_domain_that_change(self):
        reply = self.reply("solve --beta 1 --left dirichlet=0 --f a*x --domain 0:b --at b",
                           *"--param a=1:2:2 --param b=1:3:2 --tol 1e-10".split())
        self.assert_close([run["u"][0] for run in reply["runs"]], [0.5, 4.5, 1, 9], 1e-9)
        reply = self.reply("solve --beta 1 --left dirichlet=0 --domain 0:3 --at 3 --tol 1e-4",
                           "--model", DATA / "v1-family.json",
                           *"--param q=1 --param a=1:2:2".split())
        self.assert_close([run["u"][0] for run in reply["runs"]],
                          [1 - 4 * math.exp(-3), (1 - 7 * math.exp(-6)) / 4], 1e-5)

    def test_have_the_worst_status_of_their_runs(self):
        reply = self.reply(STRING, *"--f 1 --gamma -g*pi^2 --param g=0:2:3".split(),
                           status="refused")
        self.assertEqual([run["status"] for run in reply["runs"]], ["ok", "refused", "ok"])
        self.assertIn("g = 1", reply["message"])
        self.reply(FIN, "--param", "m=1:1e4:2", "--nodes", 1001, status="inaccurate")


class Files(ProgramTest):
    def test_pipes_carry_only_the_files(self):
        def run(words, given):
            return subprocess.run([PROGRAM, *words.split()], input=given, check=True,
                                  capture_output=True).stdout

        model = run("fit --data - --out -", b"0,0\n1,2\n2,4\n")
        rows = run("eval - --at 0:2:3 --out -", model.decode().encode("utf-16")).decode().split()
        self.assertEqual(rows[0], "x,value")
        self.assert_close([float(row.split(",")[1]) for row in rows[1:]], [0, 1, 4], 1e-12)
        wall = run("solve - --out -", (ROOT / "examples/layered_wall.ini").read_bytes())
        self.assertTrue(wall.startswith(b"x,u,du\n0,-9.5112"))
        self.refuses("standard input", "eval - --points -")
        self.refuses("standard output", "solve --case 14 --out -")

    def test_a_log_is_appended_to(self):
        Path("stdout").symlink_to("/proc/self/fd/1")
        Path("log").write_text("earlier\n")
        with open("log", "a") as log:
            subprocess.run([PROGRAM, *"solve --case 14 --nodes 9 --out stdout".split()], stdout=log,
                           stderr=subprocess.DEVNULL, check=True)
        lines = Path("log").read_text().splitlines()
        self.assertEqual((lines[:2], len(lines)), (["earlier", "x,u,du"], 11))

    def test_two_outputs_cannot_be_one_file(self):
        Path("link.svg").symlink_to("m.svg")
        self.refuses("both name", "fit --f x --domain 0:1 --out m.svg --plot link.svg")

    def test_vtu_keeps_the_nodes_of_a_far_mesh_apart(self):
        self.reply("solve --beta 1 --f 1 --left dirichlet=0 --domain 1e9:1e9+1 --nodes 5",
                   "--out", "u.vtu")
        (points,) = ElementTree.parse("u.vtu").findall(".//Points/DataArray")
        self.assertEqual(points.get("type"), "Float64")
        self.assertEqual([float(x) for x in str(points.text).split()[::3]],
                         [1e9 + i / 4 for i in range(5)])

    def test_eval_does_not_guess_among_columns(self):
        self.reply("fit --f exp(-x) --domain 0:inf --out m.json")
        Path("p.csv").write_text("n,time\n7,0\n8,inf\n")
        self.refuses("--columns", "eval m.json --points p.csv")
        self.assert_close(self.reply("eval m.json --points p.csv --columns time")["values"],
                          [0, 1], 1e-9)
        Path("p.csv").write_text("time,a\n1,2\n")
        family = f"eval {DATA}/v1-family.json --points p.csv --param q=1"
        self.refuses("--columns", family)
        self.assert_close(self.reply(family, "--columns", "time,a")["values"],
                          [(1 - 3 * math.exp(-2)) / 4], 1e-5)


class Boxes(ProgramTest):
    def test_integrals_are_right_or_say_that_they_are_not(self):
        for f, box, truth in (
            ("exp(-x^2-y^2)", "-inf:inf,inf:-inf", -math.pi),
            ("sin(x+y+z)", "0:1,0:1,0:1", 8 * math.sin(0.5)**3 * math.sin(1.5)),
            ("1/sqrt(x*y)", "0:1,0:1", 4),
            ("1/hypot(x,y)", "0:1,0:1", 2 * math.asinh(1)),
            ("(x-y)^8", "100:101,100:101", 1 / 45),
            ("exp(1000(x-y))", "1:1.001,1:1.001", (math.e - 1) * (1 - 1 / math.e) * 1e-6),
            ("exp(-1e6((x-.3)^2+(x-.3)(y-.6)+(y-.6)^2))", "0:1,0:1", 2e-6 * math.pi / 3**0.5),
            ("log(1+exp(-1e6((x-.3)^2+(y-.6)^2))+x*0)+1", "0:1,0:1", 1 + 1e-6 * math.pi**3 / 12),
        ):
            reply = self.reply("integrate --f", f, "--domain", box)
            self.assert_close([reply["value"] / truth], [1], 1e-10)
        disc = self.reply("integrate --f x^2+y^2<1 --domain -1:1,-1:1", status="inaccurate")
        self.assert_close([disc["value"]], [math.pi], disc["error_estimate"])
        self.refuses("diverges", "integrate --f 1/(x*y) --domain 0:1,0:1")
        self.refuses("unknown name 'z'", "integrate --f z --domain 0:1,0:1")
        self.refuses("one interval", "solve --alpha 1 --domain 0:1,0:1")

    def test_a_model_is_saved_and_a_stored_one_opens(self):
        self.reply("fit --f x*y+1/(1+x+y) --domain 0:1,0:1 --out m.json --plot m.svg")
        truth = 0.25 + 3 * math.log(3) - 4 * math.log(2)
        for model in ("m.json", DATA / "v3-box.json"):
            self.assert_close(self.reply("eval", model)["values"], [truth], 1e-10)
        self.assert_close(self.reply("eval m.json --at 0.5,0.5")["values"],
                          [1 / 64 + 2 * math.log(2) - 3 * math.log(1.5)], 1e-10)
        self.refuses("on a box", "export m.json --to c --out m.c")

    def test_bench_times_whole_vectors_and_shows_what_gauss_misses(self):
        reply = self.reply("bench --f 1e4exp(-1e4((x-.31)^2+(y-.4)^2)) --domain 0:1,0:1",
                           *"--nodes 25:100 --plot b.svg".split())
        errors = {run["integrator"]: run["max_error"] for run in reply["runs"]}
        self.assertLess(errors["dnni"], 1e-10)
        self.assertGreater(errors["gauss"], 0.1)
        self.assertAlmostEqual(errors["gauss"], errors["dealii"], 10)
        self.assertEqual([entry["against"] for entry in reply["break_even"]], ["dealii", "gauss"])

    def test_bench_takes_distorted_cells_and_simplices(self):
        for domain, cells in (("0:1,0:1", "distorted"), ("0:1,0:1,0:1", "simplex")):
            reply = self.reply(f"bench --f exp(x+y) --domain {domain} --cells {cells} --nodes 64")
            errors = {run["integrator"]: run["max_error"] for run in reply["runs"]}
            self.assertLess(errors["dnni"], 1e-10)
            self.assertTrue(1e-9 < errors["dealii"] < 1e-2, errors)
        self.refuses("simplex", "bench --f x --domain 0:1,0:1 --cells round")
        self.refuses("box", "bench --case 15 --cells simplex")


class Plots(ProgramTest):
    def test_ticks_differ_and_an_even_mesh_has_no_panel(self):
        self.reply(STRING.replace("=0", "=300"), *"--f 4e-4 --plot p.svg".split())
        self.assertIn("300.00004", text_in("p.svg"))
        self.assertNotIn("cell width", text_in("p.svg"))

    def test_a_thin_layer_has_a_close_up(self):
        self.reply(STRING, *"--beta 1e4 --f 1 --tol 1e-8 --plot p.svg".split())
        for words in ("Close-up", "0.9999", "cell width"):
            self.assertIn(words, text_in("p.svg"))

    def test_axes_take_the_names_of_the_columns(self):
        for encoding, label in (("utf-8", "Wärme (°C) <"), ("utf-16-le", "Wärme (°C) <"),
                                ("latin-1", "W?rme (?C) <")):
            Path("d.csv").write_text("Zeit;Wärme (°C) <`a`>\n10:00;1\n10:30;2\n11:00;3\n", encoding)
            self.reply("fit --data d.csv --time-unit h --out m.json --plot p.svg")
            for words in ("Zeit (h from the first row)", label):
                self.assertIn(words, text_in("p.svg"))


if __name__ == "__main__":
    unittest.main()
