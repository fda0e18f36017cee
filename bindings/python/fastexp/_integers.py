"""One exact call: Python's numbers to limbs and back, with progress and Ctrl-C.

The library never calls Python back. A thread that is ended there, as a daemon is at exit,
would unwind through it, and a callback needs memory that is both writable and executable.
So a long call runs on a thread of its own, while the caller watches.
"""

from __future__ import annotations

import numbers
import threading
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, SupportsIndex, TypedDict, Union, cast

from ._library import Error, Named, Status, check, ffi, lib, run_formula, word

Exact = Union[int, Fraction]
# Up to this length a call is first tried directly, for this many reports.
_SHORT, _REPORTS = 500, 100
_ENDLESS = 2**62


class Options(TypedDict, total=False):
    threads: SupportsIndex
    memory_limit: SupportsIndex
    progress: Callable[[float], object] | None


class _Coprime(NamedTuple):
    """What `Fraction` copies without seeking a common factor."""

    numerator: int
    denominator: int


numbers.Rational.register(_Coprime)


def call(
    function: Callable[..., int], series: list[int], n: int, options: Options
) -> list[int]:
    headers, _limbs = _pack(series)

    def work(context: object) -> list[int]:
        result = ffi.new("fastexp_ints **")
        status = function(context, result, n, headers, len(series))
        check(status, lib.fastexp_int_ctx_why, context)
        return _unpack(result[0])

    return cast("list[int]", _watched(work, n, **options))


def formula(
    text: str,
    n: int,
    inputs: Mapping[str, list[tuple[int, int]]],
    egf: bool,
    options: Options,
) -> list[Exact]:
    packed = {
        name: [_pack([x[part] for x in terms]) for part in (0, 1)]
        for name, terms in inputs.items()
    }
    named: Named = {
        name: (above[0], below[0], len(inputs[name]))
        for name, (above, below) in packed.items()
    }

    def work(context: object) -> list[Exact]:
        slots = [ffi.new("fastexp_ints **") for _ in range(2)]
        run_formula("int", [context, *slots, n], text, named, egf)
        pairs = zip(*[_unpack(slot[0]) for slot in slots])
        return [a if b == 1 else Fraction(cast(Fraction, _Coprime(a, b))) for a, b in pairs]

    return cast("list[Exact]", _watched(work, n, **options))


def _watched(
    work: Callable[[object], object],
    n: int,
    threads: SupportsIndex = 1,
    memory_limit: SupportsIndex = 0,
    progress: Callable[[float], object] | None = None,
) -> object:
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be callable, not {type(progress).__name__}")
    settings = word(threads, "threads"), word(memory_limit, "memory_limit")
    watch = ffi.new("fastexp_watch *")

    def run() -> object:
        slot = ffi.new("fastexp_int_ctx **")
        try:
            check(lib.fastexp_int_ctx_new(slot))
            check(lib.fastexp_int_ctx_set_threads(slot[0], settings[0]))
            check(lib.fastexp_int_ctx_set_memory_limit(slot[0], settings[1]))
            check(lib.fastexp_int_ctx_set_watch(slot[0], watch))
            return work(slot[0])
        finally:
            lib.fastexp_int_ctx_free(slot[0])

    # Only the main thread gets Ctrl-C.
    is_main = threading.current_thread() is threading.main_thread()
    if progress is None and (n <= _SHORT or not is_main):
        watch.reports_left = _REPORTS if is_main else _ENDLESS
        try:
            return run()
        except Error as error:
            if error.status != Status.CANCELLED:
                raise
    watch.reports_left, watch.done = _ENDLESS, 0.0
    return _on_a_thread(run, watch, progress or (lambda _: None))


def _on_a_thread(
    run: Callable[[], object],
    watch: Any,  # noqa: ANN401
    progress: Callable[[float], object],
) -> object:
    outcome: list[object] = []
    ended = threading.Event()

    def keep() -> None:
        try:
            outcome.append(run())
        except BaseException as error:
            outcome.append(error)
        ended.set()

    progress(told := 0.0)
    worker = threading.Thread(target=keep, name="fastexp", daemon=True)
    try:
        try:
            worker.start()
        except RuntimeError:  # The system has no thread to spare, or Python is ending.
            keep()
        pause = 0.001
        while not ended.wait(pause):
            if told < (done := watch.done) < 1:
                progress(told := done)
            pause = min(1.2 * pause, 0.05)
    finally:
        watch.reports_left = 0
        if worker.ident is not None:
            worker.join()
    if isinstance(outcome[0], BaseException):
        raise cast(BaseException, outcome.pop())
    progress(1.0)
    return outcome[0]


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


def _unpack(result: object) -> list[int]:
    """Also frees the result."""
    try:
        terms = lib.fastexp_ints_data(result)[0 : lib.fastexp_ints_len(result)]
        return [_value(x.limbs, x.size) for x in terms]
    finally:
        lib.fastexp_ints_free(result)


def _value(limbs: object, size: int) -> int:
    value = int.from_bytes(ffi.buffer(limbs, 8 * abs(size)), "little")
    return -value if size < 0 else value
