"""Series modulo an integer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, Union, get_args

import numpy as np

from ._arrays import UINT64, Words, reduced, words
from ._big_o import within_precision
from ._exact_array import ExactArray
from ._factors import pack_factors
from ._handle import Handle
from ._inputs import array_inputs, fraction_inputs
from ._library import Status, check, ffi, length, lib, text, word
from ._numbers import ratio, residue
from ._request import Keywords, Request
from ._sequences import (
    Items,
    Length,
    as_series,
    items,
    known_terms,
    product_length,
    radicand,
    shared_length,
)
from ._series import Series

if TYPE_CHECKING:
    from typing_extensions import Unpack

Number = Union[SupportsIndex, Fraction]
Coefficients = Iterable[Number]
Algorithm = Literal["auto", "bostan_schost", "block", "relaxed"]
_WORDS = ffi.typeof("uint64_t[]")
_SIZES = ffi.typeof("size_t[]")
_pointer = ffi.from_buffer


def _as_residues(terms: Items, modulus: int) -> Words | None:
    """Returns the terms as words, or `None` if a term would have to be reduced."""
    if isinstance(terms, np.ndarray) and terms.dtype.kind != "O":
        # This also refuses a dtype that holds no integers.
        array = words(terms, modulus, None)
        are_reduced = not terms.size or 0 <= int(terms.min()) <= int(terms.max()) < modulus
        return array if are_reduced else None
    are_residues = all(type(x) is int and 0 <= x < modulus for x in terms)
    return np.array(terms, UINT64) if are_residues else None


class Context(Handle):
    """Series modulo any integer from 2 to 2**64 - 1, with the tables that calls share.

    Any integers and fractions are taken, and reduced. A result is an `ExactArray` of
    `numpy.uint64`, whose arithmetic never wraps around. Threads may share a context, also
    while one of them changes or closes it. A function that "divides by indices" needs `n`
    to be at most the least prime factor of the modulus.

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
        algorithms = get_args(Algorithm)
        if settings["algorithm"] not in algorithms:
            raise ValueError(f"algorithm must be one of {algorithms}")
        algorithm = getattr(lib, "FASTEXP_ALGORITHM_" + settings["algorithm"].upper())

        slot = ffi.new("fastexp_ctx **")
        check(lib.fastexp_ctx_new(slot, settings["modulus"], 0))
        native = ffi.gc(slot[0], lib.fastexp_ctx_free)
        check(lib.fastexp_ctx_set_threads(native, settings["threads"]))
        check(lib.fastexp_ctx_set_memory_limit(native, settings["memory_limit"]))
        check(lib.fastexp_ctx_set_algorithm(native, algorithm))
        return native

    def __repr__(self) -> str:
        return f"Context({self.modulus}, threads={self.threads})"

    @property
    def modulus(self) -> int:
        return int(self._settings["modulus"])

    @property
    def backend(self) -> str:
        """The instruction set in use: portable, avx2, avx512 or neon."""
        return text(lib.fastexp_ctx_backend(self._native or self._reopen()))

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
        """Calls a C function on arrays, whose arguments end with the `scalars`.

        The inputs are reduced only if the library refuses them, which spares most a copy.
        """
        context = self._native or self._reopen()
        arguments = [context, _pointer(_WORDS, out), n]
        for array in inputs:
            arguments += [_pointer(_WORDS, array), array.shape[-1]]
        status = function(*arguments, *scalars)
        if status:
            if status == Status.UNREDUCED:
                residues = [reduced(array, self.modulus) for array in inputs]
                return self._run(function, out, n, residues, scalars)
            check(status, lib.fastexp_ctx_why, context)
        return out.view(ExactArray)

    def _unary(
        self, function: Callable[..., int], a: Coefficients, n: Length, *scalars: int
    ) -> Words:
        array = words(a, self._settings["modulus"], n)
        count = length(n, len(array))
        out = np.empty(count, UINT64)
        return self._run(function, out, count, [array], scalars)

    def _binary(
        self,
        function: Callable[..., int],
        a: Coefficients,
        b: Coefficients,
        n: Length,
        *scalars: int,
    ) -> Words:
        n = shared_length(n, a, b)
        a_words = words(a, self._settings["modulus"], n)
        b_words = words(b, self._settings["modulus"], n)
        count = length(n, max(len(a_words), len(b_words)))
        out = np.empty(count, UINT64)
        return self._run(function, out, count, [a_words, b_words], scalars)

    def _reduced(self, a: object, n: Length) -> Words:
        return reduced(words(a, self.modulus, n), self.modulus)

    def formula(
        self,
        text: object,
        n: SupportsIndex,
        *,
        inputs: Mapping[str, Coefficients | Number] | None = None,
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
        request = Request(text, n, keywords, has_powers=False)
        return within_precision(inputs, partial(self._fill, request))

    def expand(
        self,
        text: object,
        n: SupportsIndex,
        *,
        inputs: Mapping[str, Coefficients | Number] | None = None,
        **keywords: Unpack[Keywords],
    ) -> Series[Words]:
        """As `formula`, for a series that may have poles and branch points."""
        request = Request(text, n, keywords, has_powers=True)
        terms = within_precision(inputs, partial(self._fill, request))
        return request.series(terms)

    def _fill(self, request: Request, inputs: Mapping[str, object]) -> Words:
        """Returns the terms that a request asks for."""
        out = np.empty(request.shape, UINT64)
        context = self._native or self._reopen()
        given = {name: items(as_series(a), None) for name, a in inputs.items()}
        arrays = {}
        for name, terms in given.items():
            residues = _as_residues(terms, self.modulus)
            if residues is not None:
                arrays[name] = residues

        if len(arrays) == len(given):
            function = lib.fastexp_expand_u64
            named = array_inputs(arrays, "fastexp_named_u64", _WORDS)
        else:
            # An input may be an exponent or a bound, so it must not be reduced.
            function = lib.fastexp_expand_u64_of_int
            named = fraction_inputs(given, self._ratio)
        request.run_watched(function, [context, _pointer(_WORDS, out)], named)
        return out.view(ExactArray)

    def _ratio(self, x: object) -> tuple[int, int]:
        """Returns the numerator and the denominator of a term, which may be a residue."""
        if hasattr(x, "modulus"):
            return residue(x, self.modulus), 1
        return ratio(x)

    def add(self, a: Coefficients, b: Coefficients, n: Length = None) -> Words:
        """a + b.

        >>> Context(101).add([100, 2], [3]).tolist()
        [2, 2]
        """
        n = shared_length(n, a, b)
        return self.sub(a, self.neg(b, n), n)

    def sub(self, a: Coefficients, b: Coefficients, n: Length = None) -> Words:
        """a - b.

        >>> Context(101).sub([1], [3, 1]).tolist()
        [99, 100]
        """
        n = shared_length(n, a, b)
        minuend = self._reduced(a, n)
        subtrahend = self._reduced(b, n)
        count = length(n, max(len(minuend), len(subtrahend)))
        out = np.zeros(count, UINT64)
        out[: len(minuend)] = minuend[:count]

        subtrahend = subtrahend[:count]
        front = out[: len(subtrahend)]
        # Words wrap around modulo 2**64, so subtracting b - m adds m - b.
        front -= np.where(
            front < subtrahend, subtrahend - np.uint64(self.modulus), subtrahend
        )
        return out.view(ExactArray)

    def neg(self, a: Coefficients, n: Length = None) -> Words:
        """-a.

        >>> Context(101).neg([0, 1]).tolist()
        [0, 100]
        """
        return self.sub([], self._reduced(a, n), n)

    def scale(self, a: Coefficients, c: Number, n: Length = None) -> Words:
        """a times the number c.

        >>> Context(101).scale([2, 3], Fraction(1, 2)).tolist()
        [1, 52]
        """
        terms = self._reduced(a, n)
        factor = residue(c, self.modulus, "c")
        return self.mul(terms, [factor], n)

    def exp(self, h: Coefficients | Iterable[Coefficients], n: Length = None) -> Words:
        """exp(h), for h[0] = 0, or exp of each row of a matrix. Divides by indices.

        >>> Context(101).exp([[0, 2], [0, 6]], 3).tolist()
        [[1, 2, 2], [1, 6, 18]]
        """
        array = words(h, self._settings["modulus"], n, max_ndim=2)
        count = length(n, array.shape[-1])
        if array.ndim == 1:
            out = np.empty(count, UINT64)
            return self._run(lib.fastexp_exp_u64, out, count, [array], ())
        rows = len(array)
        matrix = np.empty((rows, count), UINT64)
        return self._run(lib.fastexp_exp_batch_u64, matrix, count, [array], (rows,))

    def exp_expinv(self, h: Coefficients, n: Length = None) -> tuple[Words, Words]:
        """exp(h) and exp(-h), for h[0] = 0. Divides by indices.

        >>> [f.tolist() for f in Context(101).exp_expinv([0, 2], 3)]
        [[1, 2, 2], [1, 99, 2]]
        """
        array = words(h, self.modulus, n)
        count = length(n, len(array))
        exponential = np.empty(count, UINT64)
        inverse = np.empty(count, UINT64)

        def with_both_outputs(context: object, out: object, *rest: object) -> int:
            out_inv = _pointer(_WORDS, inverse)
            return int(lib.fastexp_exp_expinv_u64(context, out, out_inv, *rest))

        self._run(with_both_outputs, exponential, count, [array], ())
        return exponential.view(ExactArray), inverse.view(ExactArray)

    def mul(self, a: Coefficients, b: Coefficients, n: Length = None) -> Words:
        """ab. By default all of it.

        >>> Context(101).mul([1, 2], [3, 4]).tolist()
        [3, 10, 8]
        """
        n = shared_length(n, a, b)
        a_words = words(a, self._settings["modulus"], n)
        b_words = words(b, self._settings["modulus"], n)
        count = length(n, product_length(a_words, b_words))
        out = np.empty(count, UINT64)
        return self._run(lib.fastexp_mul_u64, out, count, [a_words, b_words], ())

    def pow(self, a: Coefficients, e: SupportsIndex | Fraction, n: Length = None) -> Words:
        """a**e. A negative e needs a unit a[0]. A fraction needs a[0] = 1, and a
        denominator that is a unit.

        >>> Context(101).pow([1, -4], Fraction(-1, 2), 5).tolist()
        [1, 2, 6, 20, 70]
        """
        numerator, denominator = ratio(e, "e")
        if denominator == 1 and numerator >= 0:
            return self._unary(lib.fastexp_pow_u64, a, n, word(numerator, "e"))
        if not -(2**63) <= numerator < 2**63:
            raise ValueError("the numerator of e must be from -2**63 to 2**63 - 1")
        denominator = word(denominator, "the denominator of e")
        return self._unary(lib.fastexp_pow_ratio_u64, a, n, numerator, denominator)

    def solve_ode(
        self, a: Coefficients, b: Coefficients, y0: Number, n: Length = None
    ) -> Words:
        """The y with y' = ay + b and y(0) = y0. Divides by indices.

        >>> Context(101).solve_ode([2], [1], 3, 3).tolist()
        [3, 7, 7]
        """
        start = residue(y0, self.modulus, "y0")
        return self._binary(lib.fastexp_solve_ode_u64, a, b, n, start)

    def inv(self, a: Coefficients, n: Length = None) -> Words:
        """1/a, where a[0] is a unit.

        >>> Context(101).inv([1, -2], 4).tolist()
        [1, 2, 4, 8]
        """
        return self._unary(lib.fastexp_inv_u64, a, n)

    def div(self, a: Coefficients, b: Coefficients, n: Length = None) -> Words:
        """a/b, where b[0] is a unit.

        >>> Context(101).div([2, 1], [1, -1], 3).tolist()
        [2, 3, 3]
        """
        return self._binary(lib.fastexp_div_u64, a, b, n)

    def log(self, a: Coefficients, n: Length = None) -> Words:
        """log(a), for a[0] = 1. Divides by indices.

        >>> Context(101).log([1, 6, 18]).tolist()
        [0, 6, 0]
        """
        return self._unary(lib.fastexp_log_u64, a, n)

    def sqrt(self, a: Coefficients, n: Length = None) -> Words:
        """The square root, modulo an odd number, whose lowest term is the smaller root
        of a's lowest term. Modulo a composite number, a's lowest term must be 1.

        >>> Context(101).sqrt([0, 0, 1, 2, 1]).tolist()
        [0, 1, 1, 0, 0]
        >>> Context(101).sqrt(iter([0, 0, 1, 2, 1]), 3).tolist()
        [0, 1, 1]
        """
        return self._unary(lib.fastexp_sqrt_u64, radicand(a, n), n)

    def compose(self, a: Coefficients, b: Coefficients, n: Length = None) -> Words:
        """a(b(x)), for b[0] = 0.

        >>> Context(101).compose([1, 1, 1], [0, 2, 1]).tolist()
        [1, 2, 5]
        """
        return self._binary(lib.fastexp_compose_u64, a, b, n)

    def revert(self, a: Coefficients, n: Length = None) -> Words:
        """The b with a(b(x)) = x, for a[0] = 0 and a unit a[1].

        >>> Context(101).revert([0, 1, -1], 6).tolist()
        [0, 1, 1, 2, 5, 14]
        """
        return self._unary(lib.fastexp_revert_u64, a, n)

    def euler_transform(self, c: Coefficients, n: Length = None) -> Words:
        """The product of (1 - x**k)**-c[k], for c[0] = 0. Divides by indices.

        >>> Context(101).euler_transform([0, 1, 1], 5).tolist()
        [1, 1, 2, 2, 3]
        """
        return self._unary(lib.fastexp_euler_transform_u64, c, n)

    def inverse_euler_transform(self, a: Coefficients, n: Length = None) -> Words:
        """The c whose Euler transform is a, for a[0] = 1. Divides by indices.

        >>> Context(101).inverse_euler_transform([1, 2, 4, 8]).tolist()
        [0, 2, 1, 2]
        """
        return self._unary(lib.fastexp_inverse_euler_transform_u64, a, n)

    def poly_from_power_sums(self, p: Coefficients, n: Length = None) -> Words:
        """The monic polynomial of degree n - 1 whose roots have the power sums p.
        p[0] is ignored. Divides by indices.

        >>> Context(101).poly_from_power_sums([2, 5, 13]).tolist()
        [6, 96, 1]
        """
        return self._unary(lib.fastexp_poly_from_power_sums_u64, p, n)

    def power_sums(self, a: Coefficients, n: Length = None) -> Words:
        """The power sums of the roots of the polynomial a, whose last term is a unit.

        >>> Context(101).power_sums([6, -5, 1]).tolist()
        [2, 5, 13]
        """
        # All terms of a count, whatever n is.
        polynomial = words(a, self.modulus, None)
        return self._unary(lib.fastexp_power_sums_u64, polynomial, n)

    def divrem(self, a: Coefficients, b: Coefficients) -> tuple[Words, Words]:
        """The quotient and the remainder of the polynomial a by b, whose last term is a
        unit. The remainder has one term less than b.

        >>> [f.tolist() for f in Context(101).divrem([5, 4, 3, 2, 1], [1, 0, 1])]
        [[2, 2, 1], [3, 2]]
        """
        a_words = words(a, self.modulus, None)
        b_words = words(b, self.modulus, None)
        quotient = np.empty(max(len(a_words) - len(b_words) + 1, 0), UINT64)
        remainder = np.empty(max(len(b_words) - 1, 0), UINT64)

        def divide(context: object, out: object, _n: int, *inputs: object) -> int:
            out_remainder = _pointer(_WORDS, remainder)
            return int(lib.fastexp_divrem_u64(context, out, out_remainder, *inputs))

        self._run(divide, quotient, len(quotient), [a_words, b_words], ())
        return quotient.view(ExactArray), remainder.view(ExactArray)

    def taylor_shift(self, a: Coefficients, c: Number, n: Length = None) -> Words:
        """a(x + c), for the polynomial a. By default all of it.

        >>> Context(101).taylor_shift([1, 2, 3], 2).tolist()
        [17, 14, 3]
        """
        # All terms of a count, whatever n is.
        polynomial = words(a, self.modulus, None)
        shift = residue(c, self.modulus, "c")
        return self._unary(lib.fastexp_taylor_shift_u64, polynomial, n, shift)

    def mul_many(self, factors: Iterable[Coefficients], n: Length = None) -> Words:
        """The product of polynomials, or of the rows of a matrix. By default all of it.

        >>> Context(101).mul_many([[1, 1], [2, 1], [3, 0, 1]]).tolist()
        [6, 9, 5, 3, 1]
        """
        packed = pack_factors(factors, self.modulus, n)
        out = np.empty(packed.n, UINT64)

        def multiply(context: object, out: object, n: int, terms: object, _len: int) -> int:
            lens = _pointer(_SIZES, packed.lens)
            return int(lib.fastexp_mul_many_u64(context, out, n, terms, lens, len(lens)))

        return self._run(multiply, out, len(out), [packed.terms], ())

    def evaluate(self, a: Coefficients, points: Coefficients) -> Words:
        """The values of the polynomial a at the points.

        >>> Context(101).evaluate([1, 2, 3], [0, 1, 2, -1]).tolist()
        [1, 6, 17, 2]
        """
        a_words = words(a, self.modulus, None)
        point_words = words(points, self.modulus, None)
        out = np.empty(len(point_words), UINT64)

        def without_last_length(*arguments: object) -> int:
            return int(lib.fastexp_evaluate_u64(*arguments[:-1]))

        return self._run(without_last_length, out, len(out), [a_words, point_words], ())

    def interpolate(self, points: Coefficients, values: Coefficients) -> Words:
        """The polynomial with these values at the points, whose differences are units.
        It has as many terms as there are points.

        >>> Context(101).interpolate([0, 1, 2], [1, 6, 17]).tolist()
        [1, 2, 3]
        """
        point_words = words(points, self.modulus, None)
        value_words = words(values, self.modulus, None)
        if len(point_words) != len(value_words):
            raise ValueError("there must be as many values as points")
        out = np.empty(len(point_words), UINT64)

        def without_lengths(context: object, out: object, n: int, *inputs: object) -> int:
            c_points, _, c_values, _ = inputs
            return int(lib.fastexp_interpolate_u64(context, out, n, c_points, c_values))

        return self._run(without_lengths, out, len(out), [point_words, value_words], ())

    def find_recurrence(self, a: Coefficients) -> Words:
        """The shortest c with a[k] = c[0]*a[k - 1] + ... + c[d - 1]*a[k - d] for all k
        from d = len(c) on. The modulus must be prime.

        >>> Context(101).find_recurrence([0, 1, 2, 5, 12, 29]).tolist()
        [2, 1]
        """
        terms = words(a, self.modulus, None)
        known = known_terms(a)
        if known is not None and known > len(terms):
            # A series of python-flint leaves out the zeros before its big O.
            terms = np.pad(terms, (0, length(known, 0) - len(terms)))
        out = np.empty(len(terms), UINT64)
        order = ffi.new("size_t *")

        def with_order(context: object, out: object, _n: int, *inputs: object) -> int:
            return int(lib.fastexp_find_recurrence_u64(context, out, order, *inputs))

        self._run(with_order, out, len(out), [terms], ())
        return out[: order[0]].copy().view(ExactArray)

    def pade(
        self, a: Coefficients, numerator_len: SupportsIndex, denominator_len: SupportsIndex
    ) -> tuple[Words, Words]:
        """The numerator and the denominator, padded to these lengths, of the fraction that
        agrees with a in numerator_len + denominator_len - 1 terms. It is in lowest terms,
        and its denominator starts with 1. The modulus must be prime.

        >>> [f.tolist() for f in Context(101).pade([2, 1, 3, 4], 2, 3)]
        [[2, 100], [1, 100, 100]]
        """
        numerator_count = word(numerator_len, "numerator_len")
        denominator_count = word(denominator_len, "denominator_len")
        total = length(numerator_count + denominator_count, 0)
        terms = words(a, self.modulus, max(total - 1, 0))
        numerator = np.empty(numerator_count, UINT64)
        denominator = np.empty(denominator_count, UINT64)

        def with_both_outputs(context: object, out: object, n: int, *inputs: object) -> int:
            second = _pointer(_WORDS, denominator)
            return int(lib.fastexp_pade_u64(context, out, n, second, len(second), *inputs))

        self._run(with_both_outputs, numerator, len(numerator), [terms], ())
        return numerator.view(ExactArray), denominator.view(ExactArray)

    def sin(self, a: Coefficients, n: Length = None) -> Words:
        """sin(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).sin([0, 6], 4).tolist()
        [0, 6, 0, 65]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_SIN)

    def cos(self, a: Coefficients, n: Length = None) -> Words:
        """cos(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).cos([0, 6], 4).tolist()
        [1, 0, 83, 0]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_COS)

    def tan(self, a: Coefficients, n: Length = None) -> Words:
        """tan(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).tan([0, 6], 4).tolist()
        [0, 6, 0, 72]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_TAN)

    def sinh(self, a: Coefficients, n: Length = None) -> Words:
        """sinh(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).sinh([0, 6], 4).tolist()
        [0, 6, 0, 36]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_SINH)

    def cosh(self, a: Coefficients, n: Length = None) -> Words:
        """cosh(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).cosh([0, 6], 4).tolist()
        [1, 0, 18, 0]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_COSH)

    def tanh(self, a: Coefficients, n: Length = None) -> Words:
        """tanh(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).tanh([0, 6], 4).tolist()
        [0, 6, 0, 29]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_TANH)

    def asin(self, a: Coefficients, n: Length = None) -> Words:
        """asin(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).asin([0, 6], 4).tolist()
        [0, 6, 0, 36]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_ASIN)

    def atan(self, a: Coefficients, n: Length = None) -> Words:
        """atan(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).atan([0, 6], 4).tolist()
        [0, 6, 0, 29]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_ATAN)

    def asinh(self, a: Coefficients, n: Length = None) -> Words:
        """asinh(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).asinh([0, 6], 4).tolist()
        [0, 6, 0, 65]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_ASINH)

    def atanh(self, a: Coefficients, n: Length = None) -> Words:
        """atanh(a), for a[0] = 0 and an odd modulus. Divides by indices.

        >>> Context(101).atanh([0, 6], 4).tolist()
        [0, 6, 0, 72]
        """
        return self._unary(lib.fastexp_elementary_u64, a, n, lib.FASTEXP_FUNCTION_ATANH)
