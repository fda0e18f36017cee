"""Exact series over the integers and the rationals.

Each function also takes these keywords:

- `threads`: how many share the work. The default is 1, and 0 takes all cores.
- `memory_limit`: the most bytes that the library takes. The default, 0, stands for what
  the system can give, and 2**64 - 1 for no limit.
- `progress`: called now and then with the share that is done, from 0 to 1. What it
  returns is ignored. An exception from it, or Ctrl-C, stops the computation.

>>> shares = []
>>> euler_transform([0] + [1] * 100, progress=shares.append)[100], shares[-1]
(190569292, 1.0)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsIndex, Union

import numpy as np

from . import _integers, _termwise
from ._big_o import within_precision
from ._by_formula import ByFormula, ConstantTerm
from ._fractions import Exact, as_fractions, quotients
from ._inputs import fraction_inputs
from ._integers import Options
from ._library import ffi, length, lib
from ._limbs import unpack
from ._numbers import ratio
from ._request import Keywords, Request
from ._sequences import Items, Length, items, product_length, shared_length
from ._series import Series

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "add",
    "asin",
    "asinh",
    "atan",
    "atanh",
    "compose",
    "cos",
    "cosh",
    "div",
    "euler_transform",
    "exp",
    "exp_egf",
    "exp_expinv",
    "expand",
    "formula",
    "inv",
    "inverse_euler_transform",
    "log",
    "log_egf",
    "mul",
    "neg",
    "poly_from_power_sums",
    "pow",
    "power_sums",
    "revert",
    "scale",
    "sin",
    "sinh",
    "solve_ode",
    "sqrt",
    "sub",
    "tan",
    "tanh",
]

Integers = Iterable[SupportsIndex]
Rationals = Iterable[Union[SupportsIndex, Fraction]]


class _Rationals(ByFormula[list[Exact]]):
    """The functions that the library has only as formulas over the rationals."""

    def _evaluate(
        self,
        text: object,
        n: int,
        inputs: Mapping[str, object],
        options: Options,
    ) -> list[Exact]:
        if options:
            return formula(text, n, inputs=inputs, **options)
        return _run(Request(text, n, {}, has_powers=False), 1, 0, inputs)

    def _combine(
        self, operation: _termwise.Operation, series: list[Items], factor: Items, n: int
    ) -> list[Exact]:
        return _termwise.of_rationals(operation, series, factor, n)


_shared = _Rationals()
add = _shared.add
asin = _shared.asin
asinh = _shared.asinh
atan = _shared.atan
atanh = _shared.atanh
compose = _shared.compose
cos = _shared.cos
cosh = _shared.cosh
exp_expinv = _shared.exp_expinv
neg = _shared.neg
poly_from_power_sums = _shared.poly_from_power_sums
power_sums = _shared.power_sums
revert = _shared.revert
scale = _shared.scale
sin = _shared.sin
sinh = _shared.sinh
solve_ode = _shared.solve_ode
sqrt = _shared.sqrt
sub = _shared.sub
tan = _shared.tan
tanh = _shared.tanh


def formula(
    text: object,
    n: SupportsIndex,
    *,
    inputs: Mapping[str, object] | None = None,
    threads: SupportsIndex = 1,
    memory_limit: SupportsIndex = 0,
    **keywords: Unpack[Keywords],
) -> list[Any]:
    """The series of a formula or of equations: an `int` where a term is whole, and else a
    `Fraction`. It takes `inputs` and keywords as `Context.formula` does.

    >>> formula("x/(exp(x) - 1)", 4, egf=True)
    [1, Fraction(-1, 2), Fraction(1, 6), 0]
    >>> formula("1/(1 - x - x*y)", 3, columns=3)
    [[1, 0, 0], [1, 1, 0], [1, 2, 1]]
    """
    request = Request(text, n, keywords, has_powers=False)
    return within_precision(inputs, partial(_run, request, threads, memory_limit))


def expand(
    text: object,
    n: SupportsIndex,
    *,
    inputs: Mapping[str, object] | None = None,
    threads: SupportsIndex = 1,
    memory_limit: SupportsIndex = 0,
    **keywords: Unpack[Keywords],
) -> Series[list[Any]]:
    """As `formula`, for a series that may have poles and branch points.

    >>> expand("cot(x)", 3)
    x**(-1) - 1/3*x + O(x**2)
    """
    request = Request(text, n, keywords, has_powers=True)
    terms = within_precision(inputs, partial(_run, request, threads, memory_limit))
    return request.series(terms)


def _run(
    request: Request,
    threads: SupportsIndex,
    memory_limit: SupportsIndex,
    inputs: Mapping[str, object],
) -> list[Any]:
    """Returns the terms or rows that a request asks for."""
    named = fraction_inputs(inputs)

    def work(context: object) -> list[Exact]:
        # The library stores the numerators in the first slot, and the denominators next.
        slots = ffi.new("fastexp_ints *[2]")
        try:
            request.run(lib.fastexp_expand_int, [context, slots, slots + 1], named)
            numerators = unpack(slots[0], request.size)
            denominators = unpack(slots[1], request.size)
        finally:
            lib.fastexp_ints_free(slots[0])
            lib.fastexp_ints_free(slots[1])
        return quotients(numerators, denominators)

    terms = _integers.in_a_context(
        work, request.size, threads, memory_limit, request.progress
    )
    return request.rows(terms)


def mul(
    a: Rationals, b: Rationals, n: Length = None, **options: Unpack[Options]
) -> list[Exact]:
    """ab. By default all of it.

    >>> mul([1, 2], [3, 4])
    [3, 10, 8]
    """
    n = shared_length(n, a, b)
    a_terms = items(a, n)
    b_terms = items(b, n)
    count = length(n, product_length(a_terms, b_terms))
    return _shared._apply_to_terms(
        "mul", "a*b", count, options, {"a": a_terms, "b": b_terms}
    )


def inv(a: Rationals, n: Length = None, **options: Unpack[Options]) -> list[Exact]:
    """1/a, where a[0] is not 0."""
    constant = ConstantTerm("a", must_be="other than 0")
    return _shared._apply("inv", "1/a", n, options, {"a": a}, constant)


def div(
    a: Rationals, b: Rationals, n: Length = None, **options: Unpack[Options]
) -> list[Exact]:
    """a/b, where b[0] is not 0. `formula` also cancels powers of x."""
    constant = ConstantTerm("b", must_be="other than 0")
    return _shared._apply("div", "a/b", n, options, {"a": a, "b": b}, constant)


def pow(
    a: Rationals, e: SupportsIndex | Fraction, n: Length = None, **options: Unpack[Options]
) -> list[Exact]:
    """a**e. Unless e is whole and 0 or more, a[0] must not be 0, and a[0]**e must be
    rational."""
    numerator, denominator = ratio(e, "e")
    is_natural = denominator == 1 and numerator >= 0
    constant = None if is_natural else ConstantTerm("a", must_be="other than 0")
    exponent = Fraction(numerator, denominator)
    return _shared._apply("pow", "a^r", n, options, {"a": a}, constant, r=[exponent])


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
    constant = ConstantTerm("h", must_be="0")
    terms = _shared._apply("exp", "exp(h)", n, options, {"h": h}, constant)
    return as_fractions(terms)


def log(a: Rationals, n: Length = None, **options: Unpack[Options]) -> list[Fraction]:
    """log(a), for a[0] = 1.

    >>> log([1, 1], 3)
    [Fraction(0, 1), Fraction(1, 1), Fraction(-1, 2)]
    """
    constant = ConstantTerm("a", must_be="1")
    terms = _shared._apply("log", "log(a)", n, options, {"a": a}, constant)
    return as_fractions(terms)


def _on_integers(
    function: Callable[..., int], series: Integers, n: Length, options: Options
) -> list[int]:
    terms = items(series, n)
    is_integer_array = isinstance(terms, np.ndarray) and terms.dtype.kind in "iu"
    values = np.asarray(terms).tolist() if is_integer_array else list(terms)
    if set(map(type, values)) != {int}:
        values = list(map(_integer, values))
    count = length(n, len(values))
    return _integers.call(function, values[:count], count, options)


def _integer(x: object) -> int:
    numerator, denominator = ratio(x)
    if denominator != 1:
        kind = type(x).__name__
        raise TypeError(f"each coefficient must be an integer, not the {kind} {x}")
    return numerator
