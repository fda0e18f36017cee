"""One exact call: Python's numbers to limbs and back."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, SupportsIndex, TypedDict, TypeVar, Union, cast

from ._library import check, ffi, lib, word
from ._limbs import pack, unpack
from ._watch import watched

Exact = Union[int, Fraction]
Result = TypeVar("Result")


class Options(TypedDict, total=False):
    threads: SupportsIndex
    memory_limit: SupportsIndex
    progress: Callable[[float], object] | None


class _Coprime(NamedTuple):
    """What `Fraction` copies without seeking a common factor."""

    numerator: int
    denominator: int


numbers.Rational.register(_Coprime)


def exact(above: int, below: int) -> Exact:
    """For a fraction in lowest terms."""
    return above if below == 1 else Fraction(cast(Fraction, _Coprime(above, below)))


def call(
    function: Callable[..., int], series: list[int], n: int, options: Options
) -> list[int]:
    headers, _limbs = pack(series)

    def work(context: object) -> list[int]:
        result = ffi.new("fastexp_ints **")
        status = function(context, result, n, headers, len(series))
        check(status, lib.fastexp_int_ctx_why, context)
        return unpack(result[0])

    return in_a_context(work, n, **options)


def in_a_context(
    work: Callable[[object], Result],
    n: int,
    threads: SupportsIndex = 1,
    memory_limit: SupportsIndex = 0,
    progress: Callable[[float], object] | None = None,
) -> Result:
    settings = word(threads, "threads"), word(memory_limit, "memory_limit")

    def run(watch: object) -> Result:
        slot = ffi.new("fastexp_int_ctx **")
        try:
            check(lib.fastexp_int_ctx_new(slot))
            check(lib.fastexp_int_ctx_set_threads(slot[0], settings[0]))
            check(lib.fastexp_int_ctx_set_memory_limit(slot[0], settings[1]))
            check(lib.fastexp_int_ctx_set_watch(slot[0], watch))
            return work(slot[0])
        finally:
            lib.fastexp_int_ctx_free(slot[0])

    return watched(run, n, progress)
