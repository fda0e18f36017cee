"""The functions of `Context` for the other kinds of number, each as its formula."""

from __future__ import annotations

import abc
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from ._integers import Options
from ._library import Error, Status, length
from ._sequences import Items, Length, items, radicand, shared_length

if TYPE_CHECKING:
    from typing_extensions import Unpack

Series = Iterable[Any]
Result = TypeVar("Result")


class ByFormula(abc.ABC, Generic[Result]):
    @abc.abstractmethod
    def _evaluate(
        self,
        text: object,
        n: int,
        inputs: Mapping[str, object],
        options: Options,
    ) -> Result: ...

    def _apply(
        self,
        name: str,
        text: str,
        n: Length,
        options: Options,
        series: Mapping[str, Series],
        constant: tuple[str, str] | None = None,
        **numbers: object,
    ) -> Result:
        """`constant` is one of the `series`, and what its constant term has to be."""
        if len(series) > 1:
            n = shared_length(n, *series.values())
        read = {key: items(terms, n) for key, terms in series.items()}
        count = length(n, max(map(len, read.values()), default=0))
        # A series of one term would be read as a number.
        inputs: dict[str, object] = {
            key: terms[:count] if min(count, len(terms)) > 1 else [*terms[:count], 0, 0]
            for key, terms in read.items()
        }
        if constant and count:
            _check_constant(name, constant, read[constant[0]])
        try:
            return self._evaluate(text, count, {**inputs, **numbers}, options)
        except Error as error:
            raise Error(error.status, f"In {name}: {error.cause}") from None

    def add(
        self, a: Series, b: Series, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """a + b."""
        return self._apply("add", "a + b", n, options, {"a": a, "b": b})

    def sub(
        self, a: Series, b: Series, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """a - b."""
        return self._apply("sub", "a - b", n, options, {"a": a, "b": b})

    def neg(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """-a."""
        return self._apply("neg", "-a", n, options, {"a": a})

    def scale(
        self, a: Series, c: object, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """a times the number c."""
        return self._apply("scale", "c*a", n, options, {"a": a}, c=[c])

    def exp_expinv(
        self, h: Series, n: Length = None, **options: Unpack[Options]
    ) -> tuple[Result, Result]:
        """exp(h) and exp(-h)."""
        series = {"h": items(h, n)}
        f, g = (self._apply("exp_expinv", f"exp({s}h)", n, options, series) for s in "+-")
        return f, g

    def sqrt(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """The square root of a, whose lowest term is positive."""
        terms = radicand(a, n)
        count = length(n, len(terms))
        order = next((k for k, x in enumerate(terms[: 2 * count]) if x != 0), 0)
        read = terms[: count + (order + 1) // 2]
        return self._apply("sqrt", "sqrt(a)", count, options, {}, a=read)

    def compose(
        self, a: Series, b: Series, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """a(b(x)), for b[0] = 0."""
        return self._apply("compose", "a(b)", n, options, {"a": a, "b": b}, ("b", "0"))

    def revert(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """The b with a(b(x)) = x, for a[0] = 0 and an a[1] that is not."""
        terms = items(a, n)
        text = "revert(a)" if length(n, len(terms)) > 1 else "0"
        return self._apply("revert", text, n, options, {"a": terms}, ("a", "0"))

    def solve_ode(
        self, a: Series, b: Series, y0: object, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """The y with y' = ay + b and y(0) = y0."""
        text = "y' = a*y + b; y(0) = c"
        return self._apply("solve_ode", text, n, options, {"a": a, "b": b}, c=[y0])

    def poly_from_power_sums(
        self, p: Series, n: Length = None, **options: Unpack[Options]
    ) -> Result:
        """The monic polynomial of degree n - 1 whose roots have the power sums p.
        p[0] is ignored."""
        text = "exp(-integral((p - p[0])/x))"
        reverse: Any = self._apply("poly_from_power_sums", text, n, options, {"p": p})
        return cast(Result, reverse[::-1].copy())

    def power_sums(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """The power sums of the roots of the polynomial a, whose last term is not 0."""
        reverse = items(a, None)[::-1]
        if not len(reverse) or reverse[0] == 0:
            cause = "In power_sums, the last coefficient of a must not be 0, but it is."
            raise Error(Status.NOT_INVERTIBLE, cause)
        text = f"{len(reverse) - 1} - x*a'/a"
        return self._apply("power_sums", text, n, options, {"a": reverse})

    def sin(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """sin(a)."""
        return self._apply("sin", "sin(a)", n, options, {"a": a})

    def cos(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """cos(a)."""
        return self._apply("cos", "cos(a)", n, options, {"a": a})

    def tan(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """tan(a)."""
        return self._apply("tan", "tan(a)", n, options, {"a": a})

    def sinh(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """sinh(a)."""
        return self._apply("sinh", "sinh(a)", n, options, {"a": a})

    def cosh(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """cosh(a)."""
        return self._apply("cosh", "cosh(a)", n, options, {"a": a})

    def tanh(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """tanh(a)."""
        return self._apply("tanh", "tanh(a)", n, options, {"a": a})

    def asin(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """asin(a)."""
        return self._apply("asin", "asin(a)", n, options, {"a": a})

    def atan(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """atan(a)."""
        return self._apply("atan", "atan(a)", n, options, {"a": a})

    def asinh(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """asinh(a)."""
        return self._apply("asinh", "asinh(a)", n, options, {"a": a})

    def atanh(self, a: Series, n: Length = None, **options: Unpack[Options]) -> Result:
        """atanh(a)."""
        return self._apply("atanh", "atanh(a)", n, options, {"a": a})


def _check_constant(function: str, constant: tuple[str, str], terms: Items) -> None:
    (name, needed), first = constant, terms[0] if len(terms) else 0
    if not {"0": first == 0, "1": first == 1, "other than 0": first != 0}[needed]:
        cause = f"the constant term of {name} must be {needed}, but it is {first}"
        raise Error(Status.CONSTANT_TERM, f"In {function}, {cause}.")
