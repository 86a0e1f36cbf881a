"""The examples, and every command and code sample in the README and the manual.

A `console` block is run, and must print what it shows, where ... stands for anything. A `cpp` or
`ini` block must be part of a file in examples/, and a `cmake` block part of tests/consumer. An `sh`
block builds or installs, so it may hold only the scripts and the CMake commands that CI runs.
"""

import math
import os
import re
import subprocess
import unittest
from pathlib import Path

from support import BUILD, PROGRAM, ROOT, ProgramTest

TOP_FOLDERS = ("core|integrators|problems|solver|report|bench|commands|cli|python|examples|tests|"
               "scripts")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def squeezed(text):
    return " ".join(text.split())


class Manual(ProgramTest):
    def run_command(self, command):
        path = os.pathsep.join([str(PROGRAM.parent), "/usr/bin", os.environ["PATH"]])
        done = subprocess.run(["bash", "-c", command], text=True, env={**os.environ, "PATH": path},
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return done.returncode, done.stdout

    def test_commands_print_what_is_shown(self):
        Path("examples").symlink_to(ROOT / "examples")
        count = 0
        for page in PAGES:
            for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
                command, _, shown = step.replace("\\\n", "").partition("\n")
                with self.subTest(page=page.name, command=command):
                    code, output = self.run_command(command)
                    fails = re.search("primitiva: (?!warning)", shown) is not None
                    self.assertEqual(code != 0, fails, output)
                    parts = re.split(r" ?\.\.\. ?", squeezed(shown or "..."))
                    self.assertRegex(squeezed(output), f"^{'.*'.join(map(re.escape, parts))}$")
                    count += 1
        self.assertGreater(count, 10)

    def test_code_samples_come_from_files_that_are_run(self):
        for language, pattern in (("cpp", "examples/*.cpp"), ("ini", "examples/*.ini"),
                                  ("cmake", "tests/consumer/**/CMakeLists.txt")):
            sources = squeezed(" ".join(path.read_text() for path in ROOT.glob(pattern)))
            for page in PAGES:
                for block in blocks(page, language):
                    self.assertTrue(squeezed(block) in sources, f"{page.name}:\n{block}")

    def test_scripts_and_links_exist(self):
        for page in PAGES:
            prose = "".join(page.read_text().split("```")[::2])
            for target in re.findall(r"\]\((?!https?:)([^)#]+)", re.sub("`.*?`", "", prose)):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")
            for path in re.findall(rf"`((?:{TOP_FOLDERS})/[\w./-]*)`", prose):
                self.assertTrue((ROOT / path).exists(), f"{page.name}: {path}")
            for line in "".join(blocks(page, "sh")).splitlines():
                program = line.split()[0]
                self.assertTrue(program in ("cmake", "cpack") or os.access(ROOT / program, os.X_OK))

    def test_the_examples_in_the_help_run(self):
        for name in ("solve", "bench", "integrate", "fit", "eval", "export", "paper"):
            example = self.reply(f"{name} --help")["help"].split("Example:")[1].strip()
            self.assertEqual(self.run_command(example)[0], 0, example)


class Examples(ProgramTest):
    def numbers(self, name, pattern):
        output = subprocess.run([BUILD / "examples" / name], capture_output=True, check=True).stdout
        return [float(number) for number in re.findall(pattern + r" ([-+.\de]+)", output.decode())]

    def test_solve_problem(self):
        coarse, fine = self.numbers("solve_problem", "=")
        truth = (2 * math.sin(2) + math.cos(2) - math.exp(-1)) / 5
        self.assertAlmostEqual(coarse, truth, delta=1e-6)
        self.assertAlmostEqual(fine, truth, delta=1e-11)

    def test_typed_equations(self):
        theta = 1.0  # Bratu's solution, where theta = sqrt(2) cosh(theta/4).
        for _ in range(50):
            theta = math.sqrt(2) * math.cosh(theta / 4)
        slab = [sum(4 / (n * math.pi) * math.sin(n * math.pi / 2) * math.exp(-(n * math.pi)**2 * t)
                    for n in (1, 3, 5)) for t in (0.1, 0.2)]
        self.assert_close(self.numbers("typed_equations", "="),
                          [2 * math.log(math.cosh(theta / 4)), *slab,
                           math.pi**2, 4 * math.pi**2], 1e-6)

    def test_solve_request(self):
        u, flux, *heights = self.numbers("solve_request", r"[u)] =")[:4]
        # u = x/4 + cosh 2x + b sinh 2x, and Bratu's solutions as above.
        b = -(0.125 + math.sinh(2)) / math.cosh(2)
        expected = [0.25 + math.cosh(2) + b * math.sinh(2), 0.25 + 2 * b]
        for k in (1, 3):
            theta = 1.0
            for _ in range(200):
                theta = math.sqrt(2 * k) * math.cosh(theta / 4)
            expected.append(2 * math.log(math.cosh(theta / 4)))
        self.assert_close([u, flux, *heights], expected, 1e-7)

    def test_own_integrator(self):
        self.assert_close(self.numbers("own_integrator", "="), [0.3 * 0.7], 1e-13)

    def test_own_benchmark(self):
        errors = self.numbers("own_benchmark", "error")
        self.assertEqual(len(errors), 14)
        self.assertLess(max(errors), 1e-5)

    def test_antiderivatives(self):
        expected = [sum(n**-n for n in range(1, 20)), 1.959963984540054, math.gamma(3.5)]
        self.assert_close(self.numbers("antiderivatives", " is"), expected, 1e-5)

    def test_array_loads(self):
        # The beam stays in one triangle, so the loads are its shape functions at (0.7, 0.1).
        self.assert_close(self.numbers("array_loads", "="), [12, 24, 4, 0], 1e-9)

    def test_dealii_poisson(self):
        self.assert_close(self.numbers("dealii_poisson", "="), [0.15], 1e-11)

    def test_dealii_heat(self):
        dnni, quadrature = self.numbers("dealii_heat", "error")
        self.assertLess(dnni, 1e-4)
        self.assertAlmostEqual(dnni, quadrature, delta=1e-8)


if __name__ == "__main__":
    unittest.main()
