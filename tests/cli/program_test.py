"""The commands, their files and their refusals."""

import math
import os
import resource
import subprocess
import time
import unittest
from pathlib import Path
from statistics import NormalDist
from xml.etree import ElementTree

from support import BUILD, DATA, PROGRAM, ROOT, ProgramTest, read_csv, text_in

POISSON = "solve --alpha -1 --left dirichlet=0 --right dirichlet=0"


def heavy_libraries(*command):
    environment = {**os.environ, "LD_DEBUG": "files"}
    log = subprocess.run(command, capture_output=True, check=True, env=environment).stderr
    started = b" ".join(line for line in log.splitlines() if b"calling init" in line)
    return [name for name in ("libtorch_cpu", "libdeal.ii") if name.encode() in started]


class Solve(ProgramTest):
    def test_gives_values_slopes_errors_and_times(self):
        for integrator in ("dnni", "gauss", "adaptive", "chebyshev"):
            reply = self.reply("solve --case 14 --at 0.3,1 --degree 3 --integrator", integrator)
            self.assertEqual((reply["nodes"], reply["degree"]), (1001, 3))
            self.assertEqual(reply["integrator"], integrator)
            self.assert_close(reply["u"], [math.sin(0.6) / 2, math.sin(2) / 2], 1e-12)
            self.assert_close(reply["du"], [math.cos(0.6), math.cos(2)], 1e-9)
            self.assertLess(reply["max_error"], reply["error_estimate"])
            self.assertEqual(set(reply["seconds"]), {"setup", "load", "matrix", "solve"})

    def test_writes_csv_vtu_and_plots(self):
        words = POISSON + " --f 2 --domain 0:1 --nodes 5 --degree 2 --integrator gauss"
        self.reply(words, "--out", "u.csv", "--plot", "u.png")
        rows = read_csv("u.csv")
        expected = [i * (8 - i) / 64 for i in range(9)]
        self.assert_close([float(row["u"]) for row in rows], expected, 1e-14)
        self.assertTrue(Path("u.png").read_bytes().startswith(b"\x89PNG"))
        self.reply(words, "--out", "u.vtu", "--plot", "u.svg")
        arrays = {array.get("Name") for array in ElementTree.parse("u.vtu").iter("DataArray")}
        self.assertLessEqual({"u", "du"}, arrays)
        self.assertIn("Mesh: 4 cells", text_in("u.svg"))

    def test_takes_a_mesh_and_measured_data(self):
        Path("mesh.txt").write_text("x\n0\n0,1\n0,5\n1\n")
        Path("f.csv").write_text("x;f\n" + "".join(f"{i / 10};{0.6 * i}\n" for i in range(11)))
        for integrator in ("dnni", "gauss"):
            reply = self.reply(POISSON, *"--data f.csv --mesh mesh.txt --degree 3 --at 0.3".split(),
                               "--integrator", integrator)
            self.assertEqual(reply["nodes"], 4)
            self.assert_close(reply["u"], [0.3 - 0.3**3], 1e-12)

    def test_the_stored_problem_file_gives_the_walls_temperatures(self):
        flux = 30 / (1 / 25 + 0.2 / 0.8 + 0.08 / 0.04 + 0.02 / 0.5 + 1 / 8)
        expected = [-10 + flux * resistance for resistance in (0.04, 0.29, 2.29, 2.33)]
        self.assert_close(self.reply("solve", DATA / "v1-problem.ini")["u"], expected, 1e-9)

    def test_the_command_line_overrides_a_problem_file(self):
        pellet = ROOT / "examples/catalyst_pellet.ini"
        reply = self.reply("solve --param phi=2 --nodes 21 --degree 4 --at 0.5", pellet)
        self.assertEqual(reply["nodes"], 21)
        self.assert_close(reply["u"], [2 * math.sinh(1) / math.sinh(2)], 1e-9)
        layer = self.reply("solve", ROOT / "examples/convection_layer.ini")
        self.assertLess(layer["max_error"], 1e-8)

    def test_says_when_the_expansion_stands_in_for_forward_passes(self):
        direct = POISSON + " --domain 0:1 --nodes 101 --integrator dnni-direct"
        reply = self.reply(direct, "--f", "x")
        self.assertEqual(reply["integrator_used"], "dnni-direct")
        self.assertNotIn("warnings", reply)
        for words in (
            direct + " --f x --degree 2",
            direct.replace("-1", "-1-x") + " --f x",
            direct.replace("--nodes 101", "--tol 1e-4 --degree 1") + " --f x",
            f"{direct} --model {DATA}/v1-family.json --param q=1 --param a=2",
        ):
            reply = self.reply(words)
            self.assertEqual(reply["integrator"], "dnni-direct")
            self.assertEqual(reply["integrator_used"], "dnni", words)
            self.assertIn("expansion", reply["warnings"][0])

    def test_takes_the_deep_recipe_to_a_tolerance(self):
        reply = self.reply("solve --case 14 --recipe deep --tol 1e-9 --at 1")
        self.assert_close(reply["u"], [math.sin(2) / 2], 5e-10)
        # This equation amplifies the source's error three million times.
        reply = self.reply("solve --case 14 --gamma -15 --left dirichlet=-15/229 --recipe deep",
                           *"--tol 1e-5 --at 1".split())
        self.assert_close(reply["u"], [(2 * math.sin(2) - 15 * math.cos(2)) / 229], 7e-7)

    def test_takes_its_loads_from_a_family(self):
        reply = self.reply("solve --beta 1 --left dirichlet=0 --domain 0:3 --at 3 --tol 1e-4",
                           "--model", DATA / "v1-family.json", "--param", "q=1", "--param", "a=2")
        self.assert_close(reply["u"], [(1 - 7 * math.exp(-6)) / 4], 1e-5)

    def test_calls_a_coarse_mesh_inaccurate(self):
        reply = self.reply(POISSON + " --beta 1e5 --f 1 --domain 0:1 --nodes 1001",
                           status="inaccurate")
        self.assertIn("--tol", reply["message"])

    def test_refuses_bad_input_with_its_cause(self):
        Path("typo.ini").write_text("alpha = 1\n\ngama = 2\n")
        case = "solve --case 14 --integrator gauss "
        for cause, words in (
            ("--nodes", case + "--nodes 1"),
            ("--nodes", case + "--nodes -5"),
            ("memory", case + "--nodes 1e13"),
            ("empty", case + "--domain 1:1"),
            ("reversed", case + "--domain 1:0"),
            ("NaN", case + "--gamma nan"),
            ("NaN", case + "--gamma sqrt(x-0.5)"),
            ("all 0", case + "--beta 0"),
            ("missing", case + "--alpha 1"),
            ("surplus", case + "--right dirichlet=1"),
            ("did you mean 'nodes'", case + "--node 5"),
            ("--f", case + "--f 1,5*x"),
            ("--f", case + "--f sin(x"),
            ("not finite", case + "--f log(x-0.5)"),
            ("NaN", "solve --case 14 --f log(x-0.5)"),
            ("outside", case + "--at 2"),
            ("only one", case + "--nodes 5 --tol 1e-3"),
            (".csv or .vtu", case + "--out u.txt"),
            ("line 3: unknown key 'gama'", "solve typo.ini"),
            ("did you mean 'solve'", "slove"),
        ):
            with self.subTest(words):
                self.refuses(cause, words)


