"""Formulas at any precision, with every digit right.

>>> formula("exp(cos(x))", 3, digits=10)
[Decimal('2.718281828'), Decimal('0'), Decimal('-1.359140914')]
"""

from __future__ import annotations

import decimal
from collections.abc import Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any, SupportsIndex

from ._big_o import within_precision
from ._integers import in_a_context
from ._library import ffi, lib, word
from ._limbs import Fractions, unpack
from ._numbers import ratio
from ._request import Keywords, Request
from ._series import Series

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["expand", "formula"]


def formula(
    text: object,
    n: SupportsIndex,
    digits: SupportsIndex = 50,
    *,
    inputs: Mapping[str, object] | None = None,
    complex: bool = False,
    threads: SupportsIndex = 1,
    memory_limit: SupportsIndex = 0,
    **keywords: Unpack[Keywords],
) -> list[Any]:
    """The series of a formula or of equations, as `Decimal`s of so many `digits`. The last
    is right give or take one. If it is `complex`, each term is a pair of them. The `inputs`
    are real, and count as the exact numbers that they hold."""
    request = Request(text, n, False, keywords)
    return within_precision(
        inputs,
        lambda given: _evaluate(request, given, (digits, complex), (threads, memory_limit)),
    )


def expand(
    text: object,
    n: SupportsIndex,
    digits: SupportsIndex = 50,
    *,
    inputs: Mapping[str, object] | None = None,
    threads: SupportsIndex = 1,
    memory_limit: SupportsIndex = 0,
    **keywords: Unpack[Keywords],
) -> Series[list[Any]]:
    """As `formula`, for a real series that may have poles and branch points."""
    request = Request(text, n, True, keywords)
    return request.series(
        within_precision(
            inputs,
            lambda given: _evaluate(
                request, given, (digits, False), (threads, memory_limit)
            ),
        )
    )


def _exactly(x: Any) -> tuple[int, int]:  # noqa: ANN401
    return x.as_integer_ratio() if hasattr(x, "as_integer_ratio") else ratio(x)


def _evaluate(
    request: Request,
    inputs: Mapping[str, object] | None,
    kind: tuple[SupportsIndex, bool],
    settings: tuple[SupportsIndex, SupportsIndex],
) -> list[Any]:
    digits, is_complex, fractions = (
        word(kind[0], "digits"),
        bool(kind[1]),
        Fractions(inputs, _exactly),
    )
    if not 1 <= digits <= 300_000:
        raise ValueError("digits must be from 1 to 300000")
    request.flags |= lib.FASTEXP_FORMULA_COMPLEX * is_complex
    exponents = ffi.new("int64_t[]", request.size << is_complex)

    def work(context: object) -> list[int]:
        slot = ffi.new("fastexp_ints **")
        front = [context, slot, exponents, digits * 10 // 3 + 12]
        request.run("real", front, ("int", fractions.fields))
        return unpack(slot[0])

    mantissas = in_a_context(work, request.size, *settings, request.progress)
    own, wider = (
        decimal.Context(
            count,
            decimal.ROUND_HALF_EVEN,
            decimal.MIN_EMIN,
            decimal.MAX_EMAX,
            traps=[decimal.Overflow, decimal.Underflow],
        )
        for count in (digits, digits + 25)
    )
    numbers: list[Any] = [
        own.multiply(Decimal(mantissa), wider.power(2, exponent))
        if mantissa
        else Decimal(0)
        for mantissa, exponent in zip(mantissas, exponents)
    ]
    return request.rows([*zip(numbers[::2], numbers[1::2])] if is_complex else numbers)
