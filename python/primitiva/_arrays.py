"""Whatever users hold numbers in, as arrays that the extension reads."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import Error

if TYPE_CHECKING:
    from ._types import Floats

DOUBLE = np.dtype(np.float64)
END_SLACK = 8 * 2.0**-52  # As a share of the larger end.


class NotReal(Error):
    """Complex values, where real ones are needed."""


def floats(values: Any, name: str) -> Floats:
    """A C-contiguous array of doubles, of the same shape. No cast may change what a value means."""
    if type(values) is np.ndarray and values.dtype is DOUBLE and values.flags.carray:
        return values
    if hasattr(values, "filled") and np.ma.is_masked(values):  # type: ignore[no-untyped-call]
        raise Error(f"{name} has masked entries; leave them out")
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and not any(isinstance(item, str) for item in array.flat):
            array = np.reshape([float(item) for item in array.flat], array.shape)
    except (TypeError, ValueError, OverflowError) as error:
        raise Error(f"{name} must hold real numbers, in rows of one length: {error}") from None
    if array.dtype.kind not in "biuf":
        hint = "; divide differences of times by a unit" if array.dtype.kind in "mM" else ""
        raise (NotReal if array.dtype.kind == "c" else Error)(
            f"{name} must hold real numbers, not {array.dtype.name}{hint}")
    array = np.asarray(array, np.float64, order="C")
    return array if array.flags.aligned else array.copy()


def number(value: Any, name: str) -> float:
    if type(value) is float:
        return value
    array = floats(value, name)
    if array.ndim != 0:
        raise Error(f"{name} must be one number, not of the shape {array.shape}")
    return float(array)


def vector(values: Any, name: str) -> Floats:
    array = floats(values, name)
    if array.ndim > 1:
        raise Error(f"{name} must have one dimension, not the shape {array.shape}")
    return array.reshape(-1)


def ranges(box: Any, name: str) -> list[tuple[float, float]]:
    array = floats(box, name)
    if array.ndim != 2 or array.shape[1] != 2:
        raise Error(f"{name} must hold a pair of ends for each axis, not the shape {array.shape}")
    return [(lo, hi) for lo, hi in array.tolist()]


def samples(data: Any, name: str) -> tuple[Floats, Floats]:
    """From a tuple (x, f), or from a table with two columns or two rows."""
    if not (isinstance(data, tuple) and len(data) == 2):
        table = floats(data, name)
        if table.ndim != 2 or table.shape.count(2) != 1:
            raise Error(f"{name} must be a tuple (x, f) of two arrays, not the shape {table.shape}")
        data = table.T if table.shape[1] == 2 else table
    x, f = vector(data[0], f"the x of {name}"), vector(data[1], f"the f of {name}")
    if len(x) != len(f):
        raise Error(f"{name} has {len(x)} values of x, but {len(f)} of f")
    return x, f


def broadcast(arrays: dict[str, Any]) -> tuple[list[Floats], tuple[int, ...]]:
    """Each array flat, after NumPy's broadcasting, and the shape that they then had."""
    given = [floats(values, name) for name, values in arrays.items()]
    if len(given) > 1:
        try:
            given = list(np.broadcast_arrays(*given))
        except ValueError:
            shapes = ", ".join(f"{name} {array.shape}" for name, array in zip(arrays, given))
            raise Error(f"these shapes do not broadcast: {shapes}") from None
    return [array.ravel() for array in given], given[0].shape


def snapped(points: Floats, ends: Iterable[float]) -> Floats:
    """Points that only round-off has put beyond an end are moved to it."""
    lo, hi = ends
    slack = END_SLACK * max((abs(end) for end in (lo, hi) if np.isfinite(end)), default=0)
    is_near = (lo - slack <= points) & (points <= hi + slack)
    return np.where(is_near, np.clip(points, lo, hi), points)


def shaped(values: Floats, shape: tuple[int, ...]) -> Any:
    """A plain number for a single point."""
    return values.reshape(shape) if shape else values.item(0)


def file_name(path: Any) -> str:
    name = os.fsdecode(path)
    if "\0" in name:
        raise Error("the name of a file cannot hold a NUL character")
    return name
