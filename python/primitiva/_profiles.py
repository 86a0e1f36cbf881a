"""Training of sources that are no formula on a box: radial ones, and measured images."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _core
from ._arrays import floats, number, ranges, samples
from ._callables import Sampler, quietly
from ._errors import Error
from ._models import BoxModel, RadialModel, model_of
from ._options import is_sequence, scalar_text, share_parameters
from ._results import checked

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._types import Formula, Samples


def trained(model: _core.Model, evaluations: int, seconds: float) -> Any:
    return model_of(model, {"evaluations": evaluations, "seconds": seconds})


def fit_radial(f: Formula | Samples, radius: float | None = None,
               depth: tuple[float, float] | None = None, *,
               param: Mapping[str, float] | None = None, tol: float | None = None) -> RadialModel:
    """Trains a source that depends on x and y only through r, for `Cells.loads`.

    `f` is a formula or a function of r, and the source is 0 beyond `radius`. With a `depth`, it is
    one of r and z, and is 0 for z outside that range. A measured profile is a tuple (r, f) alone.

    >>> round(primitiva.fit_radial("1", radius=2).total / np.pi, 9)
    4.0
    """
    model: RadialModel
    if is_sequence(f):
        if is_sequence(radius):
            raise Error("give a measured profile as one tuple, as in fit_radial((r, f))")
        if any(option is not None for option in (radius, depth, param, tol)):
            raise Error("a measured profile takes no radius, depth, param or tol")
        model = trained(*_core.fit_profile(*samples(f, "the profile")))
    elif radius is None:
        raise Error("`radius` is missing: give the r beyond which the source is 0")
    else:
        values = {name: number(value, name) for name, value in (param or {}).items()}
        source: str | Sampler = Sampler(f, "f") if callable(f) else scalar_text(f, "f")
        if callable(f):
            share_parameters("fit_radial", [("f", "", source),
                                            *(("param", name, None) for name in values)], param)
        with quietly():
            model = trained(*_core.fit_radial(
                source, number(radius, "radius"),
                None if depth is None else ranges([depth], "depth")[0], values,
                None if tol is None else number(tol, "tol")))
    return checked(model)


def fit_image(pixels: ArrayLike, box: ArrayLike) -> BoxModel:
    """Trains a measured image, which is bilinear between the centres of its pixels.

    `pixels[j, i]` is at the i-th x and the j-th y, from the lowest y on. The outermost centres lie
    on the sides of `box`.

    >>> round(primitiva.fit_image([[0, 1], [2, 3]], [(0, 1), (0, 1)])(1, 0), 9)
    1.0
    """
    rows = floats(pixels, "pixels")
    if rows.ndim != 2:
        raise Error(f"pixels must have two dimensions, not the shape {rows.shape}")
    model: BoxModel = trained(*_core.fit_image(rows, rows.shape[1], ranges(box, "box")))
    return checked(model)
