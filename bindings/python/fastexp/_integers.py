"""Runs one exact call, in a context that no other call is using."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import SupportsIndex, TypedDict, TypeVar

from ._library import check, ffi, lib, word
from ._limbs import pack, unpack
from ._watch import Progress, watched

Result = TypeVar("Result")

# A call for up to this many numbers leaves its context to a later call, with its primes.
_MAX_SHORT_LEN = 500
_MAX_IDLE_BYTES = 2**20
# A call takes its context out of this queue, which needs no lock. So no thread is using a
# context in the queue, and a child of fork may use it too.
_idle_contexts: deque[object] = deque(maxlen=4)


class Options(TypedDict, total=False):
    """The keywords of every exact function."""

    threads: SupportsIndex
    memory_limit: SupportsIndex
    progress: Progress | None


def call(
    function: Callable[..., int], series: list[int], n: int, options: Options
) -> list[int]:
    """Returns n terms from a C function that takes one series of integers."""
    headers, _limbs = pack(series)

    def work(context: object) -> list[int]:
        slot = ffi.new("fastexp_ints **")
        try:
            status = function(context, slot, n, headers, len(series))
            check(status, lib.fastexp_int_ctx_why, context)
            return unpack(slot[0], n)
        finally:
            lib.fastexp_ints_free(slot[0])

    return in_a_context(work, n, **options)


def in_a_context(
    work: Callable[[object], Result],
    n: int,
    threads: SupportsIndex = 1,
    memory_limit: SupportsIndex = 0,
    progress: Progress | None = None,
) -> Result:
    """Lends `work` a `fastexp_int_ctx`, for a result of n numbers."""
    thread_count = word(threads, "threads")
    max_bytes = word(memory_limit, "memory_limit")
    if n <= _MAX_SHORT_LEN and thread_count == 1 and max_bytes == 0:
        return watched(partial(_in_an_idle_context, work), n, progress)
    return watched(partial(_in_a_new_context, work, thread_count, max_bytes), n, progress)


def _new_context() -> object:
    """Returns a context that is freed with its last reference."""
    slot = ffi.new("fastexp_int_ctx **")
    check(lib.fastexp_int_ctx_new(slot))
    return ffi.gc(slot[0], lib.fastexp_int_ctx_free)


def _in_a_new_context(
    work: Callable[[object], Result], threads: int, max_bytes: int, watch: object
) -> Result:
    context = _new_context()
    try:
        check(lib.fastexp_int_ctx_set_threads(context, threads))
        check(lib.fastexp_int_ctx_set_memory_limit(context, max_bytes))
        check(lib.fastexp_int_ctx_set_watch(context, watch))
        return work(context)
    finally:
        ffi.release(context)


def _in_an_idle_context(work: Callable[[object], Result], watch: object) -> Result:
    try:
        context = _idle_contexts.pop()
    except IndexError:
        context = _new_context()
    try:
        check(lib.fastexp_int_ctx_set_watch(context, watch))
        result = work(context)
    except BaseException:
        # The traceback would keep the context and its memory alive.
        ffi.release(context)
        raise
    # Setting a limit frees the scratch if it is larger.
    lib.fastexp_int_ctx_set_memory_limit(context, _MAX_IDLE_BYTES)
    lib.fastexp_int_ctx_set_memory_limit(context, 0)
    _idle_contexts.append(context)
    return result
