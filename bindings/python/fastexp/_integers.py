"""Runs one exact call, in a context of its own."""

from __future__ import annotations

from collections.abc import Callable
from typing import SupportsIndex, TypedDict, TypeVar

from ._library import check, ffi, lib, word
from ._limbs import pack, unpack
from ._watch import Progress, watched

Result = TypeVar("Result")


class Options(TypedDict, total=False):
    """The keywords of every exact function."""

    threads: SupportsIndex
    memory_limit: SupportsIndex
    progress: Progress | None


def call(
    function: Callable[..., int], series: list[int], n: int, options: Options
) -> list[int]:
    """Returns n terms from a C function that takes one series of integers."""
    packed = pack(series)

    def work(context: object) -> list[int]:
        slot = ffi.new("fastexp_ints **")
        status = function(context, slot, n, packed.headers, len(series))
        check(status, lib.fastexp_int_ctx_why, context)
        return unpack(slot[0])

    return in_a_context(work, n, **options)


def in_a_context(
    work: Callable[[object], Result],
    n: int,
    threads: SupportsIndex = 1,
    memory_limit: SupportsIndex = 0,
    progress: Progress | None = None,
) -> Result:
    """Lends `work` a new `fastexp_int_ctx`, for a result of n numbers."""
    thread_count = word(threads, "threads")
    max_bytes = word(memory_limit, "memory_limit")

    def run(watch: object) -> Result:
        slot = ffi.new("fastexp_int_ctx **")
        try:
            check(lib.fastexp_int_ctx_new(slot))
            context = slot[0]
            check(lib.fastexp_int_ctx_set_threads(context, thread_count))
            check(lib.fastexp_int_ctx_set_memory_limit(context, max_bytes))
            check(lib.fastexp_int_ctx_set_watch(context, watch))
            return work(context)
        finally:
            lib.fastexp_int_ctx_free(slot[0])

    return watched(run, n, progress)
