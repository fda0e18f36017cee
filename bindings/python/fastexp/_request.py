"""What is asked of a formula, in any kind of number."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, SupportsIndex, TypedDict, TypeVar

import numpy as np

from ._inputs import NamedInputs, c_name
from ._library import Error, check, exception, ffi, length, lib, text, word
from ._series import Series
from ._watch import Progress, watched

Terms = TypeVar("Terms", bound=Any)
Item = TypeVar("Item")
# `fastexp_variables` writes at most this many bytes more than the text and the field have.
_VARIABLES_MARGIN = 8
_REQUEST_BYTES = ffi.sizeof("fastexp_request")


class Keywords(TypedDict, total=False):
    """The keywords of every `formula` and `expand`."""

    egf: bool
    """Multiplies term k by k!."""
    first: SupportsIndex
    """Skips so many terms, or rows."""
    columns: SupportsIndex | None
    """Makes each term a row of so many terms in a second variable."""
    variables: object
    """The names of the variables, such as "s" or "z,t"."""
    at: object
    """The point to expand at, such as "pi/2" or "inf"."""
    fast: bool
    """In doubles, takes one pass and does not look for terms that cancel."""
    progress: Progress | None
    """Is called now and then with the share that is done."""


def _written(value: Any, separator: str) -> str:  # noqa: ANN401
    """Returns a value as text, with the `separator` between the parts of a list."""
    if type(value) is str:
        return value
    # The text of numpy's polynomials lacks digits, and that of a residue lacks the modulus.
    is_numpy_polynomial = isinstance(value, np.poly1d) or hasattr(value, "mapparms")
    if is_numpy_polynomial or hasattr(value, "modulus"):
        kind = type(value).__name__
        raise TypeError(f"a {kind} is no formula: pass it among the inputs")
    if isinstance(value, (list, tuple)):
        return separator.join(_written(part, separator) for part in value)
    return "" if value is None else str(_with_all_digits(value))


def _with_all_digits(value: Any) -> object:  # noqa: ANN401
    """Replaces the doubles of SymPy and mpmath, which print only 15 of their digits."""
    if hasattr(value, "xreplace"):
        sympy = sys.modules["sympy"]
        doubles = [x for x in value.atoms(sympy.Float) if x == sympy.Float(float(x))]
        decimals = {x: sympy.Rational(repr(float(x))) for x in doubles}
        return value.xreplace(decimals)
    if hasattr(value, "_mpf_") and value == float(value):
        return float(value)
    return value


def _c_text(string: str) -> bytes:
    """Encodes a string for C. A zero byte is replaced, since it would end the text."""
    return string.replace("\0", "\ufffd").encode("utf-8", "replace")


def _characters_before(data: bytes, offset: int) -> int:
    """Turns an offset in UTF-8 into an index of the string."""
    return len(data[:offset].decode(errors="replace"))


class Request:
    """A text with its options. With `has_powers` it may have poles and branch points."""

    # These defaults spare a short call the work on what it does not ask for.
    definitions = ""
    """Further lines of the text, which the caller has not written."""
    first = 0
    columns = 0
    variables = ""
    at = ""
    flags = 0
    progress: Progress | None = None
    _input_names: Iterable[str] = ()
    """The names of the inputs in the latest `run`."""
    _powers = ffi.NULL

    def __init__(
        self, formula: object, n: SupportsIndex, keywords: Keywords, *, has_powers: bool
    ) -> None:
        self.formula = _written(formula, "; ") or str(formula)
        self.n = length(n, 0)
        self.size = self.n
        """How many numbers the result has."""
        self.shape: tuple[int, ...] = (self.n,)
        if keywords:
            self._read(keywords)
        if has_powers:
            self._powers = ffi.new("fastexp_powers *", {"start": 0, "root": 1})

    def _read(self, keywords: Keywords) -> None:
        """Replaces the defaults by the caller's keywords."""
        for name in keywords:
            if name not in Keywords.__annotations__:
                raise TypeError(f"got an unexpected keyword argument {name!r}")
        if "first" in keywords:
            self.first = word(keywords["first"], "first")
        if "variables" in keywords:
            self.variables = _written(keywords["variables"], ",")
        if "at" in keywords:
            self.at = _written(keywords["at"], "")
        if keywords.get("egf"):
            self.flags |= lib.FASTEXP_FORMULA_EGF
        if keywords.get("fast"):
            self.flags |= lib.FASTEXP_FORMULA_FAST
        self.progress = keywords.get("progress")

        self.columns = word(keywords.get("columns") or 0, "columns")
        if self.columns:
            size = ffi.new("size_t *")
            check(lib.fastexp_expand_len(size, self.n, self.columns))
            self.size = size[0]
            self.shape = (self.n, self.columns)

    def run(
        self,
        function: Callable[..., int],
        first_arguments: Sequence[object],
        inputs: NamedInputs,
        watch: object = ffi.NULL,
    ) -> None:
        """Calls one of the `fastexp_expand_` functions, and raises its refusal.

        The `first_arguments` are all that come before `powers`.
        """
        self._input_names = inputs.names
        count = len(inputs.structs)
        named = ffi.new(inputs.array_type, inputs.structs) if count else ffi.NULL
        self._call(function, [*first_arguments, self._powers], named, count, watch)

    def run_watched(
        self,
        function: Callable[..., int],
        first_arguments: Sequence[object],
        inputs: NamedInputs,
    ) -> None:
        """Does what `run` does, with progress and Ctrl-C."""

        def work(watch: object) -> None:
            self.run(function, first_arguments, inputs, watch)

        watched(work, self.size, self.progress)

    def _call(
        self,
        function: Callable[..., int],
        first_arguments: Sequence[object],
        inputs: object,
        input_count: int,
        watch: object = ffi.NULL,
    ) -> None:
        """Calls a C function that ends with a request, inputs and a `fastexp_why`."""
        data = _c_text(self.formula + self.definitions)
        request = ffi.new("fastexp_request *")
        request.size = _REQUEST_BYTES
        request.n = self.n
        request.columns = self.columns
        request.first = self.first
        request.flags = self.flags
        request.watch = watch
        # A field does not keep its string alive, so each string needs a variable.
        c_text = ffi.new("char[]", data)
        request.text = c_text
        if self.variables:
            c_variables = ffi.new("char[]", _c_text(self.variables))
            request.variables = c_variables
        if self.at:
            c_at = ffi.new("char[]", _c_text(self.at))
            request.at = c_at
        why = ffi.new("fastexp_why *")

        status = function(*first_arguments, request, inputs, input_count, why)
        if status:
            start = _characters_before(data, why.start)
            stop = _characters_before(data, why.end)
            # A place in the definitions would mean nothing to the caller.
            place = slice(start, stop) if 0 < stop <= len(self.formula) else None
            raise exception(Error(status, text(why.text), self.formula, place))

    def variable_names(self, input_names: Iterable[str]) -> list[str]:
        """Asks the library which variables it reads the text with."""
        size = len(_c_text(self.formula + self.variables)) + _VARIABLES_MARGIN
        out = ffi.new("char[]", size)
        names = list(map(c_name, input_names))
        pointers = ffi.new("char *[]", names)
        self._call(lib.fastexp_variables, [out, size], pointers, len(names))
        return text(out).split(",")

    def rows(self, numbers: list[Item]) -> list[Any]:
        """Returns the numbers as they are, or with columns as a list of rows."""
        if not self.columns:
            return numbers
        starts = range(0, self.size, self.columns)
        return [numbers[start : start + self.columns] for start in starts]

    def series(self, terms: Terms) -> Series[Terms]:
        """Returns the terms with the powers that the latest `run` has found."""
        start = self._powers.start + self.first
        numerators = range(start, start + self.n)
        variables = self.variable_names(self._input_names)
        return Series(terms, numerators, self._powers.root, variables, self.at)
