"""From what people pass to the arrays that the C interface reads."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Set
from operator import index
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import integer

Words = NDArray[np.uint64]
UINT64, INT64 = np.dtype(np.uint64), np.dtype(np.int64)
FLOAT64, COMPLEX128 = np.dtype(np.float64), np.dtype(np.complex128)
_REALS = frozenset([int, float])


def terms(series: object) -> list[Any]:
    """The items of anything that has them in order."""
    if isinstance(series, np.ndarray):
        _check_array(series, 1)
    if isinstance(series, (str, Set, Mapping)) or not isinstance(series, Iterable):
        kind = type(series).__name__
        raise TypeError(f"a series must be a sequence of coefficients, not {kind}")
    return list(series)


def _check_array(array: NDArray[Any], most: int) -> None:
    if not 1 <= array.ndim <= most:
        raise ValueError(f"a series must have one dimension, not the shape {array.shape}")
    if type(array) is not np.ndarray and np.ma.is_masked(array):
        raise ValueError("a series cannot have masked coefficients: fill them first")


def _array(series: object, most: int) -> NDArray[Any]:
    """A sequence becomes an array of objects, since numpy would round large integers."""
    if not isinstance(series, np.ndarray):
        items = terms(series)
        nested = {isinstance(item, (list, tuple, range, np.ndarray)) for item in items[:1]}
        if nested == {True} and len({np.shape(item) for item in items}) > 1:
            raise ValueError("the rows of a batch must all have one shape")
        series = np.array(items, dtype=object)
    _check_array(series, most)
    return np.asarray(series)


def _is_ready(array: NDArray[Any]) -> bool:
    flags = array.flags
    return flags.c_contiguous and flags.aligned


def words(series: object, modulus: int, most: int = 1) -> Words:
    """Integers in up to `most` dimensions. They may be left for the library to refuse
    as unreduced, which spares most arrays a copy: see `reduced`."""
    if type(series) is np.ndarray and series.ndim == 1 and _is_ready(series):
        if series.dtype is UINT64:
            return series
    elif type(series) is list or type(series) is tuple or type(series) is range:
        try:
            return np.array([index(x) % modulus for x in series], UINT64)
        except TypeError:
            pass  # It has rows, or an item for the message below to name.
    array = _array(series, most)
    if array.dtype.kind == "O" or array.size == 0:
        residues = [integer(x, "each coefficient") % modulus for x in array.flat]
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


def doubles(series: object, most: int = 1) -> NDArray[Any]:
    """Real or complex numbers in up to `most` dimensions."""
    if type(series) is np.ndarray and series.ndim == 1 and _is_ready(series):
        if series.dtype is FLOAT64 or series.dtype is COMPLEX128:
            return series
    elif type(series) is list or type(series) is tuple:
        try:
            if _REALS.issuperset(map(type, series)):
                return np.array(series, FLOAT64)
        except OverflowError:
            pass  # The message is below.
    array = _array(series, most)
    if array.dtype.kind != "O":
        dtype = COMPLEX128 if array.dtype.kind == "c" else FLOAT64
        if array.dtype.kind not in "biufc" or array.dtype.itemsize > dtype.itemsize:
            raise TypeError(f"coefficients must fit doubles, which {array.dtype} does not")
        return np.require(array, dtype, ["C", "A"])
    kinds = set(map(type, array.flat))
    for kind in kinds:
        if not issubclass(kind, (numbers.Number, np.bool_)):
            raise TypeError(f"each coefficient must be a number, not {kind.__name__}")
    is_complex = any(issubclass(kind, (complex, np.complexfloating)) for kind in kinds)
    try:
        return array.astype(COMPLEX128 if is_complex else FLOAT64, order="C")
    except OverflowError:
        raise ValueError("a coefficient is too large for a double") from None
