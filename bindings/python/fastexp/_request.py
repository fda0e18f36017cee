"""What is asked of a formula, in any kind of number."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, SupportsIndex, TypedDict, TypeVar

import numpy as np

from ._inputs import NamedInputs
from ._library import Error, check, exception, ffi, length, lib, text, word
from ._series import Series
from ._watch import Progress, watched

Terms = TypeVar("Terms", bound=Any)
Item = TypeVar("Item")
# `fastexp_variables` writes at most this many bytes more than the text and the field have.
_VARIABLES_MARGIN = 8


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
    return string.replace("\0", "\ufffd").encode(errors="replace")


def _c_names(names: Iterable[object]) -> list[object]:
    """Returns the names of inputs as C strings."""
    c_names = []
    for name in names:
        if not isinstance(name, str) or not name.isidentifier():
            raise ValueError(f"the name of an input must be an identifier, not {name!r}")
        c_names.append(ffi.new("char[]", name.encode()))
    return c_names


def _characters_before(data: bytes, offset: int) -> int:
    """Turns an offset in UTF-8 into an index of the string."""
    return len(data[:offset].decode(errors="replace"))


class Request:
    """A text with its options. With `has_powers` it may have poles and branch points."""

    def __init__(
        self, formula: object, n: SupportsIndex, keywords: Keywords, *, has_powers: bool
    ) -> None:
        for name in keywords:
            if name not in Keywords.__annotations__:
                raise TypeError(f"got an unexpected keyword argument {name!r}")
        self.formula = _written(formula, "; ") or str(formula)
        self.definitions = ""
        """Further lines of the text, which the caller has not written."""
        self.n = length(n, 0)
        self.first = word(keywords.get("first", 0), "first")
        self.columns = word(keywords.get("columns") or 0, "columns")
        self.variables = _written(keywords.get("variables"), ",")
        self.at = _written(keywords.get("at"), "")
        self.progress = keywords.get("progress")

        self.flags = 0
        if keywords.get("egf"):
            self.flags |= lib.FASTEXP_FORMULA_EGF
        if keywords.get("fast"):
            self.flags |= lib.FASTEXP_FORMULA_FAST

        self.shape = (self.n, self.columns) if self.columns else (self.n,)
        size = ffi.new("size_t *")
        check(lib.fastexp_expand_len(size, self.n, self.columns))
        self.size: int = size[0]
        """How many numbers the result has."""

        self._input_names: list[str] = []
        """The names of the inputs in the latest `run`."""
        self._powers = ffi.NULL
        if has_powers:
            self._powers = ffi.new("fastexp_powers *", {"start": 0, "root": 1})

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
        self._input_names = list(inputs.fields)
        names = _c_names(self._input_names)
        structs = [
            {"name": name, **fields} for name, fields in zip(names, inputs.fields.values())
        ]
        named = ffi.new(f"{inputs.struct}[]", structs)

        def call(request: object, why: object) -> int:
            return function(*first_arguments, self._powers, request, named, len(names), why)

        self._call(call, watch)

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
        self, call: Callable[[object, object], int], watch: object = ffi.NULL
    ) -> None:
        """Gives `call` a `fastexp_request` and a `fastexp_why`, and raises its refusal."""
        data = _c_text(self.formula + self.definitions)
        # A field does not keep its string alive, so each string needs a variable.
        c_text = ffi.new("char[]", data)
        c_variables = ffi.new("char[]", _c_text(self.variables))
        c_at = ffi.new("char[]", _c_text(self.at))
        fields = {
            "size": ffi.sizeof("fastexp_request"),
            "text": c_text,
            "n": self.n,
            "columns": self.columns,
            "first": self.first,
            "variables": c_variables,
            "at": c_at,
            "flags": self.flags,
            "watch": watch,
        }
        request = ffi.new("fastexp_request *", fields)
        why = ffi.new("fastexp_why *")

        status = call(request, why)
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
        names = _c_names(input_names)
        pointers = ffi.new("char *[]", names)

        def call(request: object, why: object) -> int:
            return int(lib.fastexp_variables(out, size, request, pointers, len(names), why))

        self._call(call)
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
        root = self._powers.root
        powers = [Fraction(start + k, root) for k in range(self.n + 1)]
        variables = self.variable_names(self._input_names)
        return Series(terms, powers, variables, self.at)
