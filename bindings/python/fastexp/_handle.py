"""The life of a C context."""

from __future__ import annotations

import abc
import os
import threading
import weakref
from typing import Any, SupportsIndex, TypeVar

from ._library import ffi, word

Self = TypeVar("Self", bound="Handle")


class Handle(abc.ABC):
    """A C context that never changes once it is shared.

    A new setting makes a new C context. Each call holds a reference to the context that it
    began with, and a context is freed with its last reference, so calls need no lock.

    `_native` is `None` after `close`, and in a child of fork. So a call takes
    `self._native or self._reopen()`, which costs no method call in the usual case.
    """

    def __init__(self, settings: dict[str, Any]) -> None:
        self._lock = threading.Lock()
        self._settings = settings
        self._is_closed = False
        self._native: Any = self._open(settings)
        _handles.add(self)

    @abc.abstractmethod
    def _open(self, settings: dict[str, Any]) -> object:
        """Returns a new C context, which frees itself."""

    def _change(self, **changes: object) -> object:
        """Replaces the C context by one with these settings changed, and returns it."""
        with self._lock:
            if self._is_closed:
                raise ValueError("the context is closed")
            settings = {**self._settings, **changes}
            self._native = self._open(settings)
            self._settings = settings
            return self._native

    def _reopen(self) -> object:
        """Returns a new C context in a child of fork, and raises after `close`."""
        return self._change()

    def _forget(self) -> None:
        """Drops the C context in a child of fork, without freeing it.

        A thread that the child does not have may have held the locks of the context.
        """
        if self._native is not None:
            ffi.gc(self._native, None)
        self._lock = threading.Lock()
        self._native = None

    @property
    def memory_limit(self) -> int:
        """The most bytes of tables and scratch, or 0 for what the system can give."""
        return int(self._settings["memory_limit"])

    @memory_limit.setter
    def memory_limit(self, value: SupportsIndex) -> None:
        self._change(memory_limit=word(value, "memory_limit"))

    def close(self) -> None:
        """Frees the tables and threads, once the calls in flight have ended."""
        with self._lock:
            self._is_closed = True
            self._native = None

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        return self._settings

    def __setstate__(self, settings: dict[str, Any]) -> None:
        Handle.__init__(self, settings)


_handles: weakref.WeakSet[Handle] = weakref.WeakSet()


def _forget_all() -> None:
    for handle in _handles:
        handle._forget()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_all)
