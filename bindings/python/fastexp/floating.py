"""Series of real or complex doubles, with every coefficient accurate.

Each coefficient is right to 1e-10 of itself, however far out in a tail and whatever
cancels, or the call raises. An `int`, `Fraction` or `Decimal` counts as the exact number
that it is. Results are `float64`, or `complex128` if an input is complex.
The functions of this module share one `Context`, which keeps its scratch memory.

>>> print(f"{exp([-5.0, 5.0], 200)[199]:.9e}")
2.126668552e-236
"""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsFloat, SupportsIndex, Union

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _termwise
from ._arrays import COMPLEX128, FLOAT64, doubles, is_complex, rounded
from ._big_o import within_precision
from ._by_formula import ByFormula, ConstantTerm
from ._handle import Handle
from ._inputs import NamedInputs, array_inputs, fraction_inputs
from ._integers import Options
from ._library import Error, Status, check, ffi, length, lib, word
from ._request import Keywords, Request
from ._sequences import Items, Length, as_series, product_length, shared_length
from ._series import Series

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "Context",
    "add",
    "asin",
    "asinh",
    "atan",
    "atanh",
    "compose",
    "cos",
    "cosh",
    "div",
    "euler_transform",
    "exp",
    "exp_expinv",
    "exp_ln",
    "expand",
    "formula",
    "inv",
    "inverse_euler_transform",
    "log",
    "mul",
    "neg",
    "poly_from_power_sums",
    "pow",
    "power_sums",
    "revert",
    "scale",
    "sin",
    "sinh",
    "solve_ode",
    "sqrt",
    "sub",
    "tan",
    "tanh",
]

Coefficients = Iterable[Union[complex, SupportsFloat]]
Doubles = NDArray[Any]
_DOUBLES = ffi.typeof("double[]")
_pointer = ffi.from_buffer
# A function on arrays runs as its formula if doubles would round an input.
_FORMULAS = {
    "exp": "exp(a)",
    "mul": "a*b",
    "inv": "1/a",
    "div": "a/b",
    "log": "log(a)",
    "pow": "a^p",
}
# A pair of brackets with no other bracket inside.
_INNERMOST_BRACKETS = re.compile(r"[([{][^][(){}]*[])}]")


def _ratio(x: float | Fraction) -> tuple[int, int]:
    """Returns the numerator and the denominator of a finite number."""
    if isinstance(x, float) and not math.isfinite(x):
        raise Error(Status.NOT_FINITE, f"Each coefficient must be finite, but one is {x}.")
    return x.as_integer_ratio()


def _without_brackets(text: str) -> str:
    """Removes all brackets from a text, and what they enclose."""
    while _INNERMOST_BRACKETS.search(text):
        text = _INNERMOST_BRACKETS.sub("", text)
    return text


def _check_result_is_named(request: Request, inputs: Collection[str]) -> None:
    """Refuses a text whose result might change when definitions are added.

    The result of an equation is its first unknown, and a definition turns an input into an
    unknown. So a text that starts with an equation has to start with its result.
    """
    statements = re.split(r"[;\n]", request.formula.strip())
    first = _without_brackets(statements[0])
    if "=" not in first:
        return
    head = re.match(r"(?P<name>\w+)'*\s*=", first)
    if head:
        name = head["name"]
        if name not in inputs and name not in request.variable_names(inputs):
            return
    raise ValueError(
        "with both complex inputs and fractions, name the result first, as in 'A; …'"
    )


def _as_fractions(request: Request, arrays: Mapping[str, Doubles]) -> NamedInputs:
    """Lays out the inputs as fractions.

    Fractions are real, so a complex input is passed as its two parts, and the request gets
    a definition that joins them.
    """
    # The check below is about the caller's text, without the definitions of an earlier run.
    request.definitions = ""
    definitions = ""
    real_inputs: dict[str, object] = {}
    for name, array in arrays.items():
        terms = array.tolist()
        if is_complex(array):
            _check_result_is_named(request, arrays)
            real_inputs[f"{name}RealPart"] = [x.real for x in terms]
            real_inputs[f"{name}ImaginaryPart"] = [x.imag for x in terms]
            # The imaginary unit is spelt out, since an input may be called I.
            definitions += f"\n{name} = {name}RealPart + (-1)^(1/2)*{name}ImaginaryPart"
        else:
            real_inputs[name] = terms
    request.definitions = definitions
    return fraction_inputs(real_inputs, _ratio)


