"""A run with default options is right, and harms no file."""

import math
import os
import subprocess
import unittest
from pathlib import Path

from support import PROGRAM, ProgramTest

ROD = "solve --domain 0:1 --left dirichlet=0 --right dirichlet=1"
PROBLEM = "alpha = 1\ndomain = 0:1\nleft = dirichlet=0\nright = dirichlet=1\n"


class Accuracy(ProgramTest):
    def test_without_a_mesh_a_layer_is_resolved(self):
        for width in (2e-3, 1e-7):
            reply = self.reply(f"{ROD} --alpha -{width} --beta 1 --at {1 - width / 4}")
            self.assert_close(reply["u"], [math.exp(-0.25)], 1e-8)

    def test_noisy_data_give_what_they_allow(self):
        rows = (f"{i / 200},{2 + 0.01 * math.sin(i * i)}\n" for i in range(201))
        Path("f.csv").write_text("".join(rows))
        words = f"{ROD} --alpha 1 --data f.csv --at 0.5"
        reply = self.reply(words)
        self.assertTrue(1e-6 < reply["error_estimate"] < 1e-2)
        self.assert_close(reply["u"], [0.25], reply["error_estimate"])
        self.reply(words, "--tol", "1e-8", status="inaccurate")

    def test_text_has_only_the_digits_that_hold(self):
        for mesh, truth in (("--nodes 11", "0.456"), ("--tol 1e-10", "0.456197")):
            words = f"{ROD} --alpha 1 --gamma -1 --at 0.513 {mesh}".split()
            text = subprocess.run([PROGRAM, *words], capture_output=True, text=True).stdout
            shown = text.splitlines()[-1].split()[1]
            self.assertAlmostEqual(float(shown), math.sinh(0.513) / math.sinh(1),
                                   delta=10 ** (3 - len(shown)))
            self.assertGreaterEqual(len(shown), len(truth) - 1)

    def test_a_huge_typed_mesh_is_refused_before_it_is_made(self):
        self.refuses("too large for memory",
                     "solve --equation u''=u^2 --domain 0:1 --left u=0 --right u=1 --nodes 3e9")


class Files(ProgramTest):
    def test_a_problem_file_writes_only_in_its_folder(self):
        Path("case/sub").mkdir(parents=True)
        Path("results.csv").write_text("precious")
        Path("case/link.csv").symlink_to("../results.csv")
        Path("case/loose.csv").symlink_to("../new.csv")
        Path("case/up").symlink_to("..")
        os.link("results.csv", "case/hard.csv")
        for name in ("../results.csv", Path("results.csv").resolve(), "link.csv", "loose.csv",
                     "up/results.csv", "hard.csv", "sub/../../results.csv"):
            for key in ("out", "plot"):
                Path("case/p.ini").write_text(f"{PROBLEM}{key} = {name}\n")
                self.refuses("only inside its own folder", "solve case/p.ini")
        self.assertEqual(Path("results.csv").read_text(), "precious")
        self.assertFalse(Path("new.csv").exists())

        Path("case/p.ini").write_text(f"{PROBLEM}out = sub/u.csv\nplot = u.svg\n")
        self.assertEqual(self.reply("solve case/p.ini")["written"],
                         ["case/sub/u.csv", "case/u.svg"])
        self.assertIn("u.csv", self.reply("solve case/p.ini --out u.csv")["written"])
        text = subprocess.run([PROGRAM, "solve", "p.ini"], cwd="case", capture_output=True).stdout
        self.assertIn(b"wrote sub/u.csv", text)

    def test_a_series_spares_an_input(self):
        Path("r_0000.vtu").write_text("0,0\n1,1\n")
        words = ("solve --equation u_t=u'' --domain 0:1 --left u=0 --right u=1 --until 1 "
                 "--times 0.5 --table g=r_0000.vtu --initial u=g(x) --out")
        self.refuses("is an input", words, "r.pvd")
        self.assertEqual(Path("r_0000.vtu").read_text(), "0,0\n1,1\n")
        self.assertEqual(self.reply(words, "s.pvd")["written"],
                         ["s_0000.vtu", "s_0001.vtu", "s.pvd"])


if __name__ == "__main__":
    unittest.main()
