"""The functions of `Context` for the other kinds of number, each as its formula."""

from __future__ import annotations

import abc
import operator
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar, cast

from ._integers import Options
from ._library import Error, Status, length
from ._numbers import Residue
from ._sequences import Items, Length, items, radicand, shared_length, valuation
from ._termwise import Operation

if TYPE_CHECKING:
    from typing_extensions import Unpack

Coefficients = Iterable[Any]
Result = TypeVar("Result")
# These functions work on each term by itself. Each has an operator and a formula.
_TERMWISE: dict[str, tuple[Operation, str]] = {
    "add": (operator.add, "a + b"),
    "sub": (operator.sub, "a - b"),
    "neg": (operator.neg, "-a"),
    "scale": (operator.mul, "c*a"),
}


class ConstantTerm(NamedTuple):
    """A condition on the constant term of one input."""

    series: str
    must_be: Literal["0", "1", "other than 0"]

    def check(self, function: str, terms: Items) -> None:
        """Refuses the terms in the words that the functions on arrays use."""
        constant = terms[0] if len(terms) else 0
        if isinstance(constant, Residue):
            return  # The conversion of the terms refuses it, with a better message.
        if self.must_be == "other than 0":
            holds = constant != 0
        else:
            holds = constant == int(self.must_be)
        if not holds:
            condition = f"the constant term of {self.series} must be {self.must_be}"
            cause = f"In {function}, {condition}, but it is {constant}."
            raise Error(Status.CONSTANT_TERM, cause)


def _truncated(terms: Items, count: int) -> Items:
    """Returns the first `count` terms as an input of a formula."""
    front = terms[:count]
    # An input of one term would be read as a number.
    return front if len(front) > 1 else [*front, 0, 0]


def _read(series: Mapping[str, Coefficients], n: Length) -> tuple[dict[str, Items], int]:
    """Returns the terms of each series, and n, which by default is the longest length."""
    if len(series) > 1:
        n = shared_length(n, *series.values())
    terms_of = {}
    longest = 0
    for key, a in series.items():
        terms = items(a, n)
        terms_of[key] = terms
        longest = max(longest, len(terms))
    return terms_of, length(n, longest)


