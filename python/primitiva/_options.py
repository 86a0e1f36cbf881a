"""Keywords as the options of the program's commands.

The program's own catalogue says which options there are, and in which form each takes its value.
Numbers go as text, which holds them exactly. Arrays, functions and models go as objects.
"""

from __future__ import annotations

import difflib
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._arrays import file_name, number, samples, vector
from ._callables import Sampler
from ._errors import Error, ResultWarning, keyword_of
from ._integrators import OwnIntegrator

Entry = tuple[str, str, Any]  # The option, its text, and an object or None.
PATHS = (str, bytes, os.PathLike)
PLAIN = {int, float}


class Option(NamedTuple):
    key: str
    form: str
    help: str
    repeats: bool


@cache
def options_of(command: str) -> dict[str, Option]:
    """By keyword."""
    return {keyword_of(row[0]): Option(*row) for row in _core.options_of(command)
            if row[0] not in ("json", "help")}


def is_sequence(value: Any) -> bool:
    if isinstance(value, (tuple, list)):
        return True
    return hasattr(value, "__len__") and not isinstance(value, (*PATHS, Mapping)) and (
        getattr(value, "ndim", 1) > 0)


def scalar_text(value: Any, name: str) -> str:
    if isinstance(value, str):
        return value
    if type(value) is int:
        return str(value)
    if callable(value):
        raise Error(f"{name} takes a number or a text, not a function")
    if isinstance(value, (list, tuple)) and str in map(type, value):
        raise Error(f"{name} takes one text, not a list")
    if isinstance(value, (complex, np.complexfloating)):
        return f"({scalar_text(value.real, name)} + {scalar_text(value.imag, name)}*i)"
    real = number(value, name)
    if real != real:
        raise Error(f"{name} is not a number (NaN)")
    return repr(real)


def range_text(value: Any, name: str) -> str:
    """Of a pair of ends, or of one pair for each axis of a box."""
    if not is_sequence(value):
        return scalar_text(value, name)
    if len(value) > 0 and all(map(is_sequence, value)):
        return ",".join(range_text(pair, name) for pair in value)
    if len(value) != 2:
        raise Error(f"{name} takes a pair of ends, as in (0, 1), not {len(value)} values")
    return ":".join(scalar_text(end, name) for end in value)


def list_text(value: Any, name: str) -> str:
    return ",".join(scalar_text(item, name) for item in (value if is_sequence(value) else [value]))


def table_object(value: Any, name: str) -> Any:
    """A function, a function with its range, or samples."""
    if callable(value):
        return Sampler(value, name)
    if isinstance(value, tuple) and len(value) == 2 and callable(value[0]):
        ends = vector(value[1], f"the range of {name}")
        if len(ends) != 2:
            raise Error(f"the range of {name} must be a pair of ends")
        return Sampler(value[0], name, (ends[0], ends[1]))
    return samples(value, name)


def table_entries(name: str, value: Any, label: str) -> Iterator[Entry]:
    """Complex samples make two."""
    if isinstance(value, tuple) and len(value) == 2 and np.iscomplexobj(value[1]):
        yield "table", f"{name}=", samples((value[0], np.real(value[1])), label)
        yield "imaginary table", f"{name}=", samples((value[0], np.imag(value[1])), label)
    else:
        yield "table", f"{name}=", table_object(value, label)


def split_complex_functions(command: str, entries: list[Entry]) -> bool:
    """Puts two parts in the place of a function that has turned out complex, if one has."""
    for index, (key, text, item) in enumerate(entries):
        if isinstance(item, Sampler) and item.is_complex:
            domain = "".join(own for name, own, _ in entries if name == "domain")
            if key != "table" and (key != "f" or command not in ("integrate", "fit")
                                   or domain.count(":") > 1):
                raise Error(f"{item.name} must be real here. A complex function goes into the "
                            "`table` of an equation, or is integrated on an interval") from None
            entries[index] = key, text, item.part(np.real)
            entries.append((f"imaginary {key}", text, item.part(np.imag)))
            return True
    return False


def swept_values(value: Any, name: str) -> Any:
    values = vector(value, name)
    if isinstance(value, tuple) and len(value) == 3 and values[2] >= 2 and values[2] % 1 == 0:
        raise Error(f"{name} is ambiguous: give these three values as a list, or even steps as "
                    f"np.linspace{value}")
    if len(values) == 0 or not np.isfinite(values).all():
        raise Error(f"{name} needs one or more values, which are finite")
    return values


def named_entries(command: str, key: str, name: str, value: Any) -> Iterator[Entry]:
    """Those of one item of a dict."""
    label = f"{keyword_of(key)}[{name!r}]"
    if not isinstance(name, str):
        raise Error(f"the keys of {keyword_of(key)} are names, not {name!r}")
    if key == "table" and isinstance(value, PATHS):
        yield key, f"{name}={file_name(value)}", None
    elif key == "table":
        yield from table_entries(name, value, label)
    elif key in ("initial", "guess") and (callable(value) or is_sequence(value)):
        table = f"{key}_of_{name}"
        yield from table_entries(table, value, label)
        yield key, f"{name} = {table}(x)", None
    elif key == "param" and command == "solve" and is_sequence(value):
        yield key, f"{name}=", swept_values(value, label)
    else:
        text = range_text if key in ("param", "domain") else list_text
        yield key, f"{name}={text(value, label)}", None


