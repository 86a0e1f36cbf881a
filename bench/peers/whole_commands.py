"""What a user waits for: whole runs of the program, from its start to its exit.

The commands of a table take turns, so that a slow spell of the machine falls on all of them.
"""

import json
import math
import os
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BUILD = Path(__file__).resolve().parents[2] / "build"
PROGRAM = str(BUILD / "bin/primitiva")
CASE_15 = "solve --case 15 --threads 1"
BESSEL = ("solve --alpha -1 --f j1(41*x)*gamma(2+x)+j0(17*x)*erf(x) --domain 0:1 "
          "--left dirichlet=0 --right dirichlet=0 --threads 1")
FIN = "solve --alpha 1 --gamma -m^2 --domain 0:1 --left dirichlet=1 --right neumann=0 --threads 1"


@dataclass
class Run:
    seconds: float
    megabytes: float
    reply: Any


def run_once(words: list[str]) -> Run:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        child = subprocess.Popen(words, stdout=output)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != 0:
            raise SystemExit(f"failed: {' '.join(words)}")
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1e3, json.loads(output.read() or "{}"))


def in_turns(commands: list[str], repeats: int) -> list[list[Run]]:
    """The runs of each command, after a round that is not counted."""
    rounds = [[run_once([PROGRAM, *command.split(), "--json"]) for command in commands]
              for _ in range(repeats + 1)]
    return [list(runs) for runs in zip(*rounds[1:])]


def median(runs: list[Run]) -> float:
    return statistics.median(run.seconds for run in runs)


def show(runs: list[Run]) -> str:
    low, _, high = statistics.quantiles(run.seconds for run in runs)
    return f"{1e3 * median(runs):9.1f} ms {(high - low) / median(runs):4.0%}"


def solve_seconds(run: Run) -> float:
    return float(sum(run.reply["seconds"][phase] for phase in ("load", "matrix", "solve")))


def compare_integrators() -> None:
    print(f"{'':18}{'dnni':>17}{'gauss':>17}{'chebyshev':>17}  gauss/dnni  estimate/solve")
    solves = {}
    for name, command, sizes in (("Case 15", CASE_15, (3, 4, 5, 6, 7)), ("Bessel", BESSEL, (3, 6))):
        for digits in sizes:
            runs = in_turns([f"{command} --nodes 1e{digits} --integrator {integrator}"
                             for integrator in ("dnni", "gauss", "chebyshev")],
                            41 if digits < 7 and name != "Bessel" else 15)
            solves[name, digits] = statistics.median(map(solve_seconds, runs[0]))
            estimate = statistics.median(run.reply["estimate_seconds"] for run in runs[0])
            print(f"{name:9}1e{digits} nodes{''.join(map(show, runs))}"
                  f"{median(runs[1]) / median(runs[0]):12.2f}"
                  f"{estimate / solves[name, digits]:16.2f}", flush=True)
    growth = solves["Case 15", 7] / solves["Case 15", 6]
    print(f"Case 15's loads, matrix and solve grow {growth:.1f} times from 1e6 to 1e7 nodes.\n")


def compare_recipes() -> None:
    recipes = ("fast", "deep", "paper")
    print(f"{'fit, and its error estimate':30}" + "".join(f"{recipe:>26}" for recipe in recipes))
    for f, domain in (("x^6", "-2:2"), ("sqrt(1+x^2)", "0:3"), ("cos(x)", "0:pi"),
                      ("cos(2*x)", "0:1"), ("1/(1+x^2)", "-5:5")):
        runs = in_turns([f"fit --f {f} --domain {domain} --recipe {recipe} --out m.json"
                         for recipe in recipes], 3)
        cells = (f"{show(each)}{each[0].reply['error_estimate']:9.0e}" for each in runs)
        print(f"{f + ' on ' + domain:30}{''.join(cells)}", flush=True)
    print()