class Libraries(ProgramTest):
    def test_each_command_loads_only_what_it_needs(self):
        Path("d.csv").write_text("0,1\n1,2\n2,4\n")
        cosine = "--f cos(2*x) --domain 0:1"
        for words, expected in (
            ("--help", []),
            ("solve --case 15", []),
            ("solve --case 15 --tol 1e-10 --out u.csv", []),
            ("solve --case 15 --integrator gauss", []),
            ("integrate --f x^(-x) --domain 0:1", []),
            ("integrate --data d.csv", []),
            (f"fit {cosine} --recipe deep --out deep.json", ["libtorch_cpu"]),
            (f"fit {cosine} --recipe paper --epochs 300 --out m.json", ["libtorch_cpu"]),
            ("fit --f a*x --param a=1:2 --domain 0:1 --out m.json", ["libtorch_cpu"]),
            (f"fit {cosine} --out m.json", []),
            ("solve --case 14 --model deep.json", []),
            ("eval deep.json", []),
            ("export m.json --to c --out m.c", []),
            ("export m.json --to torchscript --out m.pt", ["libtorch_cpu"]),
            ("bench --case 14 --nodes 100 --integrator dnni,gauss", []),
            ("solve --case 15 --out u.vtu", []),
            ("integrate --f 1/(1+x*y) --domain 0:1,0:1", []),
            ("bench --f x*y --domain 0:1,0:1 --nodes 100", ["libdeal.ii"]),
        ):
            self.assertEqual(heavy_libraries(PROGRAM, *words.split()), expected, words)

    def test_a_program_that_only_solves_loads_neither(self):
        self.assertEqual(heavy_libraries(BUILD / "examples/solve_problem"), [])
        self.assertEqual(heavy_libraries(BUILD / "examples/dealii_poisson"), ["libdeal.ii"])

    def test_modules_are_found_after_a_change_of_directory(self):
        Path("lib").symlink_to(BUILD / "lib")
        Path("elsewhere").mkdir()
        done = subprocess.run([BUILD / "tests/wanderer", "elsewhere"], capture_output=True,
                              env={**os.environ, "LD_LIBRARY_PATH": "lib"})
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertTrue(Path("elsewhere/m.json").exists())


