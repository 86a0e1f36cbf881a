"""The example of a laser on a plate, on one rank and on two."""

import re
import subprocess
import unittest
from pathlib import Path

from support import BUILD, ProgramTest


def run(ranks):
    """The error in energy, the hottest temperature and the unknowns, by integrator."""
    output = subprocess.run(["mpirun", "-np", str(ranks), BUILD / "examples/dealii_laser"],
                            capture_output=True, text=True, check=True, timeout=600).stdout
    pattern = r"^(\w+): .* error (\S+); hottest (\S+) K; (\d+) unknowns"
    return {name: (float(error), float(hottest), int(count))
            for name, error, hottest, count in re.findall(pattern, output, re.MULTILINE)}


class Laser(ProgramTest):
    def test_the_plate_holds_the_beams_energy_on_any_count_of_ranks(self):
        serial, parallel = run(1), run(2)
        for error, _, _ in (serial["dnni"], parallel["dnni"]):
            self.assertLess(abs(error), 1e-12)
        self.assertAlmostEqual(serial["gauss"][0], -0.03, 2)
        self.assertAlmostEqual(serial["gauss"][1] / serial["dnni"][1], 1.56, 2)
        for name in ("dnni", "gauss"):
            self.assert_close(parallel[name], serial[name], 1e-6)
        self.assertTrue(Path("laser_dnni_0.pvtu").exists())


if __name__ == "__main__":
    unittest.main()
