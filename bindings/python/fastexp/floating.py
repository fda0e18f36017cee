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
from collections.abc import Container, Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsFloat, SupportsIndex, Union

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _series
from ._arrays import COMPLEX128, FLOAT64, doubles, is_complex, rounded
from ._big_o import within_precision
from ._by_formula import ByFormula
from ._handle import Handle
from ._integers import Options
from ._library import Error, Status, check, ffi, length, lib, word
from ._limbs import Fractions
from ._request import Keywords, Request
from ._sequences import Length, as_series, shared_length
from ._watch import watched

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

Series = Iterable[Union[complex, SupportsFloat]]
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


def _ratio(x: float | Fraction) -> tuple[int, int]:
    if isinstance(x, float) and not math.isfinite(x):
        raise Error(Status.NOT_FINITE, f"Each coefficient must be finite, but one is {x}.")
    return x.as_integer_ratio()


def _check_result_is_named(text: str, inputs: Container[str]) -> None:
    """The result of an equation is its first unknown, which a definition could become."""
    first = re.split(r"[;\n]", text.strip())[0]
    while (shorter := re.sub(r"[([{][^][(){}]*[])}]", "", first)) != first:
        first = shorter
    head = re.match(r"(\w+)'*\s*=", first)
    if "=" in first and (not head or head[1] in inputs or head[1] in "xztq"):
        raise ValueError(
            "with both complex inputs and fractions, name the result first, as in 'A; …'"
        )


def _as_fractions(request: Request, arrays: Mapping[str, Doubles]) -> Fractions:
    """Fractions are real, so the request gets a definition for each complex input."""
    parts: dict[str, object] = {}
    request.definitions = ""
    for name, array in arrays.items():
        terms = array.tolist()
        if is_complex(array):
            _check_result_is_named(request.formula, arrays)
            parts[f"{name}RealPart"] = [x.real for x in terms]
            parts[f"{name}ImaginaryPart"] = [x.imag for x in terms]
            # An input may be called I.
            imaginary = f"(-1)^(1/2)*{name}ImaginaryPart"
            request.definitions += f"\n{name} = {name}RealPart + {imaginary}"
        else:
            parts[name] = terms
    return Fractions(parts, _ratio)


