"""Reads the numbers of other packages by their protocols, without importing a package."""

from __future__ import annotations

import numbers
from decimal import Decimal
from fractions import Fraction
from operator import index
from typing import Any

import numpy as np

from ._library import Error, Status

# A Decimal becomes a Fraction with as many digits as its exponent says.
_MAX_DECIMAL_EXPONENT = 100_000


class Residue:
    """A number that is known only modulo another, as python-flint's nmod is."""

    def __init__(self, value: int, modulus: int) -> None:
        self._value = value
        self._modulus = modulus

    def __int__(self) -> int:
        return self._value

    def modulus(self) -> int:
        return self._modulus


def ratio(x: Any, what: str = "each coefficient") -> tuple[int, int]:  # noqa: ANN401
    """Returns the numerator and the denominator of any integer or rational number.

    `what` names x in the message of an error.
    """
    if isinstance(x, np.bool_):
        return int(x), 1
    if isinstance(x, numbers.Rational) or (
        hasattr(x, "numerator") and hasattr(x, "denominator")
    ):
        return _part(x.numerator), _part(x.denominator)
    if hasattr(x, "p") and hasattr(x, "q"):
        return _part(x.p), _part(x.q)
    try:
        return index(x), 1
    except TypeError:
        kind = type(x).__name__
        raise TypeError(f"{what} must be an integer or a Fraction, not {kind}") from None


def _part(attribute: Any) -> int:  # noqa: ANN401
    """Reads a numerator or a denominator, which some packages offer as a method."""
    return int(attribute() if callable(attribute) else attribute)


def residue(x: Any, modulus: int, what: str = "each coefficient") -> int:  # noqa: ANN401
    """Reduces an integer, a rational, or a residue modulo a multiple of the modulus."""
    if callable(getattr(x, "modulus", None)):
        if x.modulus() % modulus:
            raise ValueError(f"a number modulo {x.modulus()} has no value modulo {modulus}")
        return int(x) % modulus
    numerator, denominator = ratio(x, what)
    try:
        return numerator * pow(denominator, -1, modulus) % modulus
    except ValueError:
        cause = f"The denominator of {x} must be a unit modulo {modulus}."
        raise Error(Status.NOT_INVERTIBLE, cause) from None


def _double_or_fraction(x: Fraction) -> float | Fraction:
    """Returns x as a double if a double holds it exactly."""
    try:
        rounded = float(x)
    except OverflowError:
        return x
    return rounded if rounded == x else x


def unrounded(x: Any) -> complex | Fraction:  # noqa: ANN401
    """Returns x as a `float` or a `complex`.

    A rational or decimal number that no double holds becomes a `Fraction` instead.
    """
    if isinstance(x, numbers.Complex) and not isinstance(x, numbers.Real):
        return complex(x)
    if isinstance(x, Decimal) and x.is_finite() and x:
        if abs(x.adjusted()) > _MAX_DECIMAL_EXPONENT:
            raise ValueError(f"the exponent of {x} is too large")
        return _double_or_fraction(Fraction(x))
    if hasattr(x, "denominator") or hasattr(x, "__index__"):
        numerator, denominator = ratio(x)
        return _double_or_fraction(Fraction(numerator, denominator))
    if hasattr(x, "__float__") or hasattr(x, "__complex__"):
        try:
            value = complex(x)
            return value if value.imag else value.real
        except TypeError:
            pass  # An expression of SymPy has these methods even if it is no number.
    raise TypeError(f"each coefficient must be a number, not {type(x).__name__}")
