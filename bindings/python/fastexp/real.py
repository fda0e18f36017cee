"""Formulas at any precision, with every digit right.

>>> formula("exp(cos(x))", 3, digits=10)
[Decimal('2.718281828'), Decimal('0'), Decimal('-1.359140914')]
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, SupportsIndex

from ._big_o import within_precision
from ._decimals import decimals
from ._inputs import fraction_inputs
from ._integers import in_a_context
from ._library import ffi, lib, word
from ._limbs import unpack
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
    digit is right give or take one. With `complex`, each term is a pair of `Decimal`s. The
    `inputs` are real, and count as the exact numbers that they hold."""
    request = Request(text, n, keywords, has_powers=False)

    def compute(given: Mapping[str, object]) -> list[Any]:
        return _evaluate(
            request, given, digits, threads, memory_limit, is_complex=bool(complex)
        )

    return within_precision(inputs, compute)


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
    request = Request(text, n, keywords, has_powers=True)

    def compute(given: Mapping[str, object]) -> list[Any]:
        return _evaluate(request, given, digits, threads, memory_limit, is_complex=False)

    terms = within_precision(inputs, compute)
    return request.series(terms)


def _exact_ratio(x: Any) -> tuple[int, int]:  # noqa: ANN401
    """Returns the numerator and the denominator of a term, which may be a float."""
    return x.as_integer_ratio() if hasattr(x, "as_integer_ratio") else ratio(x)


def _evaluate(
    request: Request,
    inputs: Mapping[str, object],
    digits: SupportsIndex,
    threads: SupportsIndex,
    memory_limit: SupportsIndex,
    *,
    is_complex: bool,
) -> list[Any]:
    """Returns the terms or rows that a request asks for."""
    digit_count = word(digits, "digits")
    named = fraction_inputs(inputs, _exact_ratio)
    if not 1 <= digit_count <= lib.FASTEXP_MAX_DIGITS:
        raise ValueError(f"digits must be from 1 to {lib.FASTEXP_MAX_DIGITS}")
    bits = lib.fastexp_expand_bits(digit_count)
    if is_complex:
        request.flags |= lib.FASTEXP_FORMULA_COMPLEX
    count = 2 * request.size if is_complex else request.size
    exponents = ffi.new("int64_t[]", count)

    def work(context: object) -> list[int]:
        slot = ffi.new("fastexp_ints **")
        try:
            request.run(lib.fastexp_expand_real, [context, slot, exponents, bits], named)
            return unpack(slot[0], count)
        finally:
            lib.fastexp_ints_free(slot[0])

    mantissas = in_a_context(work, request.size, threads, memory_limit, request.progress)
    numbers = decimals(mantissas, exponents, digit_count)
    if not is_complex:
        return request.rows(numbers)
    real_parts = numbers[0::2]
    imaginary_parts = numbers[1::2]
    return request.rows(list(zip(real_parts, imaginary_parts)))