def integrator_entries(command: str, value: Any) -> Iterator[Entry]:
    given = list(value) if command == "bench" and is_sequence(value) else [value]
    if names := [item for item in given if isinstance(item, str)]:
        yield "integrator", ",".join(names), None
    taken = _core.integrator_names()
    for item in given:
        if not isinstance(item, str):
            yield "integrator", "", OwnIntegrator(item, taken)


def entries_of(command: str, option: Option, value: Any) -> Iterator[Entry]:
    key, form, _, repeats = option
    name = keyword_of(key)
    if key == "integrator":
        yield from integrator_entries(command, value)
    elif form == "FILE" and isinstance(value, PATHS):
        yield key, file_name(value), None
    elif isinstance(value, Mapping):
        for item in value.items():
            yield from named_entries(command, key, *item)
    elif key in ("initial", "guess") and callable(value):
        yield "table", f"{key}_of_u=", Sampler(value, name)
        yield key, f"{key}_of_u(x)", None
    elif repeats and is_sequence(value):
        for item in value:
            yield from entries_of(command, option, item)
    elif isinstance(value, str):
        yield key, value, None
    elif form == "F" and callable(value):
        yield key, getattr(value, "__name__", "a function"), Sampler(value, name)
    elif form == "F" and is_sequence(value):
        raise Error(f"{name} takes a formula or a function; give samples as data=(x, f), or in "
                    "a table")
    elif key == "data":
        yield key, "", samples(value, name)
    elif key == "model" and isinstance(getattr(value, "_model", None), _core.Model):
        yield key, "", value._model
    elif key == "columns":
        quoted = ('"' + item.replace('"', '""') + '"' if isinstance(item, str) else str(item)
                  for item in (value if is_sequence(value) else [value]))
        yield key, ",".join(quoted), None
    elif form.endswith(",...") and isinstance(value, (list, tuple)) and str in map(type, value):
        yield key, list_text(value, name), None
    elif form.endswith(",...") or key == "mesh":
        yield key, "", vector(value, name)
    elif form == "FILE":
        raise Error(f"{name} takes the path of a file, not {type(value).__name__}")
    elif not form and isinstance(value, (bool, np.bool_)):
        yield key, str(value), None
    else:
        yield key, (range_text if ":" in form else scalar_text)(value, name), None


def share_parameters(command: str, entries: list[Entry], given: Any) -> None:
    """Checks that each parameter reaches a function or a formula. `given` is the keyword param."""
    texts = {name.strip(): text for key, entry, _ in entries if key == "param"
             for name, _, text in [entry.partition("=")]}
    if not texts:
        return
    ranged = {name for name, text in texts.items()
              if command == "fit" and text.count(":") > text.count("?")}
    integers = {name for name, value in (given.items() if isinstance(given, Mapping) else ())
                if name not in ranged and np.asarray(value).dtype.kind in "iu"}
    used: set[str] = set()
    for key, text, item in entries:
        if isinstance(item, Sampler):
            item.integers = integers
            used.update(taken := item.signature.taken(texts))
            # A family would quietly be the same for all values of such a parameter.
            if key == "f" and (missing := ranged.difference(taken)):
                raise Error("f must take each parameter by its name, as in "
                            f"lambda x, {', '.join(sorted(missing))}: ...")
            if key == "table" and ranged.intersection(taken):
                raise Error(f"{item.name} cannot depend on a parameter that has a range")
        elif key in ("file", "model"):
            used.update(texts)
        else:
            formula = text.partition("=")[2] if key == "param" else text
            used.update(re.findall(r"[^\W\d]\w*", formula))
    for name in texts:
        if name not in used:
            warnings.warn(f"the parameter {name} has no effect: no formula has it, and no function "
                          "has an argument of that name", ResultWarning,
                          stacklevel=3 if command == "fit_radial" else 4)


def entries_for(command: str, options: Mapping[str, Any], file: Any = None) -> list[Entry]:
    known = options_of(command)
    entries: list[Entry] = [] if file is None else [("file", file_name(file), None)]
    for keyword, value in options.items():
        option = known.get(keyword) or known.get(keyword + "_")
        if option is None:
            near = "".join(f"; did you mean {name!r}?"
                           for name in difflib.get_close_matches(keyword, known, 1))
            raise TypeError(f"{command}() got an unexpected keyword argument {keyword!r}{near}")
        key, form, _, _ = option
        kind = type(value)
        # Taking the usual values without a call saves a tenth of a small solve.
        if form != "FILE" and (kind is str or (kind in PLAIN and value == value)):
            entries.append((key, f"{value}", None))
        elif kind is tuple and form == "A:B" and len(value) == 2 and PLAIN >= {*map(type, value)}:
            entries.append((key, f"{value[0]}:{value[1]}", None))
        elif kind is dict and key == "param" and PLAIN >= {*map(type, value.values())}:
            for name, item in value.items():
                entries.append((key, f"{name}={item}", None))
        # A flag that is off matters only against a problem file.
        elif value is not None and not (value is False and not form and file is None):
            entries += entries_of(command, option, value)
    return entries if type(options.get("domain")) is tuple else with_variable(entries)


def with_variable(entries: list[Entry]) -> list[Entry]:
    """The tables that stand for initial values and guesses are called at the variable of space."""
    for key, text, _ in entries:
        if key == "domain" and (named := re.match(r"\s*(\w+)\s*=[^=]", text)):
            return [(key, re.sub(rf"({key}_of_\w+)\(x\)$", rf"\1({named[1]})", text), item)
                    for key, text, item in entries]
    return entries