class Context(Handle, ByFormula[Doubles]):
    """The functions of this module, with scratch memory and a limit of their own.

    With `fast` they round their inputs, take one pass, and do not look for terms that
    cancel. `formula` and `expand` have a keyword for that.
    """

    def __init__(self, *, memory_limit: SupportsIndex = 0, fast: bool = False) -> None:
        limit = word(memory_limit, "memory_limit")
        super().__init__({"memory_limit": limit, "fast": bool(fast)})

    @property
    def fast(self) -> bool:
        """Whether the functions on arrays take one pass without a check."""
        return bool(self._settings["fast"])

    @fast.setter
    def fast(self, value: bool) -> None:
        self._change(fast=bool(value))

    def _open(self, settings: dict[str, Any]) -> object:
        slot = ffi.new("fastexp_float_ctx **")
        check(lib.fastexp_float_ctx_new(slot, 0))
        native = ffi.gc(slot[0], lib.fastexp_float_ctx_free)
        check(lib.fastexp_float_ctx_set_memory_limit(native, settings["memory_limit"]))
        check(lib.fastexp_float_ctx_set_fast(native, settings["fast"]))
        return native

    def _run(self, name: str, n: int, inputs: list[Doubles], *scalars: float) -> Doubles:
        kinds = inputs[0].dtype.kind + inputs[-1].dtype.kind
        if "O" in kinds:
            return self._run_unrounded(name, n, inputs, *scalars)
        if "c" in kinds:
            inputs = [array.astype(COMPLEX128, copy=False) for array in inputs]
            function, out = getattr(lib, f"fastexp_{name}_cf64"), np.empty(n, COMPLEX128)
        else:
            function, out = getattr(lib, f"fastexp_{name}_f64"), np.empty(n, FLOAT64)
        arguments = [self._native or self._change(), _pointer(_DOUBLES, out), n]
        for array in inputs:
            arguments += _pointer(_DOUBLES, array), len(array)
        status = function(*arguments, *scalars)
        if status:
            check(status, lib.fastexp_float_ctx_why, arguments[0])
        return out

    def _run_unrounded(
        self, name: str, n: int, inputs: list[Doubles], *scalars: float | Fraction
    ) -> Doubles:
        if self.fast:
            return self._run(name, n, list(map(rounded, inputs)), *map(float, scalars))
        if not inputs[-1][:1].any():
            # A formula may cancel a power of x, where the function on arrays refuses.
            self._run(name, min(n, 1), [np.zeros(1)] * len(inputs), *map(float, scalars))
        series = dict(zip("ab", inputs))
        exponent = dict(zip("p", scalars))
        return self._apply(name, _FORMULAS[name], n, {}, series, None, **exponent)

    def _unary(self, name: str, a: Series, n: Length, *scalars: float) -> Doubles:
        array = doubles(a, n)
        return self._run(name, length(n, len(array)), [array], *scalars)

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
        request = Request(text, n, False, keywords)
        return within_precision(inputs, lambda given: self._fill(request, given, dtype))

    def expand(
        self,
        text: object,
        n: SupportsIndex,
        *,
        inputs: Mapping[str, object] | None = None,
        dtype: DTypeLike | None = None,
        **keywords: Unpack[Keywords],
    ) -> _series.Series[Doubles]:
        """As `formula`, for a series that may have poles and branch points."""
        request = Request(text, n, True, keywords)
        terms = within_precision(inputs, lambda given: self._fill(request, given, dtype))
        return request.series(terms)

    def _fill(
        self, request: Request, inputs: Mapping[str, object] | None, dtype: DTypeLike | None
    ) -> Doubles:
        if np.dtype(dtype) not in (FLOAT64, COMPLEX128):
            raise TypeError(f"dtype must be float or complex, not {np.dtype(dtype)}")
        arrays = {name: doubles(as_series(a), None) for name, a in (inputs or {}).items()}
        has_complex_input = any(map(is_complex, arrays.values()))
        kind = COMPLEX128 if has_complex_input else np.dtype(dtype)
        name = "f64" if kind == FLOAT64 else "cf64"
        named: tuple[str, Mapping[str, tuple[object, ...]]]
        if any(a.dtype.kind == "O" for a in arrays.values()):
            fractions = _as_fractions(request, arrays)
            name += "_of_int"
            named = ("int", fractions.fields)
        else:
            arrays = {key: a.astype(kind, copy=False) for key, a in arrays.items()}
            fields = {key: (_pointer(_DOUBLES, a), len(a)) for key, a in arrays.items()}
            named = ("f64", fields)
        out = np.empty(request.shape, kind)
        front = [self._native or self._change(), _pointer(_DOUBLES, out)]
        try:
            watched(
                lambda watch: request.run(name, front, named, watch),
                request.size,
                request.progress,
            )
        except Error as error:
            is_of_i = error.place and error.formula[error.place].strip("()[]{} ") == "I"
            if kind == COMPLEX128 or dtype is not None or not is_of_i:
                raise
            return self._fill(request, arrays, complex)
        return out

    def euler_transform(self, c: Series, n: Length = None) -> Doubles:
        """The product of (1 - x**k)**-c[k], for c[0] = 0."""
        return self._apply("euler_transform", "mset(c)", n, {}, {"c": c}, ("c", "0"))

    def inverse_euler_transform(self, a: Series, n: Length = None) -> Doubles:
        """The c whose Euler transform is a, for a[0] = 1."""
        array = doubles(a, n)
        moebius = np.zeros(length(n, len(array)) + 2)
        moebius[1] = 1
        for k in range(1, len(moebius) // 2 + 1):
            moebius[2 * k :: k] -= moebius[k]
        text = "sum(k>=1, mu[k]/k*L(x^k)); L = log(a)"
        return self._apply(
            "inverse_euler_transform", text, n, {}, {"a": array}, ("a", "1"), mu=moebius
        )

    def exp(self, h: Series | Iterable[Series], n: Length = None) -> Doubles:
        """exp(h), or that of each row of a matrix. exp(h[0]) need not be a double.

        >>> exp([0, 2j], 3).tolist() == [1, 2j, -2]
        True
        """
        array = doubles(h, n, 2)
        count = length(n, array.shape[-1])
        if array.ndim == 1:
            return self._run("exp", count, [array])
        out = np.empty((len(array), count), COMPLEX128 if is_complex(array) else FLOAT64)
        for result, row in zip(out, array):
            result[:] = self._run("exp", count, [row])
        return out

    def exp_ln(self, h: Series, n: Length = None) -> Doubles:
        """The logarithm of each coefficient of exp(h), also beyond a double's range.
        h must be real, and not negative past h[0]. It is rounded to doubles.

        >>> round(float(exp_ln([-5, 5], 501)[500]), 6)
        -1811.611502
        """
        array = rounded(doubles(h, n))
        if array.dtype.kind == "c":
            raise TypeError("exp_ln needs real coefficients, not complex ones")
        return self._unary("exp_ln", array, n)

    def mul(self, a: Series, b: Series, n: Length = None) -> Doubles:
        """ab. By default all of it.

        >>> mul([1, 2], [3, 4]).tolist()
        [3.0, 10.0, 8.0]
        """
        n = shared_length(n, a, b)
        x, y = doubles(a, n), doubles(b, n)
        return self._run(
            "mul", length(n, len(x) and len(y) and len(x) + len(y) - 1), [x, y]
        )

    def inv(self, a: Series, n: Length = None) -> Doubles:
        """1/a, where a[0] is not 0.

        >>> inv([1, -1, -1], 5).tolist()
        [1.0, 1.0, 2.0, 3.0, 5.0]
        """
        return self._unary("inv", a, n)

    def div(self, a: Series, b: Series, n: Length = None) -> Doubles:
        """a/b, where b[0] is not 0.

        >>> div([2, 1], [1, -1], 3).tolist()
        [2.0, 3.0, 3.0]
        """
        n = shared_length(n, a, b)
        x, y = doubles(a, n), doubles(b, n)
        return self._run("div", length(n, max(len(x), len(y))), [x, y])

    def log(self, a: Series, n: Length = None) -> Doubles:
        """log(a), where a[0] is positive, or complex and not 0.

        >>> log([1, 1], 3).tolist()
        [0.0, 1.0, -0.5]
        """
        return self._unary("log", a, n)

    def pow(self, a: Series, e: SupportsFloat, n: Length = None) -> Doubles:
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
        return self._run_unrounded("pow", length(n, len(array)), [array], exponent)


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
