"""What is raised, and the program's messages in Python's terms."""

from __future__ import annotations

import keyword
import re
from typing import Any

from . import _core

# Parts of the libraries' refusals that need other words in Python.
REWORDINGS = (
    (r"train this one with fit_box", "fit this one on a box, as in fit(f, [(0, 1), (0, 1)])"),
    (r"the function (initial|guess)_of_(\w+) needs a finite range(.*)",
     r'`\1` as a function needs a finite range\3; give a formula, or \1={"\2": (f, (lo, hi))}'),
    (r"(--(initial|guess): expected an unknown function, .*)", r'\1, or a dict, as in {"u": f}'),
    (r"(expected dirichlet=V, .* not 'u.*)",
     r'\1; without `equation`, write u = 0 as "dirichlet=0", and u′ = 0 as "neumann=0"'),
)


class Error(ValueError):
    """Bad input, a divergent integral, or a problem for which no unique solution was found.

    `result` is None, except for a sweep, where it holds all runs.
    """

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class Inaccurate(Error):
    """A result falls short of its tolerance. `result` is the best one that was found."""


class ResultWarning(UserWarning):
    """Something that the status of a result does not cover, such as a likely slip."""


def keyword_of(option: str) -> str:
    name = option.replace("-", "_")
    return name + "_" if keyword.iskeyword(name) else name


def with_keywords(message: str) -> str:
    """Names options as keywords. Lines after the first quote the user's own text, and stay."""
    if "--" not in message:
        return message
    known = {row[0] for name in ("solve", "bench", "fit", "export")
             for row in _core.options_of(name)}

    def rename(match: re.Match[str]) -> str:
        option, name, value = match.groups()
        if option not in known:
            return match[0]
        if name is None:
            return f"`{keyword_of(option)}`"
        ends = value.split(":")
        shown = value if len(ends) == 1 else f"({', '.join(ends)})"
        return f'`{keyword_of(option)}={{"{name}": {shown}}}`'

    first, newline, rest = message.partition("\n")
    pattern = r"(?<![^\s(])--([a-z][a-z-]*)(?: (\w+)=([A-Z:]+))?"
    return re.sub(pattern, rename, first) + newline + rest


def refusal(message: str) -> Error:
    """The extension raises this for a refusal by the libraries."""
    for pattern, replacement in REWORDINGS:
        message = re.sub(pattern, replacement, message)
    return Error(with_keywords(message))