class Integrals(ProgramTest):
    def test_takes_reversed_and_infinite_limits_and_data(self):
        self.assertAlmostEqual(self.reply("integrate --f -exp(x) --domain 0:-inf")["value"], 1, 10)
        Path("d.txt").write_text("t n v\n2 a 4\n1 b 1\n0 c 0\n")
        self.assertAlmostEqual(self.reply("integrate --data d.txt --columns t,v")["value"], 8 / 3)
        self.refuses("diverges", "integrate --f 1/x --domain 0:1")

    def test_a_model_gives_its_cdf_density_and_quantiles(self):
        self.reply("fit --f exp(-x) --domain 0:inf --out m.json --plot m.svg")
        for options, expected in (("", [1]), ("--at 0,log(2),inf", [0, 0.5, 1]),
                                  ("--at 1 --derivative x", [1 / math.e]),
                                  ("--at 0.5 --inverse", [math.log(2)])):
            self.assert_close(self.reply("eval m.json " + options)["values"], expected, 1e-9)
        self.refuses("outside", "eval m.json --at -1")
        self.assertIn("f = exp(-x)", text_in("m.svg"))

    def test_a_quantile_is_never_an_end_of_the_domain_by_mistake(self):
        self.reply("fit --f exp(-x^2/2)/sqrt(2*pi) --domain -inf:inf --out m.json")
        self.reply("eval m.json --inverse --at 1-1e-14", status="inaccurate")
        self.assert_close(self.reply("eval m.json --inverse --at 1e-6")["values"],
                          [NormalDist().inv_cdf(1e-6)], 1e-6)
        Path("d.csv").write_text("".join(f"{x},{int(x == 41)}\n" for x in range(100)))
        self.reply("fit --data d.csv --out d.json --interpolation linear")
        half = self.reply("eval d.json")["values"][0] / 2
        reply = self.reply("eval d.json --inverse --at", half, status="inaccurate")
        self.assert_close(reply["values"], [41], 0.1)

    def test_a_family_holds_over_decades_and_near_a_singular_member(self):
        self.reply("fit --f exp(-a*x) --domain 0:inf --param a=0.001:1000 --out m.json")
        self.assert_close(self.reply("eval m.json --param a=0.002")["values"], [500], 5e-4)
        self.reply("fit --f x^a --domain 0:1 --param a=-0.99:5 --out m.json")
        self.assert_close(self.reply("eval m.json --param a=-0.98")["values"], [50], 5e-5)

    def test_a_family_follows_a_kink_at_0_and_notices_a_member_that_diverges(self):
        self.reply("fit --f x^2/(x^2+a^2) --domain 0:1 --param a=-1:2 --out m.json")
        self.assert_close(self.reply("eval m.json --param a=0")["values"], [1], 1e-6)
        self.reply("fit --f 1/(x+(a-0.3)^2) --domain 0:1 --param a=0:1 --out m.json",
                   status="inaccurate")

    def test_a_source_is_fitted_again_where_the_equation_amplifies_it(self):
        weighted = ("solve --alpha -x^4 --conservative --f x^4 --domain 0:1 --left neumann=0 "
                    "--right dirichlet=0 --tol 1e-8 --at 0 --integrator")
        for integrator in ("dnni", "gauss", "chebyshev"):
            self.assert_close(self.reply(weighted, integrator)["u"], [0.1], 1e-9)

    def test_a_models_tail_is_not_trusted_where_the_equation_amplifies_it(self):
        self.reply("fit --f exp(-400*(x-c)^2) --domain 0:1 --param c=0.2:0.8 --out m.json")
        growth = "--param c=0.8 --beta 1 --gamma -30 --left dirichlet=0 --tol 1e-4 --at 1"
        truth = math.exp(6.5625) * math.sqrt(math.pi) / 40 * (1 + math.erf(4.75))
        reply = self.reply("solve --model m.json " + growth, status="inaccurate")
        self.assert_close(reply["u"], [truth], reply["error_estimate"])
        reply = self.reply("solve --f exp(-400*(x-c)^2) --domain 0:1 " + growth)
        self.assert_close(reply["u"], [truth], 1e-4 * truth)

    def test_reads_points_from_a_pipe_with_or_without_a_header(self):
        self.reply("fit --f 2*x --domain 0:3 --out m.json")
        for table in (b"1\n2\n", b"time\n1\n2\n", b"n,x\n7,1\n8,2\n"):
            reply = self.reply("eval m.json --points /dev/stdin", input=table)
            self.assert_close(reply["values"], [1, 4], 1e-9)

    def test_a_model_that_missed_its_tolerance_says_so_again(self):
        self.reply("fit --f x --domain 0:1 --tol 1e-18 --out m.json", status="inaccurate")
        self.reply("eval m.json", status="inaccurate")

    def test_a_family_gives_a_table_derivatives_and_a_map(self):
        self.reply("fit --f a*exp(b*x) --domain 0:1 --param a=1:2 --param b=1:3 --out m.json")
        Path("points.csv").write_text("b;x\n1;0,5\n2,5;1\n")
        self.reply("eval m.json --points points.csv --param a=2 --out values.csv")
        expected = [2 * math.expm1(0.5), 2 * math.expm1(2.5) / 2.5]
        self.assert_close([float(row["value"]) for row in read_csv("values.csv")], expected, 1e-5)
        reply = self.reply("eval m.json --param a=2 --param b=1 --derivative b")
        self.assert_close(reply["values"], [2], 1e-5)
        self.refuses("b = 4 is outside", "eval m.json --param a=2 --param b=4")
        self.refuses("--param b=V", "eval m.json --param a=2")
        self.reply("eval m.json --plot map.svg")
        self.assertIn("Integral from 0 to 1", text_in("map.svg"))


