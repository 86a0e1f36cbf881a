"""The options, keys, columns and files that came with typed equations. More may be added."""

import math
import unittest
from pathlib import Path

from support import DATA, ProgramTest, read_csv

DATA_OPTIONS = "missing interpolation time-unit date-order table"
OPTIONS = {
    "solve": f"{DATA_OPTIONS} equation periodic guess unknown initial until times",
    "bench": f"{DATA_OPTIONS} integrator",
    "integrate": DATA_OPTIONS,
    "fit": DATA_OPTIONS,
    "eval": "columns",
}
VALUES = "u du error_estimate flux_left flux_right flux_error_estimate integral min max".split()
SOLVE = VALUES + "x nodes degree integrator integrator_used max_error seconds".split()
TYPED = SOLVE + "solution unknowns error_estimates iterations estimate_seconds once_seconds".split()
STRING = "--domain 0:1 --left dirichlet=0 --right dirichlet=0"


class TypedRelease(ProgramTest):
    def assert_keys(self, reply, keys):
        self.assertEqual([key for key in keys if key not in reply], [])

    def test_options(self):
        for command, names in OPTIONS.items():
            listed = self.reply(command + " --help")["help"].split()
            for name in names.split():
                self.assertIn("--" + name, listed, command)

    def test_a_linear_equation_has_its_keys_however_it_is_stated(self):
        for words, keys in (("--alpha -1 --f 2 --tol 1e-9", SOLVE), ("--equation -u''=2", TYPED)):
            reply = self.reply(f"solve {words} {STRING} --at 0:1:3 --exact x(1-x)")
            self.assert_keys(reply, [*keys, "max_error_anywhere", "l2_error"])
            self.assert_close(reply["u"] + reply["flux_left"], [0, 0.25, 0, -1, 0, 1], 1e-9)
            self.assert_close([reply["integral"], reply["max"]], [1 / 6, 0.25], 1e-9)

    def test_constants_periodic_and_infinite_ends(self):
        reply = self.reply(f"solve --equation w''+k*w=0 --unknown k=9 {STRING} --left w'=1",
                           *"--guess w=x(1-x) --at 0.5 --out w.csv".split())
        self.assert_keys(reply, TYPED)
        self.assert_close([reply["unknowns"]["k"], *reply["solution"]["w"]],
                          [math.pi**2, 1 / math.pi], 1e-7)
        self.assertEqual((set(reply["error_estimates"]), reply["integrator_used"]),
                         ({"w", "k"}, "none"))
        self.assertEqual(list(read_csv("w.csv")[0]), ["x", "w", "dw"])
        reply = self.reply("solve --equation u''-u=-2cos(x) --periodic --domain 0:2pi --at 0")
        self.assert_close(reply["u"], [1], 1e-8)
        reply = self.reply("solve --equation u''=u --domain 0:inf --left u=1 --right u=0 --at 1")
        self.assert_close(reply["u"], [1 / math.e], 1e-8)
        self.assertIsNone(reply["integral"])

    def test_a_stored_problem_in_time(self):
        reply = self.reply("solve --out r.csv", DATA / "typed-problem.ini")
        self.assert_keys(reply, TYPED)
        self.assert_close(reply["solution"]["S"], [2 / math.e, 1 / math.e], 2e-6)
        (entry,) = reply["history"]
        self.assert_keys(entry, ["t", "solution", *VALUES])
        self.assert_close([entry["t"], entry["u"][0]], [0.5, math.exp(-0.5)], 1e-6)
        self.assertEqual(list(read_csv("r.csv")[0]), ["t", "x", "T", "dT", "S", "dS"])
        self.reply("solve --out r.pvd", DATA / "typed-problem.ini")
        self.assertEqual(sorted(map(str, Path().glob("r*[du]"))),
                         ["r.pvd", "r_0000.vtu", "r_0001.vtu"])

    def test_a_sweep(self):
        reply = self.reply("solve --equation u''=b --equation v'=a --unknown b=0 --unknown a=0",
                           *"--left u=0 --left u'=0 --left v=0 --right u=k --right v=k".split(),
                           *"--domain 0:1 --param k=1:2:2 --out s.csv".split())
        self.assertEqual([run["parameters"] for run in reply["runs"]], [{"k": 1}, {"k": 2}])
        self.assert_keys(reply["runs"][0], ["status", "message", *TYPED])
        rows = read_csv("s.csv")
        self.assertEqual(list(rows[0]), "k x u du flux_left flux_right integral min max v b a "
                                        "error_estimate flux_error_estimate status".split())
        self.assert_close([float(rows[3][name]) for name in "kxuvba"], [2, 1, 2, 2, 4, 2], 1e-8)

    def test_data_and_boxes(self):
        Path("d.csv").write_text("when,f\n01/02/2020,1\n02/02/2020,-9999\n03/02/2020,3\n")
        reply = self.reply("integrate --data d.csv --missing -9999 --interpolation linear",
                           *"--time-unit d --date-order dmy".split())
        self.assertEqual((reply["value"], reply["samples"], len(reply["warnings"])), (4, 2, 1))
        self.reply("fit --f 8x*y*z --domain 0:1,0:1,0:1 --out b.json")
        self.assert_close(self.reply("eval b.json --at 1,1,0.5")["values"], [0.25], 1e-10)

    def test_bench(self):
        reply = self.reply("bench --case 14 --nodes 100:200 --integrator chebyshev,gauss")
        self.assertEqual(reply["runs"][0]["integrator_used"], "gauss")
        self.assertIn("outcome", reply["break_even_chebyshev"][0])


if __name__ == "__main__":
    unittest.main()
