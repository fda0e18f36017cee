"""A result with the powers that its terms belong to."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, TypeVar

from ._library import lib
from ._sequences import is_row

Terms = TypeVar("Terms", bound=Any)
# The most terms that a notebook shows.
_MAX_SHOWN = 30

# These find what LaTeX writes differently: x**(-1) or x**2, the e-5 of 1e-5, and a
# fraction outside the braces of an exponent.
_EXPONENT = re.compile(r"\*\*(?:\((.*?)\)|(\d+))")
_POWER_OF_TEN = re.compile(r"(?<=\d)[eE]\+?(-?\d+)")
_FRACTION = re.compile(r"(\d+)/(\d+)(?![^{]*})")


class Series(Generic[Terms]):
    """`terms[k]` belongs to the power `powers[k]` of x - a, or at infinity of 1/x.
    SymPy reads its `str`, and a notebook shows it as a formula."""

    def __init__(
        self, terms: Terms, numerators: range, root: int, variables: list[str], at: str
    ) -> None:
        """The powers of the terms are the `numerators` over the `root`."""
        self.terms = terms
        self._numerators = numerators
        self._root = root
        self._end = Fraction(numerators.stop, root)
        self.variables = variables
        """The name of the variable, and with columns the name of the second one."""

        infinity_sign = lib.fastexp_expand_infinity(at.encode(errors="replace"))
        self._is_at_infinity = infinity_sign != 0
        if self._is_at_infinity:
            self._at = "-oo" if infinity_sign < 0 else "oo"
        else:
            self._at = at.strip() or "0"

    @cached_property
    def powers(self) -> list[Fraction]:
        """The power that each term belongs to."""
        return [Fraction(numerator, self._root) for numerator in self._numerators]

    def _monomial(self, exponent: Fraction) -> str:
        """Writes a power of x - a, or at infinity of 1/x."""
        x = self.variables[0]
        if self._is_at_infinity:
            return _power(x, -exponent)
        base = x if self._at == "0" else f"({x} - {_enclosed(self._at)})"
        return _power(base, exponent)

    def _coefficient(self, term: Any) -> str:  # noqa: ANN401
        """Writes a number, or a row as a series in the second variable."""
        if not is_row(term):
            return _number(term)
        y = self.variables[1]
        coefficients = map(_number, term)
        monomials = (_power(y, Fraction(j)) for j in range(len(term)))
        big_o = f"O({_power(y, Fraction(len(term)))})"
        return f"({_sum(coefficients, monomials, big_o)})"

    def _written(self, count: int, point: str) -> str:
        """Writes up to `count` terms, and a big O that ends with the text `point`."""
        coefficients = map(self._coefficient, self.terms)
        monomials = map(self._monomial, self.powers[:count])
        end = self.powers[count] if count < len(self.powers) else self._end
        return _sum(coefficients, monomials, f"O({self._monomial(end)}{point})")

    def __str__(self) -> str:
        # SymPy has to be told the variable of O(1), and any point but 0.
        is_plain = self._at == "0" and self._end != 0
        point = "" if is_plain else f", ({self.variables[0]}, {self._at})"
        return self._written(len(self.powers), point)

    def __repr__(self) -> str:
        return str(self)

    def _repr_latex_(self) -> str:
        latex = self._written(_MAX_SHOWN, "")
        latex = _EXPONENT.sub(r"^{\1\2}", latex)
        latex = _POWER_OF_TEN.sub(r"\\cdot 10^{\1}", latex)
        latex = _FRACTION.sub(r"\\frac{\1}{\2}", latex)
        latex = latex.replace("*", r"\,")
        latex = latex.replace("pi", r"\pi ")
        return f"${latex}$"


def _enclosed(text: str) -> str:
    """Puts a text in brackets if it may have a sign, so that it can be subtracted."""
    # Any character but these may be a sign, in one of its many forms.
    return text if re.fullmatch(r"[\w*/^().,! ]*", text) else f"({text})"


def _power(base: str, exponent: Fraction) -> str:
    if exponent == 0:
        return "1"
    if exponent == 1:
        return base
    if exponent > 0 and exponent.denominator == 1:
        return f"{base}**{exponent}"
    return f"{base}**({exponent})"


def _number(x: Any) -> str:  # noqa: ANN401
    if x == 0:
        return "0"
    if isinstance(x, (int, Fraction)):
        # Python refuses to print a long integer, but not a long Decimal.
        numerator = str(Decimal(x.numerator))
        return numerator if x.denominator == 1 else f"{numerator}/{Decimal(x.denominator)}"
    if isinstance(x, complex):
        return f"({x.real} + {x.imag}*I)"
    return str(x)


def _product(coefficient: str, monomial: str) -> str:
    if monomial == "1":
        return coefficient
    if coefficient == "1":
        return monomial
    if coefficient == "-1":
        return f"-{monomial}"
    return f"{coefficient}*{monomial}"


def _sum(coefficients: Iterable[str], monomials: Iterable[str], big_o: str) -> str:
    """Writes the sum of the terms that are not 0, and then the big O."""
    terms = [
        _product(coefficient, monomial)
        for coefficient, monomial in zip(coefficients, monomials)
        if coefficient != "0"
    ]
    return " + ".join([*terms, big_o]).replace("+ -", "- ")
