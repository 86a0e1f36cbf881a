"""Runs the built program as a user would."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("PRIMITIVA_BUILD", ROOT / "build"))
PROGRAM = BUILD / "bin/primitiva"
DATA = ROOT / "tests/data"
EXIT_CODES = {"ok": 0, "inaccurate": 1, "refused": 2}


def read_csv(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def text_in(svg):
    return " ".join(ElementTree.parse(svg).getroot().itertext())


class ProgramTest(unittest.TestCase):
    """Each test runs in an empty folder of its own."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, ROOT)
        os.chdir(folder.name)

    def reply(self, words, *more, status="ok", **options):
        """The JSON of a run that must end with `status`. `words` is split at blanks."""
        command = [PROGRAM, *words.split(), *map(str, more), "--json"]
        done = subprocess.run(command, capture_output=True, timeout=600, **options)
        self.assertEqual(done.returncode, EXIT_CODES[status], (command, done.stderr))
        reply = json.loads(done.stdout)
        self.assertEqual(reply["status"], status)
        return reply

    def refuses(self, cause, words, *more, **options):
        self.assertIn(cause, self.reply(words, *more, status="refused", **options)["message"])

    def assert_close(self, values, expected, tolerance):
        self.assertEqual(len(values), len(expected))
        for value, truth in zip(values, expected):
            self.assertAlmostEqual(value, truth, delta=tolerance)
