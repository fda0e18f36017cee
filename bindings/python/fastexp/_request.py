"""What is asked of a formula, in any kind of number."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, SupportsIndex, TypedDict, TypeVar

import numpy as np

from ._library import MAX_LEN, Error, Status, exception, ffi, length, lib, text, word
from ._series import Series

Terms = TypeVar("Terms", bound=Any)
Item = TypeVar("Item")


class Keywords(TypedDict, total=False):
    """Those of every `formula` and `expand`."""

    egf: bool
    """Multiplies term k by k!."""
    first: SupportsIndex
    """Skips so many terms, or rows."""
    columns: SupportsIndex | None
    """Makes each term a row of so many terms in a second variable."""
    variables: object
    """Their names, such as "s" or "z,t"."""
    at: object
    """The point to expand at, such as "pi/2" or "inf"."""
    fast: bool
    """In doubles, takes one pass and does not look for terms that cancel."""
    progress: Callable[[float], object] | None
    """Is called now and then with the share that is done."""


def _written(value: Any, separator: str) -> str:  # noqa: ANN401
    # Their text lacks digits, or the modulus.
    if (
        isinstance(value, np.poly1d)
        or hasattr(value, "mapparms")
        or hasattr(value, "modulus")
    ):
        kind = type(value).__name__
        raise TypeError(f"a {kind} is no formula: pass it among the inputs")
    if isinstance(value, (list, tuple)):
        return separator.join(_written(part, separator) for part in value)
    return "" if value is None else str(_with_all_digits(value))


def _with_all_digits(value: Any) -> object:  # noqa: ANN401
    """SymPy and mpmath print only 15 of the digits of a double."""
    if hasattr(value, "xreplace"):
        sympy = sys.modules["sympy"]
        doubles = (x for x in value.atoms(sympy.Float) if x == sympy.Float(float(x)))
        return value.xreplace({x: sympy.Rational(repr(float(x))) for x in doubles})
    return float(value) if hasattr(value, "_mpf_") and value == float(value) else value


def _c_text(string: str) -> bytes:
    """A zero byte would end the text early."""
    return string.replace("\0", "\ufffd").encode(errors="replace")


class Request:
    def __init__(
        self, formula: object, n: SupportsIndex, has_powers: bool, keywords: Keywords
    ) -> None:
        for name in keywords.keys() - Keywords.__annotations__.keys():
            raise TypeError(f"got an unexpected keyword argument {name!r}")
        self.formula, self.n = _written(formula, "; ") or str(formula), length(n, 0)
        self.first = word(keywords.get("first", 0), "first")
        self.columns = word(keywords.get("columns") or 0, "columns")
        self.variables = _written(keywords.get("variables"), ",")
        self.at = _written(keywords.get("at"), "")
        self.definitions = ""
        """Further lines of the text, which the caller has not written."""
        self._input_names: list[object] = []
        self.progress = keywords.get("progress")
        self.flags: int = lib.FASTEXP_FORMULA_EGF * bool(keywords.get("egf"))
        self.flags |= lib.FASTEXP_FORMULA_FAST * bool(keywords.get("fast"))
        self.shape = (self.n, self.columns) if self.columns else (self.n,)
        self.size = self.n * (self.columns or 1)
        if max(self.size, self.columns) > MAX_LEN:
            raise Error(Status.TOO_LONG)
        self._powers = ffi.new("fastexp_powers *", (0, 1)) if has_powers else ffi.NULL

    def run(
        self,
        kind: str,
        front: Sequence[object],
        inputs: tuple[str, Mapping[str, tuple[object, ...]]],
        watch: object = ffi.NULL,
    ) -> None:
        """Calls the function for a kind of number, whose arguments start with `front`.
        The `inputs` come with the ending of their C type."""
        for name in inputs[1]:
            if not isinstance(name, str) or not name.isidentifier():
                raise ValueError(
                    f"the name of an input must be an identifier, not {name!r}"
                )
        self._input_names = [ffi.new("char[]", name.encode()) for name in inputs[1]]
        fields = [
            (name, *rest) for name, rest in zip(self._input_names, inputs[1].values())
        ]
        named = ffi.new(f"fastexp_named_{inputs[0]}[]", fields)
        function = getattr(lib, f"fastexp_expand_{kind}")
        self._ask(
            lambda request, why: function(
                *front, self._powers, request, named, len(fields), why
            ),
            watch,
        )

    def _ask(self, call: Callable[[object, object], int], watch: object = ffi.NULL) -> None:
        """Gives `call` the C request and room for a refusal, and raises that."""
        data = _c_text(self.formula + self.definitions)
        why = ffi.new("fastexp_why *")
        texts = [
            ffi.new("char[]", x) for x in (data, _c_text(self.variables), _c_text(self.at))
        ]
        request = ffi.new("fastexp_request *", {"size": ffi.sizeof("fastexp_request")})
        request.text, request.variables, request.at = texts
        request.n, request.columns, request.first = self.n, self.columns, self.first
        request.flags, request.watch = self.flags, watch
        if status := call(request, why):
            start, stop = (
                len(data[:end].decode(errors="replace")) for end in (why.start, why.end)
            )
            place = slice(start, stop) if 0 < stop <= len(self.formula) else None
            raise exception(Error(status, text(why.text), self.formula, place))

    def _variable_names(self) -> list[str]:
        """After `run`."""
        out = ffi.new("char[]", len(_c_text(self.formula + self.variables)) + 8)
        names = ffi.new("char *[]", self._input_names)
        self._ask(
            lambda request, why: lib.fastexp_variables(
                out, len(out), request, names, len(names), why
            )
        )
        return text(out).split(",")

    def rows(self, numbers: list[Item]) -> list[Any]:
        """The numbers as they are, or with columns a list of rows."""
        starts = range(0, self.size, self.columns or 1)
        return [numbers[k : k + self.columns] for k in starts] if self.columns else numbers

    def series(self, terms: Terms) -> Series[Terms]:
        """After `run`."""
        start, root = self._powers.start + self.first, self._powers.root
        powers = [Fraction(start + k, root) for k in range(self.n + 1)]
        return Series(
            terms, powers, self._variable_names() if self.n else ["x", "y"], self.at
        )
