"""The Python examples, those in the docstrings, and the samples in the README and the manual."""

import doctest
import importlib.util
import math
import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np
import primitiva
from support import ROOT, ProgramTest

EXAMPLES = ROOT / "examples/python"


class Examples(ProgramTest):
    def numbers(self, name, pattern):
        settings = {**os.environ, "MPLBACKEND": "Agg", "XDG_CACHE_HOME": os.getcwd()}
        done = subprocess.run([sys.executable, EXAMPLES / name], capture_output=True, text=True,
                              env=settings)
        self.assertEqual(done.returncode, 0, done.stderr)
        return [float(number) for number in re.findall(pattern + r"(\d[-+.\de]*)", done.stdout)]

    def test_break_even(self):
        truths = [math.sin(2) / 2, (2 * math.sin(2) + math.cos(2) - math.exp(-1)) / 5]
        self.assert_close(self.numbers("break_even.py", "= "), truths, 1e-6)
        self.assertTrue(Path("case15.png").read_bytes().startswith(b"\x89PNG"))

    def test_own_integrator(self):
        self.assertLess(self.numbers("own_integrator.py", "^")[0], 1e-6)

    def test_fit_diffusivity(self):
        self.assert_close(self.numbers("fit_diffusivity.py", "= "), [1.2e-7], 4e-10)

    def test_lasers(self):
        """Debian has FEniCSx, and the check of the wheel has scikit-fem."""
        found = [name for name, library in (("fenicsx", "dolfinx"), ("skfem", "skfem"))
                 if importlib.util.find_spec(library)]
        self.assertTrue(found)
        for name in found:
            ours, theirs = self.numbers(f"laser_{name}.py", "holds ")
            self.assertAlmostEqual(ours, 1, 9)
            self.assertGreater(abs(theirs - 1), 0.01)


class Samples(ProgramTest):
    def run_samples(self, tests):
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
        results = [runner.run(test) for test in tests]
        self.assertEqual(sum(result.failed for result in results), 0)
        self.assertGreater(sum(result.attempted for result in results), 15)

    def test_in_the_docstrings(self):
        self.run_samples(doctest.DocTestFinder().find(primitiva,
                                                      globs={"np": np, "primitiva": primitiva}))

    def test_in_the_manual(self):
        tests = []
        sources = "".join(path.read_text() for path in EXAMPLES.glob("*.py"))
        for page in (ROOT / "README.md", ROOT / "docs/python.md"):
            blocks = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
            text = "\n".join(block for language, block in blocks if language == "pycon")
            tests.append(doctest.DocTestParser().get_doctest(text, {}, page.name, None, None))
            for language, block in blocks:
                self.assertTrue(language != "python" or block in sources, block)
        self.run_samples(tests)


if __name__ == "__main__":
    unittest.main()
