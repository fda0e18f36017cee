"""Converts what people pass to the arrays that the C interface reads."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from operator import index
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._exact_array import ExactArray
from ._numbers import residue, unrounded
from ._sequences import Length, has_residues_for, items

Words = NDArray[np.uint64]
UINT64 = np.dtype(np.uint64)
INT64 = np.dtype(np.int64)
FLOAT64 = np.dtype(np.float64)
COMPLEX128 = np.dtype(np.complex128)
_REALS = frozenset([int, float, np.float64])
_COMPLEXES = _REALS | {complex, np.complex128}
# A loop is faster than numpy for up to this many terms.
_MAX_LOOPED = 40
# Doubles hold every integer up to this size.
_EXACT_LIMIT = 2**53
# C reads an array in place only if it is contiguous and aligned.
_C_LAYOUT: Any = ["C", "A"]


def _array(series: object, n: Length, max_ndim: int) -> NDArray[Any]:
    """Returns the coefficients as an array.

    A sequence becomes an array of objects, since numpy would round large integers.
    """
    values = items(series, n, max_ndim)
    if isinstance(values, np.ndarray):
        return np.asarray(values)
    array = np.empty(len(values), object)
    for k, x in enumerate(values):
        array[k] = x
    return array


def _has_c_layout(array: NDArray[Any]) -> bool:
    flags = array.flags
    return flags.c_contiguous and flags.aligned


def words(series: object, modulus: int, n: Length, max_ndim: int = 1) -> Words:
    """Returns the coefficients as unsigned integers, in up to `max_ndim` dimensions.

    The result may be unreduced, which spares most arrays a copy. The library then refuses
    it, and the caller tries again with `reduced`.
    """
    if type(series) is ExactArray:
        series = np.asarray(series)
    elif type(series) is range:
        series = items(series, n)
    if type(series) is np.ndarray and series.ndim == 1 and _has_c_layout(series):
        if series.dtype is UINT64:
            return series
    elif type(series) is list or type(series) is tuple:
        if len(series) > _MAX_LOOPED and set(map(type, series)) == {int}:
            return _words_of_integers(series, modulus)
        try:
            return np.array([index(x) % modulus for x in series], UINT64)
        except TypeError:
            pass  # The general code below reads rows and fractions, or names the bad item.
    elif has_residues_for(series, modulus):
        polynomial: Any = series
        return _words_of_integers(list(map(int, polynomial.coeffs())), modulus)

    array = _array(series, n, max_ndim)
    if array.dtype.kind == "O" or array.size == 0:
        residues = [
            x % modulus if type(x) is int else residue(x, modulus) for x in array.flat
        ]
        return np.array(residues, UINT64).reshape(array.shape)
    if array.dtype.kind in "bu":
        return np.require(array, UINT64, _C_LAYOUT)
    if array.dtype.kind == "i":
        return _without_signs(array, modulus)
    raise TypeError(f"coefficients must be integers, not {array.dtype}")


def _words_of_integers(integers: Sequence[int], modulus: int) -> Words:
    """Converts Python's integers, in bulk if they fit 64 bits with a sign."""
    try:
        signed = np.fromiter(integers, INT64, len(integers))
    except OverflowError:
        return np.array([x % modulus for x in integers], UINT64)
    if not signed.size:
        return signed.view(UINT64)
    return reduced(_without_signs(signed, modulus), modulus)


def _without_signs(array: NDArray[Any], modulus: int) -> Words:
    """Replaces each negative integer by its residue."""
    signed = np.require(array, INT64, _C_LAYOUT)
    unsigned = signed.view(UINT64)
    if signed.min() >= 0:
        return unsigned
    # x is -1 - ~x, and ~x cannot overflow where -x can.
    minus_one = np.uint64(modulus - 1)
    residues = minus_one - reduced(~unsigned, modulus)
    return np.where(signed < 0, residues, unsigned)


def reduced(array: Words, modulus: int) -> Words:
    return array % np.uint64(modulus)


def doubles(series: object, n: Length, max_ndim: int = 1) -> NDArray[Any]:
    """Returns the coefficients as real or complex doubles, in up to `max_ndim` dimensions.

    If doubles would round a coefficient, the result is an array of objects, and holds the
    coefficient as a `Fraction`.
    """
    if type(series) is np.ndarray and series.ndim == 1 and _has_c_layout(series):
        if series.dtype is FLOAT64 or series.dtype is COMPLEX128:
            return series
    elif type(series) is list or type(series) is tuple:
        plain = _plain_doubles(series)
        if plain is not None:
            return plain

    array = _array(series, n, max_ndim)
    if array.dtype.kind == "O" or _has_long_integers(array):
        return _unrounded_array(array)
    dtype = COMPLEX128 if array.dtype.kind == "c" else FLOAT64
    if array.dtype.kind not in "biufc" or array.dtype.itemsize > dtype.itemsize:
        raise TypeError(f"coefficients must fit doubles, which {array.dtype} does not")
    return np.require(array, dtype, _C_LAYOUT)


def _unrounded_array(array: NDArray[Any]) -> NDArray[Any]:
    """Converts each item, and takes the narrowest dtype that rounds none."""
    values = [x if type(x) is float else unrounded(x) for x in array.flat]
    types = set(map(type, values))
    dtype: type
    if Fraction in types:
        dtype = object
    elif complex in types:
        dtype = complex
    else:
        dtype = float
    return np.array(values, dtype).reshape(array.shape)


def _plain_doubles(values: Sequence[Any]) -> NDArray[Any] | None:
    """Converts the values in bulk if they are plain numbers that surely fit doubles."""
    types = set(map(type, values))
    if types <= _REALS:
        dtype: np.dtype[Any] = FLOAT64
    elif types <= _COMPLEXES:
        dtype = COMPLEX128
    else:
        return None
    try:
        array = np.array(values, dtype)
    except OverflowError:
        return None
    if int not in types:
        return array
    # An integer that was rounded has become a double of at least the limit.
    if len(values) <= _MAX_LOOPED:
        largest = max(map(abs, array.real.tolist()))
    else:
        largest = np.abs(array.real).max()
    return array if largest < _EXACT_LIMIT else None


def _has_long_integers(array: NDArray[Any]) -> bool:
    """Returns whether an array has integers that doubles might round."""
    if array.dtype.kind not in "iu" or not array.size:
        return False
    magnitude = max(-int(array.min()), int(array.max()))
    return magnitude > _EXACT_LIMIT


def is_complex(array: NDArray[Any]) -> bool:
    """Returns whether a result of `doubles` has complex numbers."""
    if array.dtype.kind == "O":
        return complex in map(type, array.flat)
    return array.dtype.kind == "c"


def rounded(array: NDArray[Any]) -> NDArray[Any]:
    """Rounds the fractions in a result of `doubles`."""
    dtype = COMPLEX128 if is_complex(array) else FLOAT64
    try:
        return array.astype(dtype, copy=False)
    except OverflowError:
        raise ValueError("a coefficient is too large for a double") from None
