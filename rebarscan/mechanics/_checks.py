"""Arguments as arrays, refused if impossible and warned about if outside a formula's range."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rebarscan._numerics.arrays import Array
from rebarscan.errors import RebarScanError, warn_of_range

Values: TypeAlias = Any  # a float for scalar arguments, else an array of their broadcast shape
SURFACES = ("plain", "ribbed")


def positive(name: str, value: ArrayLike, *, or_zero: bool = False) -> Array:
    try:
        values = np.asarray(value, float)
    except (TypeError, ValueError):
        raise RebarScanError(f"{name} must be a number, not {value!r}") from None
    wrong = ~np.isfinite(values) | (values < 0 if or_zero else values <= 0)
    if wrong.any():
        raise RebarScanError(f"{name} must be {'zero or more' if or_zero else 'above zero'}, not {values[wrong][0]:g}")
    return values


def not_negative(name: str, value: ArrayLike) -> Array:
    return positive(name, value, or_zero=True)


def refuse_if(impossible: ArrayLike, message: str) -> None:
    if np.any(impossible):
        raise RebarScanError(message)


def warn_if(doubtful: ArrayLike, message: str, code: str = "formula_out_of_range") -> None:
    if np.any(doubtful):
        warn_of_range(code, message)


def plain(values: ArrayLike) -> Values:
    """A Python scalar where the arguments were scalars."""
    array = np.asarray(values)
    return array.item() if array.ndim == 0 else array


def finite(name: str, value: ArrayLike) -> Array:
    try:
        values = np.asarray(value, float)
    except (TypeError, ValueError):
        raise RebarScanError(f"{name} must be numbers, not {value!r:.60}") from None
    refuse_if(~np.isfinite(values), f"{name} must be finite numbers")
    return values


def chosen(name: str, value: ArrayLike, choices: tuple[str, ...]) -> Array:
    values = np.asarray(value)
    refuse_if(~np.isin(values, choices), f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")
    return values
