"""One exact call: Python's numbers to limbs and back."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, SupportsIndex, TypedDict, TypeVar, Union, cast

import numpy as np
from numpy.typing import NDArray

from ._library import check, ffi, lib, word
from ._sequences import as_series, items, ratio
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
    headers, _limbs = _pack(series)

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


class Fractions:
    """Inputs as the fields of `fastexp_named_int`, with the memory that those point to."""

    def __init__(
        self,
        inputs: Mapping[str, object] | None,
        read: Callable[[Any], tuple[int, int]] = ratio,
    ) -> None:
        self.fields: dict[str, tuple[object, ...]] = {}
        self._memory: list[object] = []
        for name, series in (inputs or {}).items():
            terms = items(as_series(series), None)
            if isinstance(terms, np.ndarray) and terms.dtype.kind in "iu":
                parts = [_pack_words(terms), (ffi.NULL, None)]
            else:
                ratios = [read(x) for x in terms]
                parts = [_pack([x[part] for x in ratios]) for part in (0, 1)]
            self.fields[name] = parts[0][0], parts[1][0], len(terms)
            self._memory.append(parts)


def _pack_words(series: NDArray[Any]) -> tuple[object, object]:
    """As `_pack`, without a loop in Python."""
    limbs, headers = series.astype(np.uint64), np.empty((len(series), 2), np.uint64)
    np.negative(limbs, out=limbs, where=series < 0)
    headers[:, 0] = np.uint64(limbs.ctypes.data) + 8 * np.arange(
        len(series), dtype=np.uint64
    )
    headers[:, 1] = np.sign(series).astype(np.uint64)
    return ffi.from_buffer("fastexp_int[]", headers), limbs


def _pack(series: list[int]) -> tuple[object, object]:
    """The headers, and the limbs that they point to."""
    sizes = [(x.bit_length() + 63) // 64 for x in series]
    data = b"".join(abs(x).to_bytes(8 * size, "little") for x, size in zip(series, sizes))
    start = limbs = ffi.new("uint64_t[]", sum(sizes))
    ffi.memmove(limbs, data, len(data))
    headers = []
    for x, size in zip(series, sizes):
        headers.append((start, -size if x < 0 else size))
        start = start + size
    return ffi.new("fastexp_int[]", headers), limbs


def unpack(result: object) -> list[int]:
    """Also frees the result."""
    try:
        terms = lib.fastexp_ints_data(result)[0 : lib.fastexp_ints_len(result)]
        return [_value(x.limbs, x.size) for x in terms]
    finally:
        lib.fastexp_ints_free(result)


def _value(limbs: object, size: int) -> int:
    value = int.from_bytes(ffi.buffer(limbs, 8 * abs(size)), "little")
    return -value if size < 0 else value
