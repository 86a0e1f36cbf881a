"""Whole commands on fronts, waves and a long table, beside a costly solve by Gauss's rule."""

import math
import os
import random
import shlex
import statistics
import tempfile
from pathlib import Path

from whole_commands import BESSEL, PROGRAM, run_once

ROUNDS = 5
CAPACITY = "0.266*0.0335^2*abs(h)*(1 + (0.0335*h)^2)^-1.5"
CONDUCTIVITY = "0.00922*(1 + (0.0335*h)^2)^-0.25*(1 - 0.0335*abs(h)/sqrt(1 + (0.0335*h)^2))^2"


def burgers(viscosity: float) -> str:
    front = f"'u = (1 - tanh((x - t/2 - 0.25)/{4 * viscosity}))/2'"
    return (f"""--equation "u_t = {viscosity}*u'' - u*u'" --domain 0:1 --until 1 """
            f"--left {front} --right {front} --initial {front}")


PROBLEMS = {
    "Burgers's front, viscosity 1e-3": burgers(1e-3),
    "Burgers's front, viscosity 1e-4": burgers(1e-4),
    "Celia's infiltration": f"""--equation "{CAPACITY}*h_t = ({CONDUCTIVITY}*(h' - 1))'"
        --domain 0:100 --until 86400 --left h=-75 --right h=-1000 --initial h=-1000""",
    "A pulse on a string": """--equation u_t=v --equation "v_t = u''" --domain 0:1 --until 4.4
        --left u=0 --right u=0 --initial u=exp(-((x-0.3)/0.04)^2) --initial v=0""",
    "Two solitons": """--equation "u_t + 6*u*u' + u''' = 0" --domain -20:20 --periodic --until 0.5
        --initial u=6*sech(x)^2""",
    "A wall through a year": """--domain 0:0.28 --until 8760 --initial T=20
        --equation "(x < 0.2 ? 1.5e6 : 3e4)/3600*T_t = ((x < 0.2 ? 0.8 : 0.04)*T')'"
        --left "-0.8*T' = 25*(air(t) - T) + 0.6*sun(t)" --right "-0.04*T' = 8*(T - 20)"
        --table air=weather.csv --table sun=weather.csv""",
}


def write_weather() -> None:
    """Hourly values, made up from the seasons, the days and noise."""
    noise = random.Random(0)
    rows = ["t,air,sun"]
    for hour in range(8761):
        season, day = (-math.cos(2 * math.pi * hour / period) for period in (8760, 24))
        air = 10 + 10 * season + 4 * day + noise.gauss(0, 1)
        rows.append(f"{hour},{air:.1f},{max(day, 0) * (500 + 250 * season) * noise.random():.0f}")
    Path("weather.csv").write_text("\n".join(rows))


def median_times(commands: list[list[str]], n_rounds: int) -> list[float]:
    rounds = [[run_once([PROGRAM, *words, "--json"]).seconds for words in commands]
              for _ in range(n_rounds)]
    return [statistics.median(own) for own in zip(*rounds)]


def solve(options: str) -> list[str]:
    return ["solve", "--threads", "1", *shlex.split(options)]


def main() -> None:
    commands = {"The unit": f"{BESSEL} --nodes 1e6 --integrator gauss".split()}
    commands |= {name: solve(words) for name, words in PROBLEMS.items()}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_weather()
        times = median_times(list(commands.values()), ROUNDS)
    for name, seconds in zip(commands, times):
        print(f"{name:32}{seconds:8.3f} s{seconds / times[0]:8.2f} units")


if __name__ == "__main__":
    main()
