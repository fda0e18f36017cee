"""A result with the powers that its terms belong to."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic, TypeVar

from ._sequences import is_row

Terms = TypeVar("Terms", bound=Any)
_INFINITY = "inf", "infinity", "oo", "∞"
# The most terms that a notebook shows.
_SHOWN = 30


class Series(Generic[Terms]):
    """`terms[k]` belongs to the power `powers[k]` of x - a, or at infinity of 1/x.
    SymPy reads its `str`, and a notebook shows it as a formula."""

    def __init__(
        self, terms: Terms, powers: list[Fraction], variables: list[str], at: str
    ) -> None:
        """The last of the `powers` is the first that is left out."""
        self.terms, self.powers, self._end = terms, powers[:-1], powers[-1]
        self.variables = variables
        """The name of the variable, and with columns that of the second one."""
        at = at.strip()
        self._is_at_infinity = at.lower().lstrip("+-\u2212 ") in _INFINITY
        self._at = at or "0"
        if self._is_at_infinity:
            self._at = "-oo" if at[0] in "-\u2212" else "oo"

    def _power(self, exponent: Fraction) -> str:
        x = self.variables[0]
        if self._is_at_infinity:
            return _power(x, -exponent)
        return _power(x if self._at == "0" else f"({x} - {_enclosed(self._at)})", exponent)

    def _coefficient(self, term: Any) -> str:  # noqa: ANN401
        if not is_row(term):
            return _number(term)
        y, width = self.variables[1], Fraction(len(term))
        parts = ((_number(c), _power(y, Fraction(j))) for j, c in enumerate(term))
        return f"({_sum(parts, f'O({_power(y, width)})')})"

    def _written(self, count: int, point: str) -> str:
        powers = map(self._power, self.powers[:count])
        end = self._power([*self.powers, self._end][min(count, len(self.powers))])
        return _sum(zip(map(self._coefficient, self.terms), powers), f"O({end}{point})")

    def __str__(self) -> str:
        is_plain = self._at == "0" and self._end != 0
        point = "" if is_plain else f", ({self.variables[0]}, {self._at})"
        return self._written(len(self.powers), point)

    def __repr__(self) -> str:
        return str(self)

    def _repr_latex_(self) -> str:
        formula = re.sub(r"\*\*(?:\((.*?)\)|(\d+))", r"^{\1\2}", self._written(_SHOWN, ""))
        formula = re.sub(r"(?<=\d)[eE]\+?(-?\d+)", r"\\cdot 10^{\1}", formula)
        formula = re.sub(r"(\d+)/(\d+)(?![^{]*})", r"\\frac{\1}{\2}", formula)
        return "$" + formula.replace("*", r"\,").replace("pi", r"\pi ") + "$"


def _enclosed(text: str) -> str:
    return f"({text})" if "+" in text or "-" in text else text


def _power(base: str, exponent: Fraction) -> str:
    if exponent in (0, 1):
        return base if exponent else "1"
    is_plain = exponent > 0 and exponent.denominator == 1
    return f"{base}**{exponent}" if is_plain else f"{base}**({exponent})"


def _number(x: Any) -> str:  # noqa: ANN401
    if x == 0:
        return "0"
    if isinstance(x, (int, Fraction)):
        # Python refuses to print a long integer, but not a long Decimal.
        above = str(Decimal(x.numerator))
        return above if x.denominator == 1 else f"{above}/{Decimal(x.denominator)}"
    return f"({x.real} + {x.imag}*I)" if isinstance(x, complex) else str(x)


def _sum(parts: Iterable[tuple[str, str]], end: str) -> str:
    """Of coefficients times powers."""
    products = [
        c if power == "1" else c[:-1] + power if c in ("1", "-1") else f"{c}*{power}"
        for c, power in parts
        if c != "0"
    ]
    return " + ".join([*products, end]).replace("+ -", "- ")
