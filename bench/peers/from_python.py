"""What the Python module costs: its import, its calls beside those of C++, and a NumPy callable."""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import meshio
import numpy as np
import primitiva
from scipy.integrate import quad

ROOT = Path(__file__).resolve().parents[2]
N_TURNS = 15
CALLS_IN_A_TURN = 20  # The first few find the caches as the other process left them.
IMPORTS = ("from time import perf_counter as now; a = now(); import numpy; b = now(); "
           "import primitiva; print(b - a, now() - b)")
ENDS = {"domain": (0, 1), "left": "u = 0", "right": "u = 0"}


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def time_imports() -> None:
    command = [sys.executable, "-c", IMPORTS]
    runs = [subprocess.check_output(command).split() for _ in range(N_TURNS)]
    theirs, ours = np.median(np.array(runs, float), axis=0)
    print(f"import: NumPy {1e3 * theirs:.0f} ms, then Primitiva {1e3 * ours:.0f} ms: "
          f"{ours / theirs:.2f} times as long\n")


def time_calls(folder: Path) -> None:
    plate = meshio.read(ROOT / "examples/python/plate.msh")
    plate.points.tofile(folder / "points")
    plate.cells_dict["tetra"].astype(np.int64).tofile(folder / "cells")
    cells = primitiva.Cells(plate.points, plate.cells_dict["tetra"], "tetra")
    beam = primitiva.fit("exp(-x^2 - y^2 - z^2)", [(-6, 6)] * 3)

    def solve(**options: Any) -> Callable[[], float]:
        return lambda: float(primitiva.solve(at=0.5, threads=1, **options).u[0])

    def fill(x: float, width: float) -> Callable[[], float]:
        return lambda: float(cells.loads(beam, shift=(x, 0.1, -1), stretch=width).max())

    calls = {"Case 15, 1e3 nodes": solve(case=15, f="cos(2*x)", nodes=1001),
             "Case 15, 1e6 nodes": solve(case=15, f="cos(2*x)", nodes=1_000_001),
             "Bratu's equation": solve(equation="u'' + k*exp(u) = 0", param={"k": 1}, **ENDS),
             "A slab in time": solve(equation="u_t = u''", initial="u = 1", until=0.1, **ENDS),
             "A fill beside the mesh": fill(50, 1), "A fill of all cells": fill(5, 3)}
    print(f"{'microseconds':24}{'C++':>9}{'Python':>9}{'ratio':>7}{'beyond 1.1 times':>18}")
    with subprocess.Popen([ROOT / "build/peers/same_calls", folder], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, text=True) as peer:
        assert peer.stdin and peer.stdout
        for name, call in calls.items():
            theirs: list[list[float]] = []
            ours: list[tuple[float, Any]] = []
            for _ in range(N_TURNS):
                print(f"{name}\n" * CALLS_IN_A_TURN, end="", file=peer.stdin, flush=True)
                theirs += [[float(word) for word in peer.stdout.readline().split()]
                           for _ in range(CALLS_IN_A_TURN)]
                ours += [timed(call) for _ in range(CALLS_IN_A_TURN)]
            if ours[0][1] != theirs[0][1]:
                raise SystemExit(f"{name}: Python gives {ours[0][1]}, and C++ {theirs[0][1]}")
            cpp = 1e6 * statistics.median(run[0] for run in theirs)
            python = 1e6 * statistics.median(run[0] for run in ours)
            print(f"{name:24}{cpp:9.0f}{python:9.0f}{python / cpp:7.2f}"
                  f"{max(python - 1.1 * cpp, 0):18.0f}")


def time_integrals() -> None:
    """`quad` gets the same function, and also one of `math`, which is faster on a single number."""
    sources: dict[str, Callable[[Any], Any]] = {
        "cos x": lambda m: m.cos,
        "exp(-x²) sin 20x": lambda m: lambda x: m.exp(-x * x) * m.sin(20 * x),
        "1/(1 + 25x²)": lambda m: lambda x: 1 / (1 + 25 * x * x),
        "√x log(1 + x)": lambda m: lambda x: m.sqrt(x) * m.log1p(x)}
    x = np.linspace(0, 2, 10_001)

    def by_quad(f: Callable[..., Any]) -> Any:
        return np.cumsum([quad(f, a, b)[0] for a, b in zip(x, x[1:])])

    print(f"\n{'to 10,000 points':20}{'ours, ms':>9}{'quad / ours':>13}{'with math':>11}"
          f"{'apart':>9}")
    for name, source in sources.items():
        f = source(np)
        works = (lambda: primitiva.fit(f, (0, 2))(x[1:]), lambda: by_quad(f),
                 lambda: by_quad(source(math)))
        runs = [[timed(work) for work in works] for _ in range(N_TURNS // 2)]
        ours, theirs, scalar = (statistics.median(run[i][0] for run in runs) for i in range(3))
        apart = np.abs(runs[0][0][1] - runs[0][1][1]).max()
        print(f"{name:20}{1e3 * ours:9.2f}{theirs / ours:13.0f}{scalar / ours:11.0f}{apart:9.0e}")


if __name__ == "__main__":
    # The cores of a shared machine differ in speed, so both sides get the same one.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    time_imports()
    with tempfile.TemporaryDirectory() as work:
        time_calls(Path(work))
    time_integrals()