class ByFormula(abc.ABC, Generic[Result]):
    """The functions on arrays, for a kind of number that can evaluate a formula."""

    @abc.abstractmethod
    def _evaluate(
        self,
        text: object,
        n: int,
        inputs: Mapping[str, object],
        options: Options,
    ) -> Result:
        """Returns n terms of a formula."""

    @abc.abstractmethod
    def _combine(
        self, operation: Operation, series: list[Items], factor: Items, n: int
    ) -> Result | None:
        """Returns n terms of a sum or a multiple, or `None` if that needs the formula."""

    def _apply(
        self,
        name: str,
        text: str,
        n: Length,
        options: Options,
        series: Mapping[str, Coefficients],
        constant: ConstantTerm | None = None,
        **whole_inputs: object,
    ) -> Result:
        """Computes the function `name` as the formula `text`.

        The `series` are cut to n terms, and give n its default. The `whole_inputs` are
        passed as they are.
        """
        terms_of, count = _read(series, n)
        if constant and count:
            constant.check(name, terms_of[constant.series])
        return self._apply_to_terms(name, text, count, options, terms_of, **whole_inputs)

    def _apply_to_terms(
        self,
        name: str,
        text: str,
        n: int,
        options: Options,
        series: Mapping[str, Items],
        **whole_inputs: object,
    ) -> Result:
        """Does what `_apply` does, for series that have been read and checked."""
        inputs: dict[str, object] = {key: _truncated(a, n) for key, a in series.items()}
        inputs.update(whole_inputs)
        try:
            return self._evaluate(text, n, inputs, options)
        except Error as error:
            # The caller has not written the text, so the message leaves it out.
            raise Error(error.status, f"In {name}: {error.cause}") from None

    def _apply_termwise(
        self,
        name: str,
        n: Length,
        options: Options,
        series: Mapping[str, Coefficients],
        factor: Items,
    ) -> Result:
        """Computes a function of `_TERMWISE`. The `factor` holds one number or none."""
        operation, text = _TERMWISE[name]
        terms_of, count = _read(series, n)
        # Only the library can limit its memory and report its progress.
        if not options:
            fronts = [a if len(a) <= count else a[:count] for a in terms_of.values()]
            result = self._combine(operation, fronts, factor, count)
            if result is not None:
                return result
        factors = {"c": factor} if len(factor) else {}
        return self._apply_to_terms(name, text, count, options, terms_of, **factors)

    def add(
        self, a: Coefficients, b: Coefficients, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """a + b."""
        return self._apply_termwise("add", n, options, {"a": a, "b": b}, [])

    def sub(
        self, a: Coefficients, b: Coefficients, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """a - b."""
        return self._apply_termwise("sub", n, options, {"a": a, "b": b}, [])

    def neg(self, a: Coefficients, n: Length = None, **options: Unpack[Options]) -> Result:
        """-a."""
        return self._apply_termwise("neg", n, options, {"a": a}, [])

    def scale(
        self, a: Coefficients, c: object, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """a times the number c."""
        return self._apply_termwise("scale", n, options, {"a": a}, items([c], None))

    def exp_expinv(
        self, h: Coefficients, n: Length = None, **options: Unpack[Options]
    ) -> tuple[Result, Result]:
        """exp(h) and exp(-h)."""
        series = {"h": items(h, n)}
        exponential = self._apply("exp_expinv", "exp(+h)", n, options, series)
        inverse = self._apply("exp_expinv", "exp(-h)", n, options, series)
        return exponential, inverse

    def sqrt(self, a: Coefficients, n: Length = None, **options: Unpack[Options]) -> Result:
        """The square root of a, whose lowest term is positive."""
        terms = radicand(a, n)
        count = length(n, len(terms))
        # The root of a series of valuation v depends on count + v/2 terms. Rounding up
        # keeps the first term of an odd v, for the library to refuse.
        order = valuation(terms[: 2 * count], default=0)
        needed = terms[: count + (order + 1) // 2]
        return self._apply("sqrt", "sqrt(a)", count, options, {}, a=needed)

    def compose(
        self, a: Coefficients, b: Coefficients, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """a(b(x)), for b[0] = 0."""
        constant = ConstantTerm("b", must_be="0")
        return self._apply("compose", "a(b)", n, options, {"a": a, "b": b}, constant)

    def revert(
        self, a: Coefficients, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """The b with a(b(x)) = x, for a[0] = 0 and an a[1] that is not 0."""
        terms = items(a, n)
        text = "revert(a)" if length(n, len(terms)) > 1 else "0"
        constant = ConstantTerm("a", must_be="0")
        return self._apply("revert", text, n, options, {"a": terms}, constant)

    def solve_ode(
        self,
        a: Coefficients,
        b: Coefficients,
        y0: object,
        n: Length = None,
        **options: Unpack[Options],
    ) -> Result:
        """The y with y' = ay + b and y(0) = y0."""
        text = "y' = a*y + b; y(0) = c"
        return self._apply("solve_ode", text, n, options, {"a": a, "b": b}, c=[y0])

    def poly_from_power_sums(
        self, p: Coefficients, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """The monic polynomial of degree n - 1 whose roots have the power sums p.
        p[0] is ignored."""
        # By Newton's identities, this is the polynomial with its terms in reverse order.
        text = "exp(-integral((p - p[0])/x))"
        reverse: Any = self._apply("poly_from_power_sums", text, n, options, {"p": p})
        return cast(Result, reverse[::-1].copy())

    def power_sums(
        self, a: Coefficients, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """The power sums of the roots of the polynomial a, whose last term is not 0."""
        reverse = items(a, None)[::-1]
        if not len(reverse) or reverse[0] == 0:
            cause = "In power_sums, the last coefficient of a must not be 0, but it is."
            raise Error(Status.NOT_INVERTIBLE, cause)
        degree = len(reverse) - 1
        text = f"{degree} - x*a'/a"
        return self._apply("power_sums", text, n, options, {"a": reverse})

    def sin(self, a: Coefficients, n: Length = None, **options: Unpack[Options]) -> Result:
        """sin(a)."""
        return self._apply("sin", "sin(a)", n, options, {"a": a})

    def cos(self, a: Coefficients, n: Length = None, **options: Unpack[Options]) -> Result:
        """cos(a)."""
        return self._apply("cos", "cos(a)", n, options, {"a": a})

    def tan(self, a: Coefficients, n: Length = None, **options: Unpack[Options]) -> Result:
        """tan(a)."""
        return self._apply("tan", "tan(a)", n, options, {"a": a})

    def sinh(self, a: Coefficients, n: Length = None, **options: Unpack[Options]) -> Result:
        """sinh(a)."""
        return self._apply("sinh", "sinh(a)", n, options, {"a": a})

    def cosh(self, a: Coefficients, n: Length = None, **options: Unpack[Options]) -> Result:
        """cosh(a)."""
        return self._apply("cosh", "cosh(a)", n, options, {"a": a})

    def tanh(self, a: Coefficients, n: Length = None, **options: Unpack[Options]) -> Result:
        """tanh(a)."""
        return self._apply("tanh", "tanh(a)", n, options, {"a": a})

    def asin(self, a: Coefficients, n: Length = None, **options: Unpack[Options]) -> Result:
        """asin(a)."""
        return self._apply("asin", "asin(a)", n, options, {"a": a})

    def atan(self, a: Coefficients, n: Length = None, **options: Unpack[Options]) -> Result:
        """atan(a)."""
        return self._apply("atan", "atan(a)", n, options, {"a": a})

    def asinh(
        self, a: Coefficients, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """asinh(a)."""
        return self._apply("asinh", "asinh(a)", n, options, {"a": a})

    def atanh(
        self, a: Coefficients, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """atanh(a)."""
        return self._apply("atanh", "atanh(a)", n, options, {"a": a})
