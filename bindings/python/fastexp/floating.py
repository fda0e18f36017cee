"""Series of real or complex doubles, with every coefficient accurate.

Where no terms cancel, as in probability, each coefficient is right to 1e-10 of itself,
however far out in a tail. Results are `float64`, or `complex128` if an input is complex.
The functions of this module share one `Context`, which keeps its scratch memory.

>>> print(f"{exp([-5.0, 5.0], 200)[199]:.9e}")
2.126668552e-236
"""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from typing import Any, SupportsFloat, SupportsIndex, Union

import numpy as np
from numpy.typing import NDArray

from ._arrays import COMPLEX128, FLOAT64, doubles
from ._handle import Handle
from ._library import check, ffi, length, lib, word

__all__ = ["Context", "div", "exp", "exp_ln", "inv", "log", "mul", "pow"]

Series = Iterable[Union[complex, SupportsFloat]]
Length = Union[SupportsIndex, None]
Doubles = NDArray[Any]
_DOUBLES = ffi.typeof("double[]")
_pointer = ffi.from_buffer


class Context(Handle):
    """The functions of this module, with scratch memory and a limit of their own."""

    def __init__(self, *, memory_limit: SupportsIndex = 0) -> None:
        super().__init__({"memory_limit": word(memory_limit, "memory_limit")})

    def _open(self, settings: dict[str, Any]) -> object:
        slot = ffi.new("fastexp_float_ctx **")
        check(lib.fastexp_float_ctx_new(slot, 0))
        native = ffi.gc(slot[0], lib.fastexp_float_ctx_free)
        check(lib.fastexp_float_ctx_set_memory_limit(native, settings["memory_limit"]))
        return native

    def _run(self, name: str, n: int, inputs: list[Doubles], *scalars: float) -> Doubles:
        if inputs[0].dtype.kind == "c" or inputs[-1].dtype.kind == "c":
            inputs = [array.astype(COMPLEX128, copy=False) for array in inputs]
            function, out = getattr(lib, f"fastexp_{name}_cf64"), np.empty(n, COMPLEX128)
        else:
            function, out = getattr(lib, f"fastexp_{name}_f64"), np.empty(n, FLOAT64)
        arguments = [self._native or self._change(), _pointer(_DOUBLES, out), n]
        for array in inputs:
            arguments += _pointer(_DOUBLES, array), len(array)
        check(function(*arguments, *scalars))
        return out

    def _unary(self, name: str, a: Series, n: Length, *scalars: float) -> Doubles:
        array = doubles(a)
        return self._run(name, length(n, len(array)), [array], *scalars)

    def exp(self, h: Series | Iterable[Series], n: Length = None) -> Doubles:
        """exp(h), or that of each row of a matrix. exp(h[0]) need not be a double.

        >>> exp([0, 2j], 3).tolist() == [1, 2j, -2]
        True
        """
        array = doubles(h, 2)
        count = length(n, array.shape[-1])
        if array.ndim == 1:
            return self._run("exp", count, [array])
        out = np.empty((len(array), count), array.dtype)
        for result, row in zip(out, array):
            result[:] = self._run("exp", count, [row])
        return out

    def exp_ln(self, h: Series, n: Length = None) -> Doubles:
        """The logarithm of each coefficient of exp(h), also beyond a double's range.
        h must be real, and not negative past h[0].

        >>> round(float(exp_ln([-5, 5], 501)[500]), 6)
        -1811.611502
        """
        array = doubles(h)
        if array.dtype.kind == "c":
            raise TypeError("exp_ln needs real coefficients, not complex ones")
        return self._unary("exp_ln", array, n)

    def mul(self, a: Series, b: Series, n: Length = None) -> Doubles:
        """ab. By default all of it.

        >>> mul([1, 2], [3, 4]).tolist()
        [3.0, 10.0, 8.0]
        """
        x, y = doubles(a), doubles(b)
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
        x, y = doubles(a), doubles(b)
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
        (exponent,) = doubles([e]).tolist()
        if not isinstance(exponent, float):
            raise TypeError(f"e must be a real number, not {type(e).__name__}")
        if isinstance(e, numbers.Integral) and int(exponent) != int(e):
            raise ValueError("e is an integer that a double cannot hold exactly")
        return self._unary("pow", a, n, exponent)


_shared = Context()
exp = _shared.exp
exp_ln = _shared.exp_ln
mul = _shared.mul
inv = _shared.inv
div = _shared.div
log = _shared.log
pow = _shared.pow
