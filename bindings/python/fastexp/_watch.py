"""Progress and Ctrl-C, for one call.

The library never calls Python back, for two reasons. A thread that is ended in a callback,
as a daemon is at exit, would unwind through the library. And a callback needs memory that
is both writable and executable. So a long call runs on a thread of its own, while the
caller watches.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from ._library import Error, Status, ffi

Result = TypeVar("Result")
Progress = Callable[[float], object]

# A thread is dear beside a short call. So a call for up to _MAX_DIRECT_LEN numbers is first
# tried on the caller's thread, and starts again if it takes over _DIRECT_REPORTS reports.
_MAX_DIRECT_LEN = 500
_DIRECT_REPORTS = 100
# No call makes this many reports.
_ENDLESS_REPORTS = 2**62
# The seconds between two looks at a call. They grow, so that a long call is seldom polled.
_FIRST_PAUSE = 0.001
_LONGEST_PAUSE = 0.05
_PAUSE_GROWTH = 1.2


def watched(work: Callable[[object], Result], n: int, progress: Progress | None) -> Result:
    """Runs `work`, which computes n numbers, so that `progress` or Ctrl-C can stop it.

    `work` gets a `fastexp_watch`, and hands it to the library. It may be run twice.
    """
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be callable, not {type(progress).__name__}")
    watch = ffi.new("fastexp_watch *")
    # Only the main thread gets Ctrl-C.
    is_main = threading.current_thread() is threading.main_thread()
    if progress is None and (n <= _MAX_DIRECT_LEN or not is_main):
        watch.reports_left = _DIRECT_REPORTS if is_main else _ENDLESS_REPORTS
        try:
            return work(watch)
        except Error as error:
            if error.status != Status.CANCELLED:
                raise
    watch.reports_left = _ENDLESS_REPORTS
    watch.done = 0.0
    return _on_a_thread(work, watch, progress or _ignore_progress)


def _ignore_progress(done: float) -> None:
    pass


def _on_a_thread(
    work: Callable[[object], Result],
    watch: Any,  # noqa: ANN401
    progress: Progress,
) -> Result:
    """Runs `work` on a new thread, and cancels it if the caller's thread raises."""
    outcome: list[Result | BaseException] = []
    ended = threading.Event()

    def run() -> None:
        try:
            outcome.append(work(watch))
        except BaseException as error:
            outcome.append(error)
        ended.set()

    progress(0.0)
    worker = threading.Thread(target=run, name="fastexp", daemon=True)
    try:
        try:
            worker.start()
        except RuntimeError:  # The system has no thread to spare, or Python is ending.
            run()
        _report_until(ended, watch, progress)
    finally:
        watch.reports_left = 0
        if worker.ident is not None:
            worker.join()
    if isinstance(outcome[0], BaseException):
        # An exception that stayed in the list would form a cycle with its traceback.
        raise cast(BaseException, outcome.pop())
    progress(1.0)
    return outcome[0]


def _report_until(
    ended: threading.Event,
    watch: Any,  # noqa: ANN401
    progress: Progress,
) -> None:
    """Tells `progress` each new share below 1, until the call has ended."""
    reported = 0.0
    pause = _FIRST_PAUSE
    while not ended.wait(pause):
        done = watch.done
        if reported < done < 1:
            progress(done)
            reported = done
        pause = min(_PAUSE_GROWTH * pause, _LONGEST_PAUSE)
