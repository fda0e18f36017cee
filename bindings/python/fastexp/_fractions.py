"""Makes the `Fraction`s of an exact result."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, Union

Exact = Union[int, Fraction]


def _filled_fraction(numerator: int, denominator: int) -> Fraction:
    """Makes a `Fraction` without its constructor, which would seek a gcd."""
    fraction: Any = object.__new__(Fraction)
    fraction._numerator = numerator
    fraction._denominator = denominator
    return fraction  # type: ignore[no-any-return]


# The slots are private, so a Python that has other ones gets the constructor.
_HAS_KNOWN_SLOTS = getattr(Fraction, "__slots__", ()) == ("_numerator", "_denominator")
_coprime_fraction: Callable[[int, int], Fraction] = (
    _filled_fraction if _HAS_KNOWN_SLOTS else Fraction
)


def quotients(numerators: list[int], denominators: list[int]) -> list[Any]:
    """Joins fractions in lowest terms. A whole one becomes an `int`."""
    if denominators.count(1) == len(denominators):
        return numerators
    pairs = zip(numerators, denominators)
    return [p if q == 1 else _coprime_fraction(p, q) for p, q in pairs]


def as_fractions(terms: list[Exact]) -> list[Fraction]:
    """Turns each `int` into a `Fraction`."""
    return [_coprime_fraction(x, 1) if isinstance(x, int) else x for x in terms]