def write_samples(path: Path, count: int) -> None:
    with path.open("w", encoding="ascii") as file:
        for i in range(count):
            file.write(f"{i / count},{math.sin(9 * i / count) + 0.01 * math.sin(i * i)}\n")


def list_commands() -> None:
    quick = ["--help", "solve --case 15", "integrate --f x^(-x) --domain 0:1",
             "fit --f cos(2*x) --domain 0:1 --out m.json", "eval m.json --at 0.5",
             "solve --case 15 --out u.vtu"]
    slow = ["solve --case 15 --recipe deep", "solve --case 15 --recipe paper",
            CASE_15 + " --nodes 1e7"]
    runs = in_turns(quick, 41) + in_turns(slow, 5)
    print(f"{'primitiva':46}{'time':>12} spread  /--help  peak MB")
    for command, each in zip(quick + slow, runs):
        print(f"{command:46}{show(each)}{median(each) / median(runs[0]):11.2f}"
              f"{each[0].megabytes:9.0f}")
    empty = [run_once([str(BUILD / "peers/empty")]) for _ in range(5)]
    print(f"{'an empty program linked to deal.II and LibTorch':46}{show(empty)}")


def compare_tables() -> None:
    for digits in (6, 7):
        write_samples(Path(f"1e{digits}.csv"), 10**digits)
    small, large = in_turns(["integrate --data 1e6.csv", "integrate --data 1e7.csv"], 3)
    print(f"\nintegrate --data: 1e6 rows {show(small)}, {small[0].megabytes:.0f} MB; "
          f"1e7 rows take {median(large) / median(small):.1f} times the time and "
          f"{large[0].megabytes / small[0].megabytes:.1f} times the memory.")

    in_turns(["fit --f exp(-x^2/2)/sqrt(2*pi) --domain -inf:inf --out normal.json"], 0)
    with Path("points.csv").open("w", encoding="ascii") as file:
        file.writelines(f"{i * 0.6180339887498949 % 1}\n" for i in range(1, 10**6 + 1))
    points = "eval normal.json --points points.csv"
    plain, inverse = in_turns([points, points + " --inverse"], 3)
    print(f"eval on 1e6 rows: {show(plain)}; --inverse takes "
          f"{median(inverse) / median(plain):.2f} times that.")


def compare_sweeps() -> None:
    for options in ("--nodes 1001", "--at 0 --nodes 1001", "--at 0"):
        (runs,) = in_turns([f"{FIN} --param m=1:100:1000 {options}"], 9)
        solves = statistics.median(
            sum(sum(each["seconds"].values()) + each["estimate_seconds"]
                for each in run.reply["runs"]) for run in runs)
        print(f"A sweep of 1,000 fins {options:21}{show(runs)}, "
              f"{median(runs) / solves:.2f} times the sum of its solves.")


def compare_typed_sizes() -> None:
    bratu = "solve --equation u''+exp(u)=sin(x) --domain 0:1 --left u=0 --right u=0 --threads 1"
    wall = "solve --equation u_t=u'' --domain 0:1 --left u=sin(t) --right u=0 --initial u=0"
    for what, key, commands in (
        ("cells", "nodes", [f"{bratu} --degree 2 --nodes {n}" for n in ("1e5", "1e6")]),
        ("steps in time", "iterations", [f"{wall} --until {t}" for t in ("1e3", "1e4")]),
    ):
        small, large = in_turns(commands, 5)
        print(f"Typed, {small[0].reply[key]} {what}: {show(small)}, {small[0].megabytes:.0f} MB; "
              f"{large[0].reply[key]} take {median(large) / median(small):.1f} times the time and "
              f"{large[0].megabytes / small[0].megabytes:.1f} times the memory.")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        compare_integrators()
        compare_typed_sizes()
        compare_recipes()
        list_commands()
        compare_tables()
        compare_sweeps()


if __name__ == "__main__":
    main()
