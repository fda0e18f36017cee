"""Series modulo an integer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, Union, get_args

import numpy as np

from . import _series
from ._arrays import UINT64, Words, reduced, words
from ._big_o import within_precision
from ._exact_array import ExactArray
from ._handle import Handle
from ._library import Status, check, ffi, length, lib, text, word
from ._limbs import Fractions
from ._numbers import ratio, residue
from ._request import Keywords, Request
from ._sequences import (
    Items,
    Length,
    as_series,
    items,
    radicand,
    shared_length,
)
from ._watch import watched

if TYPE_CHECKING:
    from typing_extensions import Unpack

Number = Union[SupportsIndex, Fraction]
Series = Iterable[Number]
Algorithm = Literal["auto", "bostan_schost", "block", "relaxed"]
_WORDS = ffi.typeof("uint64_t[]")
_pointer = ffi.from_buffer


def _as_residues(terms: Items, modulus: int) -> Words | None:
    """Unless one would have to be reduced."""
    if isinstance(terms, np.ndarray) and terms.dtype.kind != "O":
        array = words(terms, modulus, None)
        are_reduced = not terms.size or 0 <= int(terms.min()) <= int(terms.max()) < modulus
        return array if are_reduced else None
    are_residues = all(type(x) is int and 0 <= x < modulus for x in terms)
    return np.array(terms, UINT64) if are_residues else None


class Context(Handle):
    """Series modulo any integer from 2 to 2**64 - 1, with the tables that calls share.

    Any integers and fractions are taken, and reduced. A result is an `ExactArray` of
    `numpy.uint64`, whose arithmetic never wraps around. Threads may share a context, also
    while one of them changes or closes it. A function that
    "divides by indices" needs `n` to be at most the least prime factor of the modulus.

    >>> with Context(101) as ctx:
    ...     ctx.inv([1, -1, -1], 6).tolist()
    [1, 1, 2, 3, 5, 8]
    """

    def __init__(
        self,
        modulus: SupportsIndex,
        threads: SupportsIndex = 1,
        *,
        memory_limit: SupportsIndex = 0,
        algorithm: Algorithm = "auto",
    ) -> None:
        super().__init__(
            {
                "modulus": word(modulus, "modulus"),
                "threads": word(threads, "threads"),
                "memory_limit": word(memory_limit, "memory_limit"),
                "algorithm": algorithm,
            }
        )

    def _open(self, settings: dict[str, Any]) -> object:
        algorithms, slot = get_args(Algorithm), ffi.new("fastexp_ctx **")
        if settings["algorithm"] not in algorithms:
            raise ValueError(f"algorithm must be one of {algorithms}")
        check(lib.fastexp_ctx_new(slot, settings["modulus"], 0))
        native = ffi.gc(slot[0], lib.fastexp_ctx_free)
        check(lib.fastexp_ctx_set_threads(native, settings["threads"]))
        check(lib.fastexp_ctx_set_memory_limit(native, settings["memory_limit"]))
        check(
            lib.fastexp_ctx_set_algorithm(native, algorithms.index(settings["algorithm"]))
        )
        return native

    def __repr__(self) -> str:
        return f"Context({self.modulus}, threads={self.threads})"

    @property
    def modulus(self) -> int:
        return int(self._settings["modulus"])

    @property
    def backend(self) -> str:
        """The instruction set in use: portable, avx2, avx512 or neon."""
        return text(lib.fastexp_ctx_backend(self._native or self._change()))

    @property
    def threads(self) -> int:
        """The most threads that a large call takes, or 0 for all cores."""
        return int(self._settings["threads"])

    @threads.setter
    def threads(self, value: SupportsIndex) -> None:
        self._change(threads=word(value, "threads"))

    @property
    def algorithm(self) -> Algorithm:
        """How exponentials are computed. Every choice gives the same result."""
        algorithm: Algorithm = self._settings["algorithm"]
        return algorithm

    @algorithm.setter
    def algorithm(self, value: Algorithm) -> None:
        self._change(algorithm=value)

    def _run(
        self,
        function: Callable[..., int],
        out: Words,
        n: int,
        inputs: list[Words],
        scalars: tuple[int, ...],
    ) -> Words:
        """Inputs are reduced only once the library has asked for it."""
        arguments = [self._native or self._change(), _pointer(_WORDS, out), n]
        for array in inputs:
            arguments += _pointer(_WORDS, array), array.shape[-1]
        status = function(*arguments, *scalars)
        if not status:
            return out.view(ExactArray)
        if status != Status.UNREDUCED:
            check(status, lib.fastexp_ctx_why, arguments[0])
        return self._run(
            function, out, n, [reduced(a, self.modulus) for a in inputs], scalars
        )

    def _unary(
        self, function: Callable[..., int], a: Series, n: Length, *scalars: int
    ) -> Words:
        array = words(a, self._settings["modulus"], n)
        count = length(n, len(array))
        return self._run(function, np.empty(count, UINT64), count, [array], scalars)

    def _binary(
        self, function: Callable[..., int], a: Series, b: Series, n: Length, *scalars: int
    ) -> Words:
        n = shared_length(n, a, b)
        inputs = [
            words(a, self._settings["modulus"], n),
            words(b, self._settings["modulus"], n),
        ]
        count = length(n, max(map(len, inputs)))
        return self._run(function, np.empty(count, UINT64), count, inputs, scalars)

    def _reduced(self, a: object, n: Length) -> Words:
        return reduced(words(a, self.modulus, n), self.modulus)

    def formula(
        self,
        text: object,
        n: SupportsIndex,
        *,
        inputs: Mapping[str, Series | Number] | None = None,
        **keywords: Unpack[Keywords],
    ) -> Words:
        """The series of a formula or of equations: the exact one, reduced. It may call
        the `inputs` by name, which count as they are given.

        With `egf`, term k is multiplied by k!. `first` skips so many terms. With `columns`,
        each term is a row in a second variable. `variables` names them, and `at` is the
        point to expand at. `progress` is as in `exact`.

        >>> Context(101).formula("T = x*mset(T)", 7).tolist()
        [0, 1, 1, 2, 4, 9, 20]
        >>> Context(1000).formula("x/(1 - x - x^2)", 2, first=10**18).tolist()
        [875, 501]
        """
        request = Request(text, n, False, keywords)
        return within_precision(inputs, partial(self._fill, request))

    def expand(
        self,
        text: object,
        n: SupportsIndex,
        *,
        inputs: Mapping[str, Series | Number] | None = None,
        **keywords: Unpack[Keywords],
    ) -> _series.Series[Words]:
        """As `formula`, for a series that may have poles and branch points."""
        request = Request(text, n, True, keywords)
        return request.series(within_precision(inputs, partial(self._fill, request)))

    def _fill(self, request: Request, inputs: Mapping[str, object]) -> Words:
        out, m = np.empty(request.shape, UINT64), self.modulus
        front = [self._native or self._change(), _pointer(_WORDS, out)]
        given = {name: items(as_series(a), None) for name, a in inputs.items()}
        arrays = {name: _as_residues(a, m) for name, a in given.items()}
        named: tuple[str, Mapping[str, tuple[object, ...]]]
        if any(a is None for a in arrays.values()):
            fractions = Fractions(
                given, lambda x: (residue(x, m), 1) if hasattr(x, "modulus") else ratio(x)
            )
            kind, named = "u64_of_int", ("int", fractions.fields)
        else:
            fields = {
                name: (_pointer(_WORDS, a), len(given[name])) for name, a in arrays.items()
            }
            kind, named = "u64", ("u64", fields)
        watched(
            lambda watch: request.run(kind, front, named, watch),
            request.size,
            request.progress,
        )
        return out.view(ExactArray)

    def add(self, a: Series, b: Series, n: Length = None) -> Words:
        """a + b.

        >>> Context(101).add([100, 2], [3]).tolist()
        [2, 2]
        """
        n = shared_length(n, a, b)
        return self.sub(a, self.neg(b, n), n)

    def sub(self, a: Series, b: Series, n: Length = None) -> Words:
        """a - b.

        >>> Context(101).sub([1], [3, 1]).tolist()
        [99, 100]
        """
        n = shared_length(n, a, b)
        x, y = self._reduced(a, n), self._reduced(b, n)
        out = np.zeros(length(n, max(len(x), len(y))), UINT64)
        out[: len(x)], y = x[: len(out)], y[: len(out)]
        front = out[: len(y)]
        front -= np.where(front < y, y - np.uint64(self.modulus), y)
        return out.view(ExactArray)

    def neg(self, a: Series, n: Length = None) -> Words:
        """-a.

        >>> Context(101).neg([0, 1]).tolist()
        [0, 100]
        """
        return self.sub([], self._reduced(a, n), n)

    def scale(self, a: Series, c: Number, n: Length = None) -> Words:
        """a times the number c.

        >>> Context(101).scale([2, 3], Fraction(1, 2)).tolist()
        [1, 52]
        """
        return self.mul(self._reduced(a, n), [residue(c, self.modulus, "c")], n)

    def exp(self, h: Series | Iterable[Series], n: Length = None) -> Words:
        """exp(h), for h[0] = 0, or that of each row of a matrix. Divides by indices.

        >>> Context(101).exp([[0, 2], [0, 6]], 3).tolist()
        [[1, 2, 2], [1, 6, 18]]
        """
        array = words(h, self._settings["modulus"], n, 2)
        count = length(n, array.shape[-1])
        if array.ndim == 1:
            return self._run(
                lib.fastexp_exp_u64, np.empty(count, UINT64), count, [array], ()
            )
        out = np.empty((len(array), count), UINT64)
        return self._run(lib.fastexp_exp_batch_u64, out, count, [array], (len(array),))

    def exp_expinv(self, h: Series, n: Length = None) -> tuple[Words, Words]:
        """exp(h) and exp(-h), for h[0] = 0. Divides by indices.

        >>> [f.tolist() for f in Context(101).exp_expinv([0, 2], 3)]
        [[1, 2, 2], [1, 99, 2]]
        """
        array = words(h, self.modulus, n)
        count = length(n, len(array))
        inverse = np.empty(count, UINT64)

        def both(ctx: object, out: object, *rest: object) -> int:
            return int(
                lib.fastexp_exp_expinv_u64(ctx, out, _pointer(_WORDS, inverse), *rest)
            )

        result = self._run(both, np.empty(count, UINT64), count, [array], ())
        return result, inverse.view(ExactArray)

    def mul(self, a: Series, b: Series, n: Length = None) -> Words:
        """ab. By default all of it.

        >>> Context(101).mul([1, 2], [3, 4]).tolist()
        [3, 10, 8]
        """
        n = shared_length(n, a, b)
        x, y = (
            words(a, self._settings["modulus"], n),
            words(b, self._settings["modulus"], n),
        )
        count = length(n, len(x) and len(y) and len(x) + len(y) - 1)
        return self._run(lib.fastexp_mul_u64, np.empty(count, UINT64), count, [x, y], ())

    def pow(self, a: Series, e: SupportsIndex | Fraction, n: Length = None) -> Words:
        """a**e. A negative e needs a unit a[0]. A fraction needs a[0] = 1, and a
        denominator that is a unit.

        >>> Context(101).pow([1, -4], Fraction(-1, 2), 5).tolist()
        [1, 2, 6, 20, 70]
        """
        num, den = ratio(e, "e")
        if den == 1 and num >= 0:
            return self._unary(lib.fastexp_pow_u64, a, n, word(num, "e"))
        if not -(2**63) <= num < 2**63:
            raise ValueError("the numerator of e must be from -2**63 to 2**63 - 1")
        return self._unary(
            lib.fastexp_pow_ratio_u64, a, n, num, word(den, "the denominator of e")
        )

    def solve_ode(self, a: Series, b: Series, y0: Number, n: Length = None) -> Words:
        """The y with y' = ay + b and y(0) = y0. Divides by indices.

        >>> Context(101).solve_ode([2], [1], 3, 3).tolist()
        [3, 7, 7]
        """
        start = residue(y0, self.modulus, "y0")
        return self._binary(lib.fastexp_solve_ode_u64, a, b, n, start)

    def inv(self, a: Series, n: Length = None) -> Words:
        """1/a, where a[0] is a unit.

        >>> Context(101).inv([1, -2], 4).tolist()
        [1, 2, 4, 8]
        """
        return self._unary(lib.fastexp_inv_u64, a, n)

    def div(self, a: Series, b: Series, n: Length = None) -> Words:
        """a/b, where b[0] is a unit.

        >>> Context(101).div([2, 1], [1, -1], 3).tolist()
        [2, 3, 3]
        """
        return self._binary(lib.fastexp_div_u64, a, b, n)

    def log(self, a: Series, n: Length = None) -> Words:
        """log(a), for a[0] = 1. Divides by indices.

        >>> Context(101).log([1, 6, 18]).tolist()
        [0, 6, 0]
        """
        return self._unary(lib.fastexp_log_u64, a, n)

    def sqrt(self, a: Series, n: Length = None) -> Words:
        """The square root, modulo an odd number, whose lowest term is the smaller root
        of that of a. Modulo a composite number that term must be 1.

        >>> Context(101).sqrt([0, 0, 1, 2, 1]).tolist()
        [0, 1, 1, 0, 0]
        >>> Context(101).sqrt(iter([0, 0, 1, 2, 1]), 3).tolist()
        [0, 1, 1]
        """
        return self._unary(lib.fastexp_sqrt_u64, radicand(a, n), n)

    def compose(self, a: Series, b: Series, n: Length = None) -> Words:
        """a(b(x)), for b[0] = 0.

        >>> Context(101).compose([1, 1, 1], [0, 2, 1]).tolist()
        [1, 2, 5]
        """
        return self._binary(lib.fastexp_compose_u64, a, b, n)

    def revert(self, a: Series, n: Length = None) -> Words:
        """The b with a(b(x)) = x, for a[0] = 0 and a unit a[1].

        >>> Context(101).revert([0, 1, -1], 6).tolist()
        [0, 1, 1, 2, 5, 14]
        """
        return self._unary(lib.fastexp_revert_u64, a, n)

    def euler_transform(self, c: Series, n: Length = None) -> Words:
        """The product of (1 - x**k)**-c[k], for c[0] = 0. Divides by indices.

        >>> Context(101).euler_transform([0, 1, 1], 5).tolist()
        [1, 1, 2, 2, 3]
        """
        return self._unary(lib.fastexp_euler_transform_u64, c, n)

    def inverse_euler_transform(self, a: Series, n: Length = None) -> Words:
        """The c whose Euler transform is a, for a[0] = 1. Divides by indices.

        >>> Context(101).inverse_euler_transform([1, 2, 4, 8]).tolist()
        [0, 2, 1, 2]
        """
        return self._unary(lib.fastexp_inverse_euler_transform_u64, a, n)

    def poly_from_power_sums(self, p: Series, n: Length = None) -> Words:
        """The monic polynomial of degree n - 1 whose roots have the power sums p.
        p[0] is ignored. Divides by indices.

        >>> Context(101).poly_from_power_sums([2, 5, 13]).tolist()
        [6, 96, 1]
        """
        return self._unary(lib.fastexp_poly_from_power_sums_u64, p, n)

    def power_sums(self, a: Series, n: Length = None) -> Words:
        """The power sums of the roots of the polynomial a, whose last term is a unit.

        >>> Context(101).power_sums([6, -5, 1]).tolist()
        [2, 5, 13]
        """
        return self._unary(lib.fastexp_power_sums_u64, words(a, self.modulus, None), n)

    def sin(self, a: Series, n: Length = None) -> Words:
        """sin(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).sin([0, 6], 4).tolist()
        [0, 6, 0, 65]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_SIN)

    def cos(self, a: Series, n: Length = None) -> Words:
        """cos(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).cos([0, 6], 4).tolist()
        [1, 0, 83, 0]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_COS)

    def tan(self, a: Series, n: Length = None) -> Words:
        """tan(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).tan([0, 6], 4).tolist()
        [0, 6, 0, 72]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_TAN)

    def sinh(self, a: Series, n: Length = None) -> Words:
        """sinh(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).sinh([0, 6], 4).tolist()
        [0, 6, 0, 36]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_SINH)

    def cosh(self, a: Series, n: Length = None) -> Words:
        """cosh(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).cosh([0, 6], 4).tolist()
        [1, 0, 18, 0]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_COSH)

    def tanh(self, a: Series, n: Length = None) -> Words:
        """tanh(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).tanh([0, 6], 4).tolist()
        [0, 6, 0, 29]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_TANH)

    def asin(self, a: Series, n: Length = None) -> Words:
        """asin(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).asin([0, 6], 4).tolist()
        [0, 6, 0, 36]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_ASIN)

    def atan(self, a: Series, n: Length = None) -> Words:
        """atan(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).atan([0, 6], 4).tolist()
        [0, 6, 0, 29]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_ATAN)

    def asinh(self, a: Series, n: Length = None) -> Words:
        """asinh(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).asinh([0, 6], 4).tolist()
        [0, 6, 0, 65]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_ASINH)

    def atanh(self, a: Series, n: Length = None) -> Words:
        """atanh(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).atanh([0, 6], 4).tolist()
        [0, 6, 0, 72]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_ATANH)
