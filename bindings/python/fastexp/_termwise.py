"""Sums and multiples of series, which cost less here than a conversion for the library.

Each function applies an `operation` to term k of each of the `series` and to the `factor`,
which holds one number or none. A series has at most n terms, and the result has n.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import doubles
from ._fractions import Exact
from ._numbers import ratio
from ._sequences import Items

Operation = Callable[..., Any]


def of_rationals(
    operation: Operation, series: list[Items], factor: Items, n: int
) -> list[Exact]:
    """Returns an `int` where a term is whole, and else a `Fraction`."""
    longest = max(map(len, series))
    operands: list[Iterable[Exact]] = []
    are_whole = True
    for terms in series:
        numbers, is_whole = _rationals(terms)
        are_whole &= is_whole
        if len(numbers) < longest:
            numbers = numbers + [0] * (longest - len(numbers))
        operands.append(numbers)
    if len(factor):
        numbers, is_whole = _rationals(factor)
        are_whole &= is_whole
        operands.append(repeat(numbers[0]))

    results = map(operation, *operands)
    if are_whole:
        result = list(results)
    else:
        result = [x.numerator if x.denominator == 1 else x for x in results]
    result += repeat(0, n - longest)
    return result


def _rationals(terms: Items) -> tuple[list[Any], bool]:
    """Returns the terms as Python's own numbers, and whether each is an `int`."""
    if isinstance(terms, np.ndarray):
        if terms.dtype.kind in "iu":
            return terms.tolist(), True
        terms = list(terms)
    types = set(map(type, terms))
    if types <= {int}:
        return terms, True
    if types <= {int, Fraction} and _have_plain_parts(terms):
        return terms, False
    return [p if q == 1 else Fraction(p, q) for p, q in map(ratio, terms)], False


def _have_plain_parts(terms: list[Any]) -> bool:
    """A `Fraction` may hold integers of numpy, whose arithmetic would wrap around."""
    return all(type(x.numerator) is int and type(x.denominator) is int for x in terms)


def of_doubles(
    operation: Operation, series: list[Items], factor: Items, n: int
) -> NDArray[Any] | None:
    """Returns real or complex doubles. Nothing cancels, since the operands are exact.

    Returns `None` if doubles would round an operand, or if a number is not finite.
    """
    # One term is computed even of empty series, so that a bad factor shows.
    longest = max(1, *map(len, series))
    operands = [_padded(doubles(terms, None), longest) for terms in series]
    if len(factor):
        operands.append(doubles(factor, None))
    for operand in operands:
        if operand.dtype.kind == "O":
            return None

    with np.errstate(all="ignore"):
        result = operation(*operands)
        # Adding 0 turns -0 into 0, which is the only zero that a formula gives.
        result += 0.0
    # An operand that is not finite makes its term of the result so too.
    if not np.isfinite(result).all():
        return None
    return _padded(result[:n], n)


def _padded(array: NDArray[Any], n: int) -> NDArray[Any]:
    """Appends zeros to an array of at most n terms."""
    if len(array) == n:
        return array
    padded = np.zeros(n, array.dtype)
    padded[: len(array)] = array
    return padded
