"""The C interface, its statuses, and the checks of plain arguments."""

from __future__ import annotations

import ctypes
import enum
import importlib
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any, SupportsIndex

# maturin generates this module from the C interface.
_native = importlib.import_module("._native", __package__)
ffi: Any = _native.ffi
lib: Any = _native.lib
# cffi unloads the library with `lib`, which at exit may go before a context or a running
# thread does. ctypes never unloads what it has loaded.
for _path in Path(_native.__path__[0]).iterdir():
    if _path.suffix in (".so", ".dylib", ".dll"):
        ctypes.CDLL(str(_path))

MAX_LEN: int = lib.FASTEXP_MAX_LEN
"""The largest `n`."""
# A message shows at most so many characters of a formula, before and from its place.
_SHOWN_BEFORE = 50
_SHOWN_AFTER = 100


class Status(enum.IntEnum):
    """The `FASTEXP_ERR_` values of the C interface."""

    NULL_POINTER = lib.FASTEXP_ERR_NULL_POINTER
    MODULUS = lib.FASTEXP_ERR_MODULUS
    UNREDUCED = lib.FASTEXP_ERR_UNREDUCED
    CONSTANT_TERM = lib.FASTEXP_ERR_CONSTANT_TERM
    NOT_INVERTIBLE = lib.FASTEXP_ERR_NOT_INVERTIBLE
    TOO_LONG = lib.FASTEXP_ERR_TOO_LONG
    OUT_OF_MEMORY = lib.FASTEXP_ERR_OUT_OF_MEMORY
    ARGUMENT = lib.FASTEXP_ERR_ARGUMENT
    NOT_FINITE = lib.FASTEXP_ERR_NOT_FINITE
    INTERNAL = lib.FASTEXP_ERR_INTERNAL
    NO_ROOT = lib.FASTEXP_ERR_NO_ROOT
    NEGATIVE = lib.FASTEXP_ERR_NEGATIVE
    CANCELLED = lib.FASTEXP_ERR_CANCELLED
    SYNTAX = lib.FASTEXP_ERR_SYNTAX
    NO_SERIES = lib.FASTEXP_ERR_NO_SERIES
    UNDETERMINED = lib.FASTEXP_ERR_UNDETERMINED
    PRECISION = lib.FASTEXP_ERR_PRECISION


class Error(ValueError):
    """The library refused its input. `status` is the kind of refusal, and `cause` says
    why. For a formula, `place` is the slice of `formula` that the refusal is about."""

    def __init__(
        self, status: int, cause: str = "", formula: str = "", place: slice | None = None
    ) -> None:
        super().__init__(int(status))
        self.status = Status(status)
        self.cause = cause or text(lib.fastexp_strerror(status))
        self.formula = formula
        self.place = place

    def __str__(self) -> str:
        if self.place is None:
            return self.cause
        start = self.place.start
        _, _, before = self.formula[:start].rpartition("\n")
        after, _, _ = self.formula[start:].partition("\n")
        before = before[-_SHOWN_BEFORE:]
        after = after[:_SHOWN_AFTER]

        # A tab would shift the line against its marks.
        line = (before + after).replace("\t", " ")
        width = min(len(after), self.place.stop - start)
        marks = " " * len(before) + "^" * max(1, width)
        return f"{self.cause}\n  {line}\n  {marks}"


def text(string: object) -> str:
    """Decodes a C string."""
    return str(ffi.string(string), "utf-8")


def version() -> str:
    return text(lib.fastexp_version())


def check(
    status: int, ask: Callable[..., None] | None = None, context: object = None
) -> None:
    """Raises for any status but 0. `ask` is the C function that has `context` say why."""
    if status:
        why = ffi.new("fastexp_why *")
        if ask:
            ask(context, status, why)
        raise exception(Error(status, text(why.text)))


def exception(error: Error) -> Exception:
    """Returns what to raise for a refusal, since Python has its own error for memory."""
    if error.status == Status.OUT_OF_MEMORY:
        return MemoryError(str(error))
    return error


def integer(value: SupportsIndex, name: str) -> int:
    """Returns the argument that is called `name` as an `int`."""
    try:
        return operator.index(value)
    except TypeError:
        kind = type(value).__name__
        raise TypeError(f"{name} must be an integer, not {kind}") from None


def word(value: SupportsIndex, name: str) -> int:
    """Returns an argument as an `int` that fits an unsigned 64-bit word."""
    number = value if type(value) is int else integer(value, name)
    if number < 0:
        raise ValueError(f"{name} must not be negative")
    if number >= 2**64:
        raise ValueError(f"{name} must be below 2**64")
    return number


def length(n: SupportsIndex | None, default: int) -> int:
    """Returns the number of coefficients to compute: `n`, or else the `default`."""
    if n is None:
        n = default
    count = n if type(n) is int else integer(n, "n")
    if count < 0:
        raise ValueError("n must not be negative")
    if count > MAX_LEN:
        raise Error(Status.TOO_LONG)
    return count
