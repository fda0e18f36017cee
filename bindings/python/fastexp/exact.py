"""Exact series over the integers and the rationals.

Each function also takes these keywords:

- `threads`: how many share the work. The default is 1, and 0 takes all cores.
- `memory_limit`: the most bytes that the library takes. The default, 0, is no limit.
- `progress`: called now and then with the share that is done, from 0 to 1. What it
  returns is ignored. An exception from it, or Ctrl-C, stops the computation.

>>> shares = []
>>> euler_transform([0] + [1] * 100, progress=shares.append)[100], shares[-1]
(190569292, 1.0)
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, SupportsIndex, Union

from ._arrays import terms
from ._integers import Options, call
from ._library import Error, Status, integer, length, lib

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["euler_transform", "exp", "exp_egf", "inverse_euler_transform", "log", "log_egf"]

Integers = Iterable[SupportsIndex]
Rationals = Iterable[Union[SupportsIndex, Fraction]]
Length = Union[SupportsIndex, None]


def exp_egf(a: Integers, n: Length = None, **options: Unpack[Options]) -> list[int]:
    """The b with sum b[k] x**k/k! = exp(sum a[k] x**k/k!), for a[0] = 0.

    >>> exp_egf([0, 1, 1], 6)  # involutions
    [1, 1, 2, 4, 10, 26]
    """
    return _on_integers(lib.fastexp_exp_egf_int, a, n, options)


def log_egf(b: Integers, n: Length = None, **options: Unpack[Options]) -> list[int]:
    """The a that `exp_egf` takes to b, for b[0] = 1.

    >>> log_egf([2 ** (k * (k - 1) // 2) for k in range(6)])  # connected graphs
    [0, 1, 1, 4, 38, 728]
    """
    return _on_integers(lib.fastexp_log_egf_int, b, n, options)


def euler_transform(c: Integers, n: Length = None, **options: Unpack[Options]) -> list[int]:
    """The product of (1 - x**k)**-c[k], for c[0] = 0.

    >>> euler_transform([0] + [-24] * 4)  # Ramanujan's tau
    [1, -24, 252, -1472, 4830]
    """
    return _on_integers(lib.fastexp_euler_transform_int, c, n, options)


def inverse_euler_transform(
    a: Integers, n: Length = None, **options: Unpack[Options]
) -> list[int]:
    """The c whose Euler transform is a, for a[0] = 1.

    >>> inverse_euler_transform([2**k for k in range(7)])  # binary Lyndon words
    [0, 2, 1, 2, 3, 6, 9]
    """
    return _on_integers(lib.fastexp_inverse_euler_transform_int, a, n, options)


def exp(h: Rationals, n: Length = None, **options: Unpack[Options]) -> list[Fraction]:
    """exp(h), for h[0] = 0.

    >>> exp([0, Fraction(1, 2)], 3)
    [Fraction(1, 1), Fraction(1, 2), Fraction(1, 8)]
    """
    return _on_rationals(lib.fastexp_exp_egf_int, h, n, options)


def log(a: Rationals, n: Length = None, **options: Unpack[Options]) -> list[Fraction]:
    """log(a), for a[0] = 1.

    >>> log([1, 1], 3)
    [Fraction(0, 1), Fraction(1, 1), Fraction(-1, 2)]
    """
    return _on_rationals(lib.fastexp_log_egf_int, a, n, options)


def _on_integers(
    function: Callable[..., int], series: Integers, n: Length, options: Options
) -> list[int]:
    values = [integer(x, "each coefficient") for x in terms(series)]
    count = length(n, len(values))
    return call(function, values[:count], count, **options)


def _on_rationals(
    function: Callable[..., int], series: Rationals, n: Length, options: Options
) -> list[Fraction]:
    """Substitutes sx for x, with an s that makes every k! h[k] s**k whole."""
    values = [_fraction(x) for x in terms(series)]
    count = length(n, len(values))
    values = values[:count]
    if values and values[0].denominator > 1:
        raise Error(Status.CONSTANT_TERM)
    scale = _scale(values)
    whole = [x.numerator * (w // x.denominator) for x, w in zip(values, _weights(scale))]
    result = call(function, whole, count, **options)
    return [Fraction(x, w) for x, w in zip(result, _weights(scale))]


def _fraction(x: SupportsIndex | Fraction) -> Fraction:
    if isinstance(x, numbers.Rational):
        return Fraction(int(x.numerator), int(x.denominator))
    return Fraction(integer(x, "each coefficient, unless it is a Fraction,"))


def _weights(scale: int) -> Iterator[int]:
    """k! scale**k, from k = 0."""
    weight, k = 1, 0
    while True:
        yield weight
        k += 1
        weight *= k * scale


def _scale(values: list[Fraction]) -> int:
    scale = weight = 1
    for k, x in enumerate(values[1:], 1):
        weight *= k * scale
        factor = _covering_root(x.denominator // math.gcd(x.denominator, weight), k)
        scale, weight = scale * factor, weight * factor**k
    return scale


def _covering_root(number: int, k: int) -> int:
    """A number whose k-th power this one divides: the least, but for large primes."""
    root = 1
    for p in range(2, min(number + 1, 1000)):
        while number % p == 0:
            root, number = root * p, number // math.gcd(number, p**k)
    return root * number
