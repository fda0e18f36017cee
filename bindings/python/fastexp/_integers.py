"""One exact call: Python's integers to limbs and back, with progress and Ctrl-C."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import SupportsIndex, TypedDict

from ._library import check, ffi, lib, word


class Options(TypedDict, total=False):
    threads: SupportsIndex
    memory_limit: SupportsIndex
    progress: Callable[[float], object] | None


def call(
    function: Callable[..., int],
    series: list[int],
    n: int,
    threads: SupportsIndex = 1,
    memory_limit: SupportsIndex = 0,
    progress: Callable[[float], object] | None = None,
) -> list[int]:
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be callable, not {type(progress).__name__}")
    raised: list[BaseException] = []

    # Python handles signals only while it runs, so there is always a callback.
    def report(done: float, _: object) -> int:
        if progress is not None:
            progress(done)
        return 0

    def remember(_kind: object, error: BaseException, _traceback: object) -> None:
        raised.append(error)

    callback = ffi.callback("int(double, void *)", report, error=1, onerror=remember)
    slot, result = ffi.new("fastexp_int_ctx **"), ffi.new("fastexp_ints **")
    sizes = [(x.bit_length() + 63) // 64 for x in series]
    data = b"".join(abs(x).to_bytes(8 * size, "little") for x, size in zip(series, sizes))
    limbs = ffi.new("uint64_t[]", sum(sizes))
    ffi.memmove(limbs, data, len(data))
    headers = ffi.new("fastexp_int[]", list(_headers(limbs, series, sizes)))
    try:
        check(lib.fastexp_int_ctx_new(slot))
        check(lib.fastexp_int_ctx_set_threads(slot[0], word(threads, "threads")))
        check(
            lib.fastexp_int_ctx_set_memory_limit(
                slot[0], word(memory_limit, "memory_limit")
            )
        )
        check(lib.fastexp_int_ctx_set_progress(slot[0], callback, ffi.NULL))
        status = function(slot[0], result, n, headers, len(series))
        if raised:
            raise raised.pop()
        check(status)
        return [_value(x.limbs, x.size) for x in lib.fastexp_ints_data(result[0])[0:n]]
    finally:
        lib.fastexp_ints_free(result[0])
        lib.fastexp_int_ctx_free(slot[0])


def _headers(start: int, series: list[int], sizes: list[int]) -> Iterable[tuple[int, int]]:
    """`start` is a pointer, which adds up as an integer does."""
    for x, size in zip(series, sizes):
        yield start, -size if x < 0 else size
        start = start + size


def _value(limbs: object, size: int) -> int:
    value = int.from_bytes(ffi.buffer(limbs, 8 * abs(size)), "little")
    return -value if size < 0 else value
