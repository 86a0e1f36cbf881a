"""Each export, run in its own language, beside `primitiva eval`."""

import ctypes
import itertools
import math
import runpy
import subprocess
import unittest
from pathlib import Path

import numpy as np
import torch

from support import DATA, ProgramTest

STRICT = "-Wall -Wextra -Wpedantic -Wconversion -Werror -shared -fPIC -O1".split()


def in_latex(symbol):
    text = Path("m.tex").read_text()
    listed = text.split(symbol + " = (")[1].split(")")[0].replace(" \\cdot 10^{", "e")
    return np.array([float(item.strip("&\\;\n }")) for item in listed.split(",")])


class Exports(ProgramTest):
    def load(self, model, n_arguments, name):
        """Functions that take one array for each argument."""
        for target, file in (("c", "m.c"), ("python", "m.py"), ("torchscript", "m.pt")):
            self.reply(f"export --to {target} --out {file} --name {name}", model)
        subprocess.run(["g++", "-x", "c++", *STRICT, "m.c", "-o", "unused.so"], check=True)
        # The loader would hand back an earlier library of the same name.
        library = Path(f"{Path(model).stem}.so").resolve()
        subprocess.run(["gcc", "-std=c99", *STRICT, "m.c", "-o", library, "-lm"], check=True)
        in_c = getattr(ctypes.CDLL(str(library)), name)
        in_c.restype, in_c.argtypes = ctypes.c_double, [ctypes.c_double] * n_arguments
        module = torch.jit.load("m.pt")
        return {
            "c": lambda *columns: [in_c(*row) for row in zip(*columns)],
            "python": runpy.run_path("m.py")[name],
            "torchscript": lambda *columns: module(*map(torch.tensor, columns)).tolist(),
        }

    def check(self, model, inside, outside, tolerance, name="antiderivative"):
        """`inside` and `outside` hold values for x, then for each parameter by name."""
        points = np.array(list(itertools.product(*inside.values())), dtype=float)
        expected = []
        for row in points:
            named = [f"--param={key}={value}" for key, value in zip(inside, row)][1:]
            expected += self.reply(f"eval --at {row[0]}", model, *named)["values"]
        for language, function in self.load(model, len(inside), name).items():
            with self.subTest(model=model, language=language):
                self.assert_close(function(*points.T), expected, tolerance)
                for j, value in enumerate(outside):
                    beyond = points[:2].copy()
                    beyond[0, j], beyond[1, j] = value, math.nan
                    self.assertTrue(np.isnan(function(*beyond.T)).all())

    def test_antiderivatives_with_singular_points_and_tails(self):
        self.reply("fit --f abs(x-1)^-0.8/(1+abs(x))^0.3 --domain -inf:inf --tol 1e-8 --out m.json")
        x = [-math.inf, -1e200, -3, 0, 1 - 1e-14, 1, 1 + 1e-15, 7.7, 1e250, math.inf]
        self.check("m.json", {"x": x}, [math.nan], 2e-11)
        self.check(DATA / "v1-antiderivative-paper.json", {"x": [0, 0.3, 1]}, [1.01], 1e-13, "N1")

    def test_families(self):
        inside = {"x": [0, 1e-30, 0.4, 9, 1e9, math.inf], "q": [0, 0.37, 1], "a": [1, 1.9]}
        self.check(DATA / "v1-family.json", inside, [-1, 1.1, 0.9], 1e-7)
        self.check(DATA / "v1-family-paper.json", {"x": [0, 0.5, 1], "a": [1, 1.7]}, [2, 3], 1e-13)

    def test_deep_networks(self):
        model = DATA / "v2-antiderivative-deep.json"
        self.check(model, {"x": [-1, -0.3, 0, 0.7, 9, 1e9, math.inf]}, [-2], 1e-12)
        inside = {"x": [0, 0.3, 1.1, 2.5, 1e9, math.inf], "a": [1, 2.2]}
        self.check(DATA / "v2-family-deep.json", inside, [-1, 4], 1e-12)

        self.reply("fit --f cos(x) --domain 0:2 --recipe deep --out m.json")
        self.reply("export m.json --to latex --out m.tex")

        def units(t):
            values = np.array([t])
            for k in (1, 2, 3):
                weights = in_latex(f"W_{{{k}}}").reshape(-1, len(values))
                values = np.tanh(weights.dot(values) + in_latex(f"b_{{{k}}}"))
            return values

        self.assertAlmostEqual(in_latex("w_{1}").dot(units(0.5) - units(-1)), math.sin(1.5), 8)

    def test_autograd_differentiates_by_x_and_by_the_parameters(self):
        self.reply("export --to torchscript --out m.pt", DATA / "v1-family.json")
        module = torch.jit.load("m.pt")
        self.assertIn("Estimated error", module.info)
        x, q, a = (torch.tensor(value, dtype=torch.float64, requires_grad=True)
                   for value in ([0.8, math.inf], [1.0, 1.0], [1.5, 1.5]))
        by_x, by_a = torch.autograd.grad(module(x, q, a).sum(), [x, a])
        self.assert_close(by_x.tolist(), [0.8 * math.exp(-1.2), 0], 1e-4)
        self.assertAlmostEqual(by_a[1].item(), -2 / 1.5**3, delta=1e-3)

    def test_names_and_descriptions_stay_text(self):
        self.reply("fit --domain 0:1 --param lambda=1:2 --param int=0:1 --param np=0:1",
                   "--out", "named.json", "--f", "lambda*x\n+ int\r* np")
        inside = {"x": [0.5, 1], "lambda": [1.5], "int": [0.25], "np": [1]}
        self.check("named.json", inside, [2], 1e-7)

        name = '*\\ """\n#error ??\\end{document} %\\'
        Path(name).write_text("0,1\n1,3\n")
        self.reply("fit --out data.json --data", name)
        self.check("data.json", {"x": [0.5, 1]}, [2], 1e-12)
        self.reply("export data.json --to latex --out m.tex")
        self.assertEqual(Path("m.tex").read_text().count("\\end{document}"), 1)
        for bad in ("f(){}", "double", "tanh"):
            self.refuses("name", "export data.json --to c --out m.c --name", bad)

    def test_latex_holds_the_weights_of_a_small_model(self):
        self.reply("fit --f cos(x) --domain 0:2 --out m.json")
        self.reply("export m.json --to latex --out m.tex")
        units = [np.tanh(in_latex("W_{1}") * t + in_latex("b_{1}")) for t in (-1, 0.5)]
        self.assertAlmostEqual(in_latex("w_{1}").dot(units[1] - units[0]), math.sin(1.5), 11)
        self.refuses("too large", "export --to latex --out m.tex", DATA / "v1-family.json")


if __name__ == "__main__":
    unittest.main()
