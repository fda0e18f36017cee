"""Progress and Ctrl-C, for one call.

The library never calls Python back. A thread that is ended there, as a daemon is at exit,
would unwind through it, and a callback needs memory that is both writable and executable.
So a long call runs on a thread of its own, while the caller watches.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from ._library import Error, Status, ffi

Result = TypeVar("Result")
# Up to this length a call is first tried directly, for this many reports.
_SHORT, _REPORTS = 500, 100
_ENDLESS = 2**62


def watched(
    work: Callable[[object], Result], n: int, progress: Callable[[float], object] | None
) -> Result:
    """`work` hands the `fastexp_watch` that it gets to the library."""
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be callable, not {type(progress).__name__}")
    watch = ffi.new("fastexp_watch *")
    # Only the main thread gets Ctrl-C.
    is_main = threading.current_thread() is threading.main_thread()
    if progress is None and (n <= _SHORT or not is_main):
        watch.reports_left = _REPORTS if is_main else _ENDLESS
        try:
            return work(watch)
        except Error as error:
            if error.status != Status.CANCELLED:
                raise
    watch.reports_left, watch.done = _ENDLESS, 0.0
    outcome = _on_a_thread(lambda: work(watch), watch, progress or (lambda _: None))
    return cast(Result, outcome)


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