def _is_about_imaginary_unit(error: Error) -> bool:
    """Returns whether the place of an error is the constant I."""
    if error.place is None:
        return False
    return error.formula[error.place].strip("()[]{} ") == "I"


def _moebius(count: int) -> Doubles:
    """Returns the Möbius function at 0 to count - 1, for a count of 2 or more."""
    values = np.zeros(count)
    values[1] = 1
    # The values at the divisors of a number above 1 add up to 0.
    for k in range(1, count // 2 + 1):
        values[2 * k :: k] -= values[k]
    return values


class Context(Handle, ByFormula[Doubles]):
    """The functions of this module, with scratch memory and a limit of their own.

    With `fast` they round their inputs, take one pass, and do not look for terms that
    cancel. `formula` and `expand` ignore this setting, and have their own keyword `fast`.
    """

    def __init__(self, *, memory_limit: SupportsIndex = 0, fast: bool = False) -> None:
        limit = word(memory_limit, "memory_limit")
        super().__init__({"memory_limit": limit, "fast": bool(fast)})

    @property
    def fast(self) -> bool:
        """Whether the functions on arrays take one pass without a check."""
        return bool(self._settings.get("fast"))

    @fast.setter
    def fast(self, value: bool) -> None:
        self._change(fast=bool(value))

    def _open(self, settings: dict[str, Any]) -> object:
        slot = ffi.new("fastexp_float_ctx **")
        check(lib.fastexp_float_ctx_new(slot, 0))
        native = ffi.gc(slot[0], lib.fastexp_float_ctx_free)
        check(lib.fastexp_float_ctx_set_memory_limit(native, settings["memory_limit"]))
        check(lib.fastexp_float_ctx_set_fast(native, settings.get("fast", False)))
        return native

    def _run(self, name: str, n: int, inputs: list[Doubles], *scalars: float) -> Doubles:
        """Calls the real or the complex C function `name`, on one or two inputs."""
        kinds = inputs[0].dtype.kind + inputs[-1].dtype.kind
        if "O" in kinds:
            return self._run_unrounded(name, n, inputs, *scalars)
        out: Doubles
        if "c" in kinds:
            inputs = [array.astype(COMPLEX128, copy=False) for array in inputs]
            function = getattr(lib, f"fastexp_{name}_cf64")
            out = np.empty(n, COMPLEX128)
        else:
            function = getattr(lib, f"fastexp_{name}_f64")
            out = np.empty(n, FLOAT64)

        context = self._native or self._reopen()
        arguments = [context, _pointer(_DOUBLES, out), n]
        for array in inputs:
            arguments += [_pointer(_DOUBLES, array), len(array)]
        status = function(*arguments, *scalars)
        if status:
            check(status, lib.fastexp_float_ctx_why, context)
        return out

    def _run_unrounded(
        self, name: str, n: int, inputs: list[Doubles], *scalars: float | Fraction
    ) -> Doubles:
        """Does what `_run` does, where doubles would round an input or a scalar."""
        if self.fast:
            rounded_inputs = [rounded(array) for array in inputs]
            return self._run(name, n, rounded_inputs, *map(float, scalars))
        last_starts_with_zero = not inputs[-1][:1].any()
        if last_starts_with_zero:
            # A formula may cancel a power of x where the function on arrays refuses. One
            # term of the function on zeros raises that refusal, if there is one.
            zeros = [np.zeros(1)] * len(inputs)
            self._run(name, min(n, 1), zeros, *map(float, scalars))
        series = dict(zip(["a", "b"], inputs))
        exponent = dict(zip(["p"], scalars))
        return self._apply(name, _FORMULAS[name], n, {}, series, None, **exponent)

    def _unary(self, name: str, a: Coefficients, n: Length, *scalars: float) -> Doubles:
        array = doubles(a, n)
        count = length(n, len(array))
        return self._run(name, count, [array], *scalars)

    def _evaluate(
        self,
        text: object,
        n: int,
        inputs: Mapping[str, object],
        options: Options,
    ) -> Doubles:
        if options:
            raise TypeError(f"only exact functions take {', '.join(options)}")
        return self.formula(text, n, inputs=inputs, fast=self.fast)

    def _combine(
        self, operation: _termwise.Operation, series: list[Items], factor: Items, n: int
    ) -> Doubles | None:
        if self._is_closed:
            raise ValueError("the context is closed")
        return _termwise.of_doubles(operation, series, factor, n)

    def formula(
        self,
        text: object,
        n: SupportsIndex,
        *,
        inputs: Mapping[str, object] | None = None,
        dtype: DTypeLike | None = None,
        **keywords: Unpack[Keywords],
    ) -> Doubles:
        """The series of a formula or of equations, with each term right to 1e-10 of itself.
        It may call the `inputs` by name. It is complex if an input or the `dtype` is, or if
        it has the constant I. It takes the keywords of `fastexp.Context.formula`, and with
        `fast` it does not look for terms that cancel.

        >>> formula("(1 - p + p*x)^2", 3, inputs={"p": 0.25}).tolist()
        [0.5625, 0.375, 0.0625]
        """
        request = Request(text, n, keywords, has_powers=False)
        return within_precision(inputs, partial(self._fill, request, dtype))

    def expand(
        self,
        text: object,
        n: SupportsIndex,
        *,
        inputs: Mapping[str, object] | None = None,
        dtype: DTypeLike | None = None,
        **keywords: Unpack[Keywords],
    ) -> Series[Doubles]:
        """As `formula`, for a series that may have poles and branch points."""
        request = Request(text, n, keywords, has_powers=True)
        terms = within_precision(inputs, partial(self._fill, request, dtype))
        return request.series(terms)

    def _fill(
        self, request: Request, dtype: DTypeLike | None, inputs: Mapping[str, object]
    ) -> Doubles:
        """Returns the terms that a request asks for, as real or as complex doubles."""
        if np.dtype(dtype) not in (FLOAT64, COMPLEX128):
            raise TypeError(f"dtype must be float or complex, not {np.dtype(dtype)}")
        arrays = {name: doubles(as_series(a), None) for name, a in inputs.items()}
        if np.dtype(dtype) == COMPLEX128 or any(map(is_complex, arrays.values())):
            return self._fill_as(COMPLEX128, request, arrays)
        try:
            return self._fill_as(FLOAT64, request, arrays)
        except Error as error:
            if dtype is not None or not _is_about_imaginary_unit(error):
                raise
            return self._fill_as(COMPLEX128, request, arrays)

    def _fill_as(
        self, dtype: np.dtype[Any], request: Request, arrays: Mapping[str, Doubles]
    ) -> Doubles:
        is_real = dtype == FLOAT64
        has_fractions = any(array.dtype.kind == "O" for array in arrays.values())
        if has_fractions:
            function = (
                lib.fastexp_expand_f64_of_int if is_real else lib.fastexp_expand_cf64_of_int
            )
            named = _as_fractions(request, arrays)
        else:
            function = lib.fastexp_expand_f64 if is_real else lib.fastexp_expand_cf64
            converted = {name: a.astype(dtype, copy=False) for name, a in arrays.items()}
            named = array_inputs(converted, "fastexp_named_f64", _DOUBLES)
        out = np.empty(request.shape, dtype)
        context = self._native or self._reopen()
        request.run_watched(function, [context, _pointer(_DOUBLES, out)], named)
        return out

    def euler_transform(self, c: Coefficients, n: Length = None) -> Doubles:
        """The product of (1 - x**k)**-c[k], for c[0] = 0."""
        constant = ConstantTerm("c", must_be="0")
        return self._apply("euler_transform", "mset(c)", n, {}, {"c": c}, constant)

    def inverse_euler_transform(self, a: Coefficients, n: Length = None) -> Doubles:
        """The c whose Euler transform is a, for a[0] = 1."""
        array = doubles(a, n)
        # An input needs two terms to be a series, also when n is 0.
        mu = _moebius(length(n, len(array)) + 2)
        text = "sum(k>=1, mu[k]/k*L(x^k)); L = log(a)"
        constant = ConstantTerm("a", must_be="1")
        return self._apply(
            "inverse_euler_transform", text, n, {}, {"a": array}, constant, mu=mu
        )

    def exp(self, h: Coefficients | Iterable[Coefficients], n: Length = None) -> Doubles:
        """exp(h), or exp of each row of a matrix. exp(h[0]) need not be a double.

        >>> exp([0, 2j], 3).tolist() == [1, 2j, -2]
        True
        """
        array = doubles(h, n, max_ndim=2)
        count = length(n, array.shape[-1])
        if array.ndim == 1:
            return self._run("exp", count, [array])
        if array.dtype == FLOAT64 and len(array):
            return self._exp_of_real_rows(array, count)
        dtype = COMPLEX128 if is_complex(array) else FLOAT64
        out = np.empty((len(array), count), dtype)
        for result, row in zip(out, array):
            result[:] = self._run("exp", count, [row])
        return out

    def _exp_of_real_rows(self, rows: Doubles, n: int) -> Doubles:
        """Computes the exponentials of all rows of a real matrix in one call."""
        row_count, row_length = rows.shape
        out = np.empty((row_count, n), FLOAT64)
        context = self._native or self._reopen()
        results = _pointer(_DOUBLES, out)
        terms = _pointer(_DOUBLES, rows)
        status = lib.fastexp_exp_batch_f64(
            context, results, n, terms, row_length, row_count
        )
        check(status, lib.fastexp_float_ctx_why, context)
        return out

    def exp_ln(self, h: Coefficients, n: Length = None) -> Doubles:
        """The logarithm of each coefficient of exp(h), also beyond a double's range.
        h must be real, and not negative past h[0]. It is rounded to doubles.

        >>> round(float(exp_ln([-5, 5], 501)[500]), 6)
        -1811.611502
        """
        array = rounded(doubles(h, n))
        if array.dtype.kind == "c":
            raise TypeError("exp_ln needs real coefficients, not complex ones")
        return self._unary("exp_ln", array, n)

    def mul(self, a: Coefficients, b: Coefficients, n: Length = None) -> Doubles:
        """ab. By default all of it.

        >>> mul([1, 2], [3, 4]).tolist()
        [3.0, 10.0, 8.0]
        """
        n = shared_length(n, a, b)
        a_terms = doubles(a, n)
        b_terms = doubles(b, n)
        count = length(n, product_length(a_terms, b_terms))
        return self._run("mul", count, [a_terms, b_terms])

    def inv(self, a: Coefficients, n: Length = None) -> Doubles:
        """1/a, where a[0] is not 0.

        >>> inv([1, -1, -1], 5).tolist()
        [1.0, 1.0, 2.0, 3.0, 5.0]
        """
        return self._unary("inv", a, n)

    def div(self, a: Coefficients, b: Coefficients, n: Length = None) -> Doubles:
        """a/b, where b[0] is not 0.

        >>> div([2, 1], [1, -1], 3).tolist()
        [2.0, 3.0, 3.0]
        """
        n = shared_length(n, a, b)
        a_terms = doubles(a, n)
        b_terms = doubles(b, n)
        count = length(n, max(len(a_terms), len(b_terms)))
        return self._run("div", count, [a_terms, b_terms])

    def log(self, a: Coefficients, n: Length = None) -> Doubles:
        """log(a), where a[0] is positive, or complex and not 0.

        >>> log([1, 1], 3).tolist()
        [0.0, 1.0, -0.5]
        """
        return self._unary("log", a, n)

    def pow(self, a: Coefficients, e: SupportsFloat, n: Length = None) -> Doubles:
        """a**e, for a real e. A negative e needs a[0] as `inv` does, and one that is not
        whole as `log` does.

        >>> pow([0.5, 0.5], 3, 4).tolist()
        [0.125, 0.375, 0.375, 0.125]
        """
        (exponent,) = doubles([e], None).tolist()
        if isinstance(exponent, complex):
            raise TypeError(f"e must be a real number, not {type(e).__name__}")
        if isinstance(exponent, float):
            return self._unary("pow", a, n, exponent)
        if isinstance(e, numbers.Integral):
            raise ValueError("e is an integer that a double cannot hold exactly")
        array = doubles(a, n)
        count = length(n, len(array))
        return self._run_unrounded("pow", count, [array], exponent)


_shared = Context()
add = _shared.add
asin = _shared.asin
asinh = _shared.asinh
atan = _shared.atan
atanh = _shared.atanh
compose = _shared.compose
cos = _shared.cos
cosh = _shared.cosh
div = _shared.div
euler_transform = _shared.euler_transform
exp = _shared.exp
exp_expinv = _shared.exp_expinv
exp_ln = _shared.exp_ln
expand = _shared.expand
formula = _shared.formula
inv = _shared.inv
inverse_euler_transform = _shared.inverse_euler_transform
log = _shared.log
mul = _shared.mul
neg = _shared.neg
poly_from_power_sums = _shared.poly_from_power_sums
pow = _shared.pow
power_sums = _shared.power_sums
revert = _shared.revert
scale = _shared.scale
sin = _shared.sin
sinh = _shared.sinh
solve_ode = _shared.solve_ode
sqrt = _shared.sqrt
sub = _shared.sub
tan = _shared.tan
tanh = _shared.tanh