class Outputs(ProgramTest):
    WRITE = "solve --case 14 --integrator gauss --nodes 3e6 --out u.csv"

    def assert_untouched(self):
        self.assertEqual(os.listdir(), ["u.csv"])
        self.assertEqual(Path("u.csv").read_text(), "earlier")

    def test_a_write_that_fails_leaves_the_earlier_file(self):
        Path("u.csv").write_text("earlier")
        limit = (10_000, 10_000)
        self.refuses("cannot write", self.WRITE,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
        self.assert_untouched()

    def test_a_run_that_is_killed_while_writing_leaves_the_earlier_file(self):
        Path("u.csv").write_text("earlier")
        with subprocess.Popen([PROGRAM, *self.WRITE.split()]) as run:
            def is_writing():
                files = Path(f"/proc/{run.pid}/fd").iterdir()
                return any(os.path.realpath(file).startswith(os.getcwd()) for file in files)

            while run.poll() is None and not is_writing():
                time.sleep(0.005)
            run.kill()
        self.assertEqual(run.returncode, -9)
        self.assert_untouched()

    def test_without_gnuplot_the_numbers_are_still_given(self):
        reply = self.reply("eval --at 1 --plot p.svg", DATA / "v1-antiderivative-paper.json",
                           env={**os.environ, "PATH": os.getcwd()})
        self.assert_close(reply["values"], [math.sin(2) / 2], 1e-3)
        self.assertIn("install gnuplot", reply["warnings"][0])

    def test_a_files_name_stays_text_in_a_plot(self):
        name = "a'; print `touch ran`;\nsystem 'touch ran' # <&@_^.csv"
        Path(name).write_text("0,1\n1,2\n2,4\n")
        self.reply("fit --out m.json --plot p.svg --data", name)
        self.assertIn("touch ran", text_in("p.svg"))
        self.assertFalse(Path("ran").exists())
        self.refuses("would be lost", "fit --data", name, "--out", name)


class Bench(ProgramTest):
    def test_reports_runs_and_the_terms_of_its_prediction(self):
        reply = self.reply("bench --case 15 --nodes 1e2:1e4 --out runs.csv --plot runs.svg")
        methods = {"dnni", "dnni-direct", "gauss", "gauss33", "chebyshev"}
        self.assertEqual({run["integrator"] for run in reply["runs"]}, methods)
        self.assertEqual(len(read_csv("runs.csv")), len(reply["runs"]))
        for run in reply["runs"]:
            self.assertLess(run["max_error"], (run["nodes"] - 1) ** -2)
        for entry in reply["break_even"] + reply["break_even_direct"]:
            gain = 2 * (entry["t"] - entry["m"] * entry["epsilon"])
            expected = 1 + entry["m"] * entry["T"] / gain if gain > 0 else None
            self.assertAlmostEqual(entry["predicted"], expected, 3)
        self.assertIn("gauss33", text_in("runs.svg"))

    def test_times_the_integrators_that_are_named(self):
        reply = self.reply("bench --case 14 --nodes 100:300 --integrator adaptive,chebyshev")
        self.assertEqual({run["integrator"] for run in reply["runs"]}, {"adaptive", "chebyshev"})
        self.assertEqual(reply["break_even"], [])
        (entry,) = reply["break_even_chebyshev"]
        self.assertEqual(entry["against"], "adaptive")
        self.assertEqual(entry["outcome"] == "crossing", entry["measured"] is not None)
        self.assertIn(entry["outcome"], ("always", "never", "crossing", "mixed"))

        alone = self.reply("bench --case 14 --nodes 100 --degree 2 --plot p.svg",
                           "--integrator", "dnni-direct,dnni-direct")
        self.assertEqual([run["integrator_used"] for run in alone["runs"]], ["dnni"])
        self.assertIn("expansion", alone["warnings"][0])
        self.refuses("one of dnni", "bench --case 14 --integrator dnni,simpson")

    def test_runs_the_deep_recipe(self):
        reply = self.reply("bench --case 14 --nodes 1e5 --recipe deep --integrator dnni,gauss")
        self.assertLess(reply["runs"][0]["max_error"], 1e-8)

    def test_runs_the_papers_recipe(self):
        reply = self.reply("bench --case 14 --nodes 100:300 --recipe paper --epochs 600")
        errors = {run["integrator"]: run["max_error"] for run in reply["runs"]}
        self.assertGreater(errors["dnni"], errors["gauss"])


class Paper(ProgramTest):
    def test_all_cases_hold_and_beat_the_printed_errors_a_hundredfold(self):
        cases = self.reply("paper")["cases"]
        self.assertEqual({row["case"] for row in cases}, set(range(1, 16)))
        for row in cases:
            self.assertLessEqual(row["error"], row["tolerance"], row)
            self.assertLessEqual(100 * row["error"], row["paper_error"] or math.inf, row)

    def test_writes_a_report_with_its_plots(self):
        self.reply("paper --case 9 --out report")
        report = Path("report/report.md").read_text()
        for words in ("Simpson's 3/8", "(case9.svg)", "Misprints"):
            self.assertIn(words, report)
        self.assertIn("Antiderivative", text_in("report/case9.svg"))

    def test_runs_the_deep_recipe_on_each_kind_of_integral(self):
        for number, tolerance in ((2, 1e-8), (9, 1e-8), (10, 1e-3)):
            for row in self.reply("paper --recipe deep --case", number)["cases"]:
                self.assertLessEqual(row["error"], tolerance, row)

    def test_a_missed_tolerance_fails_the_run(self):
        self.reply("paper --case 3 --recipe paper --epochs 20 --tol 1e-6", status="inaccurate")


if __name__ == "__main__":
    unittest.main()
