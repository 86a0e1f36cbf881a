"""The whole laser example at equal error in energy. With an argument, it draws the plate there."""

import base64
import re
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

EXAMPLE = Path(__file__).resolve().parents[2] / "build/examples/dealii_laser"
GOALS = (1e-2, 1e-6, 1e-9)
# Gauss points along an axis, for each count of levels. A series ends once a run takes this long.
RULES = {2: (2, 4, 8, 12, 16, 20, 24, 32), 3: (2, 4, 8, 12, 16)}
MAX_SECONDS = 10


def run(folder: str, *words: object) -> tuple[float, float]:
    """The error in energy, and the seconds."""
    output = subprocess.run([EXAMPLE, *map(str, words)], cwd=folder, capture_output=True,
                            text=True, check=True).stdout
    error, seconds = re.findall(r"error (\S+);.* seconds (\S+)", output)[0]
    return abs(float(error)), float(seconds)


def compare(folder: str) -> None:
    error, ours = run(folder, "dnni", 2)
    print(f"dnni, 2 levels: error {error:.0e} in {ours:.2f} s")
    runs = {}
    for levels, counts in RULES.items():
        for points in counts:
            runs[levels, points] = error, seconds = run(folder, "gauss", levels, points)
            print(f"gauss, {levels} levels, {points} points: error {error:.0e} in {seconds:.2f} s",
                  flush=True)
            if error < min(GOALS) or seconds > MAX_SECONDS:
                break
    for goal in GOALS:
        times = [seconds for error, seconds in runs.values() if error <= goal]
        print(f"To {goal:.0e}, Gauss takes",
              f"{min(times) / ours:.1f} times as long" if times else "longer than was tried")


def read_array(element: ElementTree.Element | None) -> NDArray[np.float32]:
    """deal.II writes a header of 24 characters, and then one compressed block."""
    text = (element.text or "").strip() if element is not None else ""
    return np.frombuffer(zlib.decompress(base64.b64decode(text[24:])), np.float32)


def top_of_plate(path: Path) -> str:
    """T on the top face, as gnuplot's surfaces of one quadrilateral each."""
    tree = ElementTree.parse(path)
    corners = read_array(tree.find(".//Points/DataArray")).reshape(-1, 8, 3)[:, 4:]
    heat = read_array(tree.find(".//DataArray[@Name='T']")).reshape(-1, 8)[:, 4:]
    return "".join(f"{x} {y} {value}{end}"
                   for face, values in zip(corners, heat) if face[0, 2] == 0
                   for (x, y, _), value, end in zip(face, values, ("\n", "\n\n", "\n", "\n\n\n")))


def draw(folder: str, picture: str) -> None:
    run(folder, "both", 2)
    script = ("set terminal pngcairo size 900,290 font 'sans,10'\nset multiplot layout 1,2\n"
              "set view map scale 1.05; set size ratio -1; set pm3d interpolate 3,3\n"
              "set palette defined (0 '#000004', 1 '#781c6d', 2 '#ed6925', 3 '#fcffa4')\n"
              "set cbrange [0:1000]; set cblabel 'K'; set xlabel 'x (mm)'; set ylabel 'y (mm)'\n")
    for name, title in (("dnni", "DNNI"), ("gauss", "Gauss, 2 points an axis")):
        script += (f"set title '{title}'\nsplot [0.2:5.8] [0.2:3.8] '-' with pm3d notitle\n"
                   f"{top_of_plate(next(Path(folder).glob(f'laser_{name}*.vtu')))}e\n")
    Path(picture).write_bytes(subprocess.run(["gnuplot"], input=script.encode(), check=True,
                                             capture_output=True).stdout)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        if len(sys.argv) > 1:
            draw(folder, sys.argv[1])
        else:
            compare(folder)


if __name__ == "__main__":
    main()
