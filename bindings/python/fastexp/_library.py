"""The C interface, its statuses, and the checks of plain arguments."""

from __future__ import annotations

import enum
import importlib
import operator
from typing import Any, SupportsIndex

# maturin generates this module from the C interface.
_native = importlib.import_module("._native", __package__)
ffi: Any = _native.ffi
lib: Any = _native.lib

MAX_LEN: int = lib.FASTEXP_MAX_LEN
"""The largest `n`."""


class Status(enum.IntEnum):
    """The `FASTEXP_ERR_` values of the C interface."""

    NULL_POINTER = 1
    MODULUS = 2
    UNREDUCED = 3
    CONSTANT_TERM = 4
    NOT_INVERTIBLE = 5
    TOO_LONG = 6
    OUT_OF_MEMORY = 7
    ARGUMENT = 8
    NOT_FINITE = 9
    INTERNAL = 10
    NO_ROOT = 11
    NEGATIVE = 12
    CANCELLED = 13


class Error(ValueError):
    """The library refused its input. `status` says why, and so does the message."""

    def __init__(self, status: int) -> None:
        super().__init__(int(status))
        self.status = Status(status)

    def __str__(self) -> str:
        return text(lib.fastexp_strerror(self.status))


def text(string: object) -> str:
    return str(ffi.string(string), "ascii")


def version() -> str:
    return text(lib.fastexp_version())


def check(status: int) -> None:
    if status:
        error = Error(status)
        raise MemoryError(str(error)) if status == Status.OUT_OF_MEMORY else error


def integer(value: SupportsIndex, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        kind = type(value).__name__
        raise TypeError(f"{name} must be an integer, not {kind}") from None


def word(value: SupportsIndex, name: str) -> int:
    """A value that fits an unsigned 64-bit argument."""
    number = integer(value, name)
    if number < 0:
        raise ValueError(f"{name} must not be negative")
    if number >> 64:
        raise ValueError(f"{name} must be below 2**64")
    return number


def length(n: SupportsIndex | None, default: int) -> int:
    """The number of coefficients to compute."""
    count = default if n is None else integer(n, "n")
    if count < 0:
        raise ValueError("n must not be negative")
    if count > MAX_LEN:
        raise Error(Status.TOO_LONG)
    return count
