"""Lays out the factors of a product for the C interface."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arrays import Words, words
from ._library import length
from ._sequences import Length, shared_length


class Factors(NamedTuple):
    """The factors lie back to back in `terms`, and number i has `lens[i]` terms.

    `n` terms of their product are wanted. As with `words`, the terms may be unreduced.
    """

    terms: Words
    lens: NDArray[np.uintp]
    n: int


def pack_factors(factors: Iterable[Any], modulus: int, n: Length) -> Factors:
    """Reads an iterable of polynomials, or a matrix with a polynomial in each row."""
    if isinstance(factors, np.ndarray) and factors.ndim == 2:
        matrix = words(factors, modulus, None, max_ndim=2)
        count, row_length = matrix.shape
        return _packed(matrix.reshape(-1), np.full(count, row_length), n)

    polynomials = list(factors)
    if set(map(type, polynomials)) <= {list, tuple}:
        # One array for all terms is much cheaper than an array for each short factor.
        terms = words(list(chain.from_iterable(polynomials)), modulus, None)
        return _packed(terms, list(map(len, polynomials)), n)

    n = shared_length(n, *polynomials)
    arrays = [words(polynomial, modulus, n) for polynomial in polynomials]
    return _packed(np.concatenate(arrays), list(map(len, arrays)), n)


def _packed(terms: Words, lens: list[int] | NDArray[Any], n: Length) -> Factors:
    """Returns the factors, with the length of their whole product if `n` is `None`."""
    sizes = np.array(lens, np.uintp)
    # A factor of no terms is 0, and then the product has no terms either.
    whole_length = len(terms) - len(sizes) + 1 if sizes.all() else 0
    return Factors(terms, sizes, length(n, whole_length))
