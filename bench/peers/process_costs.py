"""What a whole run of the program costs: its start, its peak memory, and reading a large file."""

import math
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

BUILD = Path(__file__).resolve().parents[2] / "build"
PROGRAM = str(BUILD / "bin/primitiva")


def measure(words: list[str], repeats: int = 5) -> tuple[float, float, float]:
    """The median seconds, their range as a share of that, and the peak memory in MB."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        child = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        times.append(time.perf_counter() - start)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != 0 and "--mistyped" not in words:
            raise SystemExit(f"failed: {' '.join(words)}")
    median = statistics.median(times)
    return median, (max(times) - min(times)) / median, usage.ru_maxrss / 1e3


def write_samples(path: Path, count: int) -> None:
    with path.open("w", encoding="ascii") as file:
        for i in range(count):
            file.write(f"{i / count},{math.sin(9 * i / count) + 0.01 * math.sin(i * i)}\n")


def main() -> None:
    both = measure([str(BUILD / "peers/empty")])[0]
    print(f"An empty program linked to deal.II and LibTorch starts in {1e3 * both:.0f} ms.\n")
    print(f"{'primitiva':58}{'ms':>8}{'spread':>8}{'empty/this':>12}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_samples(Path("1e5.csv"), 10**5)
        write_samples(Path("1e6.csv"), 10**6)
        for command in (
            "fit --f cos(2*x) --domain 0:1 --out m.json",
            "--help",
            "solve --mistyped",
            "eval m.json --at 0.5",
            "export m.json --to c --out m.c",
            "solve --case 15 --integrator gauss",
            "solve --case 15 --model m.json",
            "solve --case 15",
            "solve --case 15 --threads 1 --nodes 1e7",
            "solve --case 15 --threads 1 --nodes 1e7 --integrator gauss",
            "integrate --data 1e5.csv",
            "integrate --data 1e6.csv",
        ):
            seconds, spread, memory = measure([PROGRAM, *command.split()])
            print(f"{command:58}{1e3 * seconds:8.1f}{spread:8.0%}{both / seconds:12.1f}"
                  f"{memory:9.0f}", flush=True)


if __name__ == "__main__":
    main()
