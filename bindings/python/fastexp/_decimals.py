"""Rounds the binary numbers of the library to `Decimal`s."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache, partial

# A power of two gets this many more digits than the result, so its rounding does not show.
_GUARD_DIGITS = 25
# An exponent is split into a multiple of this step and a rest, and both parts recur.
_EXPONENT_STEP = 64
_CACHED_POWERS = 256
# Powers of up to this many digits are kept between calls, for a few precisions.
_MAX_KEPT_DIGITS = 1000
_KEPT_PRECISIONS = 4
# Python converts an integer in quadratic time, so one of more bits goes by halves.
_MAX_DIRECT_BITS = 4096
_ZERO = Decimal(0)


class _Precision:
    """What rounding to one number of digits needs."""

    def __init__(self, digits: int) -> None:
        self.multiply = _context(digits).multiply
        self.guarded = _context(digits + _GUARD_DIGITS)
        self.power_of_two = _powers_of_two(self.guarded)

    def whole(self, mantissa: int) -> Decimal:
        """Converts a mantissa exactly, which the guard digits leave room for."""
        if mantissa.bit_length() <= _MAX_DIRECT_BITS:
            return Decimal(mantissa)
        # The split is at a power of two, so that few powers serve all parts.
        low_bits = 1 << ((mantissa.bit_length() - 2).bit_length() - 1)
        high = self.whole(mantissa >> low_bits)
        low = self.whole(mantissa & ((1 << low_bits) - 1))
        return self.guarded.fma(high, self.power_of_two(low_bits), low)


_kept_precision = lru_cache(_KEPT_PRECISIONS)(_Precision)


def decimals(mantissas: list[int], exponents: Iterable[int], digits: int) -> list[Decimal]:
    """Rounds each mantissa times 2**exponent to so many digits."""
    factors: Iterable[int | Decimal] = mantissas
    if digits <= _MAX_KEPT_DIGITS:
        precision = _kept_precision(digits)
    else:
        precision = _Precision(digits)
        factors = map(precision.whole, mantissas)
    multiply = precision.multiply
    power_of_two = precision.power_of_two
    return [
        multiply(mantissa, power_of_two(exponent)) if mantissa else _ZERO
        for mantissa, exponent in zip(factors, exponents)
    ]


def _powers_of_two(context: decimal.Context) -> Callable[[int], Decimal]:
    """Returns a function for 2**exponent that mostly takes one product, or none."""
    power = lru_cache(_CACHED_POWERS)(partial(context.power, 2))

    @lru_cache(_CACHED_POWERS)
    def power_of_two(exponent: int) -> Decimal:
        # Both parts have the exponent's sign, so an exact power gets no trailing zeros.
        rest = exponent % (_EXPONENT_STEP if exponent > 0 else -_EXPONENT_STEP)
        return context.multiply(power(exponent - rest), power(rest))

    return power_of_two


def _context(digits: int) -> decimal.Context:
    """Returns a context with the widest range, which raises beyond it."""
    return decimal.Context(
        prec=digits,
        rounding=decimal.ROUND_HALF_EVEN,
        Emin=decimal.MIN_EMIN,
        Emax=decimal.MAX_EMAX,
        traps=[decimal.Overflow, decimal.Underflow],
    )
