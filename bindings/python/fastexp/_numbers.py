"""Reads the numbers of other packages by their protocols, without importing a package."""

from __future__ import annotations

import numbers
from decimal import Decimal
from fractions import Fraction
from operator import index
from typing import Any

import numpy as np

from ._library import Error, Status

_MAX_DECIMAL_EXPONENT = 100_000


class Residue:
    """A number that is known only modulo another, as python-flint's nmod."""

    def __init__(self, value: int, modulus: int) -> None:
        self._value, self._modulus = value, modulus

    def __int__(self) -> int:
        return self._value

    def modulus(self) -> int:
        return self._modulus


def ratio(x: Any, what: str = "each coefficient") -> tuple[int, int]:  # noqa: ANN401
    """The numerator and the denominator of any integer or rational number."""
    if isinstance(x, np.bool_):
        return int(x), 1
    for names in ("numerator", "denominator"), ("p", "q"):
        if isinstance(x, numbers.Rational) or all(hasattr(x, name) for name in names):
            parts = (getattr(x, name) for name in names)
            above, below = (int(part() if callable(part) else part) for part in parts)
            return above, below
    try:
        return index(x), 1
    except TypeError:
        kind = type(x).__name__
        raise TypeError(f"{what} must be an integer or a Fraction, not {kind}") from None


def residue(x: Any, modulus: int, what: str = "each coefficient") -> int:  # noqa: ANN401
    if callable(getattr(x, "modulus", None)):
        if x.modulus() % modulus:
            raise ValueError(f"a number modulo {x.modulus()} has no value modulo {modulus}")
        return int(x) % modulus
    above, below = ratio(x, what)
    try:
        return above * pow(below, -1, modulus) % modulus
    except ValueError:
        cause = f"The denominator of {x} must be a unit modulo {modulus}."
        raise Error(Status.NOT_INVERTIBLE, cause) from None


def _double_or_fraction(x: Fraction) -> float | Fraction:
    try:
        rounded = float(x)
    except OverflowError:
        return x
    return rounded if rounded == x else x


def unrounded(x: Any) -> complex | Fraction:  # noqa: ANN401
    """A `float`, unless x is complex, or a rational or decimal that no double holds."""
    if isinstance(x, numbers.Complex) and not isinstance(x, numbers.Real):
        return complex(x)
    if isinstance(x, Decimal) and x.is_finite() and x:
        if abs(x.adjusted()) > _MAX_DECIMAL_EXPONENT:
            raise ValueError(f"the exponent of {x} is too large")
        return _double_or_fraction(Fraction(x))
    if hasattr(x, "denominator") or hasattr(x, "__index__"):
        return _double_or_fraction(Fraction(*ratio(x)))
    if hasattr(x, "__float__") or hasattr(x, "__complex__"):
        try:
            value = complex(x)
            return value if value.imag else value.real
        except TypeError:
            pass
    raise TypeError(f"each coefficient must be a number, not {type(x).__name__}")
