"""One line that shows long work, on a terminal or in a notebook."""

import sys

WIDTH = 60


def write(text: str) -> None:
    if sys.stderr is not None and ("ipykernel" in sys.modules or sys.stderr.isatty()):
        print(f"\r{text[:WIDTH]:{WIDTH}}\r", end="", file=sys.stderr, flush=True)


def show(task: str, done: float | None, seconds: float) -> None:
    write(f"{task}: {seconds:.0f} s" if done is None else f"{task}: {done:.0%}, {seconds:.0f} s")


def clear() -> None:
    write("")
