"""From what people pass to the arrays that the C interface reads."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from operator import index
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._exact_array import ExactArray
from ._numbers import residue, unrounded
from ._sequences import Length, items

Words = NDArray[np.uint64]
UINT64, INT64 = np.dtype(np.uint64), np.dtype(np.int64)
FLOAT64, COMPLEX128 = np.dtype(np.float64), np.dtype(np.complex128)
_REALS = frozenset([int, float])
# Doubles hold every integer up to this size.
_EXACT_LIMIT = 2**53


def _array(series: object, n: Length, most: int) -> NDArray[Any]:
    """A sequence becomes an array of objects, since numpy would round large integers."""
    values = items(series, n, most)
    if isinstance(values, np.ndarray):
        return np.asarray(values)
    array = np.empty(len(values), object)
    for k, x in enumerate(values):
        array[k] = x
    return array


def _is_ready(array: NDArray[Any]) -> bool:
    flags = array.flags
    return flags.c_contiguous and flags.aligned


def words(series: object, modulus: int, n: Length, most: int = 1) -> Words:
    """Integers in up to `most` dimensions. They may be left for the library to refuse
    as unreduced, which spares most arrays a copy: see `reduced`."""
    if type(series) is ExactArray:
        series = np.asarray(series)
    if type(series) is np.ndarray and series.ndim == 1 and _is_ready(series):
        if series.dtype is UINT64:
            return series
    elif type(series) is list or type(series) is tuple:
        try:
            return np.array([index(x) % modulus for x in series], UINT64)
        except TypeError:
            pass  # It has rows, or an item for the message below to name.
    array = _array(series, n, most)
    if array.dtype.kind == "O" or array.size == 0:
        residues = [
            x % modulus if type(x) is int else residue(x, modulus) for x in array.flat
        ]
        return np.array(residues, UINT64).reshape(array.shape)
    if array.dtype.kind in "bu":
        return np.require(array, UINT64, ["C", "A"])
    if array.dtype.kind != "i":
        raise TypeError(f"coefficients must be integers, not {array.dtype}")
    signed = np.require(array, INT64, ["C", "A"])
    unsigned, top = signed.view(UINT64), np.uint64(modulus - 1)
    if signed.min() >= 0:
        return unsigned
    # ~x is -x - 1, which cannot overflow.
    return np.where(signed < 0, top - reduced(~unsigned, modulus), unsigned)


def reduced(array: Words, modulus: int) -> Words:
    return array % np.uint64(modulus)


def doubles(series: object, n: Length, most: int = 1) -> NDArray[Any]:
    """Real or complex numbers in up to `most` dimensions. If doubles would round one of
    them, it is a `Fraction` in an array of objects."""
    if type(series) is np.ndarray and series.ndim == 1 and _is_ready(series):
        if series.dtype is FLOAT64 or series.dtype is COMPLEX128:
            return series
    elif (type(series) is list or type(series) is tuple) and _are_doubles(series):
        return np.array(series, FLOAT64)
    array = _array(series, n, most)
    if array.dtype.kind != "O" and not _has_long_integers(array):
        dtype = COMPLEX128 if array.dtype.kind == "c" else FLOAT64
        if array.dtype.kind not in "biufc" or array.dtype.itemsize > dtype.itemsize:
            raise TypeError(f"coefficients must fit doubles, which {array.dtype} does not")
        return np.require(array, dtype, ["C", "A"])
    values = [x if type(x) is float else unrounded(x) for x in array.flat]
    types = set(map(type, values))
    widest = next((kind for kind in (Fraction, complex) if kind in types), float)
    return np.array(values, widest).reshape(array.shape)


def _are_doubles(values: Sequence[Any]) -> bool:
    types = set(map(type, values))
    if int not in types:
        return types <= _REALS
    return types <= _REALS and min(values) >= -_EXACT_LIMIT and max(values) <= _EXACT_LIMIT


def _has_long_integers(array: NDArray[Any]) -> bool:
    if array.dtype.kind not in "iu" or not array.size:
        return False
    return max(-int(array.min()), int(array.max())) > _EXACT_LIMIT


def is_complex(array: NDArray[Any]) -> bool:
    """For what `doubles` gives."""
    if array.dtype.kind == "O":
        return complex in map(type, array.flat)
    return array.dtype.kind == "c"


def rounded(array: NDArray[Any]) -> NDArray[Any]:
    """What `doubles` gives, with its fractions rounded."""
    try:
        return array.astype(COMPLEX128 if is_complex(array) else FLOAT64, copy=False)
    except OverflowError:
        raise ValueError("a coefficient is too large for a double") from None
