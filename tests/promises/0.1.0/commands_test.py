"""Every command, option, exit code and JSON key of the first release. Keys may be added."""

import math
import unittest
from pathlib import Path

from support import DATA, ProgramTest

NUMBER = (int, float)
MAYBE = (int, float, type(None))
COMMON: dict = {"status": str, "message": str}
REPORT: dict = {"error_estimate": NUMBER, "evaluations": int, "seconds": NUMBER}
BREAK_EVEN = [{"against": str, "m": int, "T": NUMBER, "t": NUMBER, "epsilon": NUMBER,
               "predicted": MAYBE, "measured": MAYBE, "once_seconds": NUMBER,
               "predicted_cold": MAYBE}]
KEYS: dict = {
    "solve": {"nodes": int, "degree": int, "integrator": str, "u": [NUMBER], "du": [NUMBER],
              "error_estimate": NUMBER, "max_error": MAYBE, "estimate_seconds": NUMBER,
              "once_seconds": NUMBER,
              "seconds": {"setup": NUMBER, "load": NUMBER, "matrix": NUMBER, "solve": NUMBER}},
    "integrate": {"value": NUMBER, **REPORT},
    "fit": {"weights": int, **REPORT},
    "eval": {"values": [NUMBER]},
    "export": {"file": str},
    "bench": {"runs": [{"nodes": int, "integrator": str, "setup_seconds": NUMBER,
                        "load_seconds": NUMBER, "total_seconds": NUMBER, "max_error": NUMBER,
                        "load_spread": NUMBER, "total_spread": NUMBER}],
              "break_even": BREAK_EVEN, "break_even_direct": BREAK_EVEN},
    "paper": {"cases": [{"case": int, "what": str, "ours": NUMBER, "paper": MAYBE, "truth": NUMBER,
                         "error": NUMBER, "paper_error": MAYBE, "tolerance": NUMBER,
                         "holds": bool}]},
}
RECIPE = "recipe depth width activation points epochs seed threads"
SOURCE = "f domain data columns break param"
PROBLEM = "case alpha beta gamma conservative left right degree gauss-points exact nodes out plot"
OPTIONS = {
    "solve": f"{PROBLEM} {SOURCE} {RECIPE} model mesh tol integrator at",
    "bench": f"{PROBLEM} {SOURCE} {RECIPE}",
    "integrate": f"{SOURCE} {RECIPE} tol",
    "fit": f"{SOURCE} {RECIPE} tol budget out plot",
    "eval": "at param points derivative inverse out plot",
    "export": "to out name",
    "paper": f"{RECIPE} case tol out",
}


class FirstRelease(ProgramTest):
    def assert_shape(self, value, shape, where):
        if isinstance(shape, dict):
            for key in shape:
                self.assertIn(key, value, where)
                self.assert_shape(value[key], shape[key], f"{where}.{key}")
        elif isinstance(shape, list):
            self.assertTrue(value, where)
            for item in value:
                self.assert_shape(item, shape[0], where)
        else:
            self.assertIsInstance(value, shape, where)

    def released(self, words, *more, status="ok"):
        reply = self.reply(words, *more, status=status)
        self.assert_shape(reply, {**COMMON, **KEYS[words.split()[0]]}, words)
        return reply

    def test_options(self):
        for command, names in OPTIONS.items():
            listed = self.reply(command + " --help")["help"].split()
            for name in [*names.split(), "json"]:
                self.assertIn("--" + name, listed, command)
        self.assertIn("version", self.reply("--version"))

    def test_solve(self):
        for name in ("dnni", "gauss", "adaptive", "chebyshev", "dnni-direct", "gauss33"):
            reply = self.released("solve --case 14 --at 1 --integrator", name)
            self.assertEqual((reply["nodes"], reply["degree"]), (1001, 1))
            self.assertEqual(reply["integrator"], name)
            self.assert_close(reply["u"], [math.sin(2) / 2], 1e-6)
        Path("mesh.txt").write_text("0\n0.25\n1\n")
        reply = self.released(
            "solve --alpha 1+x --conservative --beta 0 --gamma 0 --f y*t --param y=1 --param t=1",
            *"--left neumann=1 --right robin=1,1,2 --mesh mesh.txt --degree 2 --exact x".split(),
            *"--integrator gauss --gauss-points 4 --threads 2 --at 0.25 --out u.csv".split())
        self.assert_close([*reply["u"], *reply["du"], reply["max_error"]], [0.25, 1, 0], 1e-12)
        self.assertEqual(Path("u.csv").read_text().split()[0], "x,u,du")
        self.released("solve", DATA / "v1-problem.ini")
        self.released("solve --case 15 --nodes 3 --at 1", status="inaccurate")
        self.assert_shape(self.reply("solve --case 16", status="refused"), COMMON, "refused")

    def test_integrate(self):
        reply = self.released("integrate --f abs(x-1) --break 1 --domain 0:3 --tol 1e-9")
        self.assertAlmostEqual(reply["value"], 2.5)
        Path("d.csv").write_text("a,t,v\n9,0,0\n9,1,2\n9,2,4\n")
        reply = self.released("integrate --data d.csv --columns t,v")
        self.assertEqual((round(reply["value"], 9), reply["samples"]), (4, 3))
        self.released("integrate --f x --domain 0:1 --tol 1e-9 --recipe paper --depth 2 --width 4",
                      *"--activation sigmoid --points 9 --epochs 5 --seed 2".split(),
                      status="inaccurate")

    def test_fit_eval_and_export(self):
        self.released("fit --f a*x --param a=1:3 --domain 0:2 --budget 50 --out m.json")
        Path("points.csv").write_text("x,a\n1,2\n")
        for words, value in (("--param a=2", 4), ("--param a=2 --at 1 --inverse", 1),
                             ("--param a=2 --derivative a", 2), ("--points points.csv", 1)):
            self.assert_close(self.released("eval m.json " + words)["values"], [value], 1e-4)
        self.released("eval m.json --points points.csv --out v.csv")
        self.assertEqual(Path("v.csv").read_text().split()[0], "x,a,value")
        for target in ("c", "python", "torchscript", "latex"):
            self.released("export --name area --out area --to", target,
                          DATA / "v1-antiderivative-paper.json")

    def test_bench_and_paper(self):
        reply = self.released("bench --case 14 --nodes 100:200 --out runs.csv")
        self.assertEqual([entry["against"] for entry in reply["break_even"]], ["gauss33", "gauss"])
        self.assertTrue(Path("runs.csv").read_text().startswith(",".join(KEYS["bench"]["runs"][0])))
        self.released("paper --case 7 --tol 1e-9")


if __name__ == "__main__":
    unittest.main()
