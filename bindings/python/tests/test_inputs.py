"""What people pass, and what they are told about the rest."""

import itertools
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pandas
import pytest
import sympy

import fastexp
from fastexp import Context, Status, exact, floating

X = sympy.Symbol("x")


@pytest.mark.parametrize("m", [2, 101, 2**63, 2**64 - 59, 2**64 - 1])
@pytest.mark.parametrize("dtype", ["i1", "u1", ">i2", "<u4", "i8", ">i8", "u8", ">u8"])
def test_every_integer_array_is_reduced(m, dtype):
    ctx = Context(m)
    limits = np.iinfo(dtype)
    values = [limits.min, limits.max, limits.min // 3, 0, 1, limits.max - 1]
    expected = [x % m for x in values]
    array = np.array(values, dtype)
    strided = array.repeat(2)[::2]
    backwards = array[::-1].copy()[::-1]
    misaligned = np.frombuffer(b"\0" + array.tobytes(), dtype, offset=1)
    for a in array, strided, backwards, misaligned, values:
        assert ctx.mul(a, [1]).tolist() == expected
    assert array.tolist() == values


def test_sequences_of_any_integers():
    ctx = Context(101)
    values = [-1, 2**63, -(10**40), True, np.int8(-3)]
    expected = [int(x) % 101 for x in values]
    for a in values, tuple(values), iter(values), np.array(values, object):
        assert ctx.mul(a, range(1, 2)).tolist() == expected
    assert ctx.exp([]).dtype == np.uint64
    assert len(ctx.mul([], [1, 2])) == 0
    assert exact.exp_egf(np.array([0, -3], ">i2"), 3) == [1, -3, 9]
    assert exact.exp([], 0) == exact.log_egf([]) == []
    assert floating.mul([Fraction(1, 4), 10**30], np.ones(1, "f4")).tolist() == [0.25, 1e30]


def test_a_matrix_is_a_batch():
    h = np.asfortranarray([[0, 2, -1], [0, 6, 200]])
    assert Context(101).exp(h, 4).tolist() == [
        Context(101).exp(row, 4).tolist() for row in h
    ]
    assert floating.exp(h).tolist() == [floating.exp(row).tolist() for row in h]
    assert Context(101).exp(np.zeros((0, 3), int)).shape == (0, 3)


@pytest.mark.parametrize(
    ("function", "dtype"),
    [(Context(101).inv, "u8"), (Context(101).inv, "i8"), (floating.inv, "f8")],
)
def test_a_fitting_array_is_not_copied(function, dtype):
    a = np.ones(100_000, dtype)
    tracemalloc.start()
    function(a, 5)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 50_000


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda c: c.exp([0, 1.0]), TypeError, "float"),
        (lambda c: c.exp(np.zeros(2)), TypeError, "float64"),
        (lambda c: c.exp([0, Fraction(1, 101)]), ValueError, "denominator of 1/101"),
        (lambda c: c.inv(pandas.DataFrame([[1, 2]])), TypeError, "DataFrame"),
        (lambda c: c.exp([np.ma.array([0, 1], mask=[0, 1])]), ValueError, "masked"),
        (lambda c: floating.exp([0, np.ma.masked]), ValueError, "masked"),
        (lambda c: c.inv(flint.nmod_poly([1, 2], 7)), ValueError, "modulo 7"),
        (lambda c: c.inv(sympy.Poly(X + sympy.Symbol("y"))), TypeError, "one variable"),
        (lambda c: c.inv(1 + X), TypeError, "formula"),
        (lambda c: c.inv(range(10**30)), ValueError, "2.28"),
        (lambda c: c.revert([0, 0, 1]), ValueError, "In revert, the coefficient of x"),
        (lambda c: floating.inv([1, 1e200], 3), ValueError, r"In inv, .* x\^2 .* large"),
        (lambda c: exact.log_egf([3], 1000), ValueError, "In log_egf, .* it is 3"),
        (lambda c: exact.div([1], [0, 1]), ValueError, "In div, the constant term of b"),
        (lambda c: exact.sin([2, 1]), ValueError, "In sin: .* it is 2"),
        (lambda c: c.exp({0, 1}), TypeError, "set"),
        (lambda c: c.exp(0), TypeError, "sequence"),
        (lambda c: c.exp([[0], [0, 1]]), ValueError, "rows"),
        (lambda c: c.exp(np.ma.array([0, 1], mask=[0, 1])), ValueError, "masked"),
        (lambda c: c.log([[1]]), ValueError, "shape"),
        (lambda c: c.exp([0], -1), ValueError, "n must not be negative"),
        (lambda c: c.exp([0], 2.0), TypeError, "n must be an integer"),
        (lambda c: c.pow([1], 0.5), TypeError, "Fraction"),
        (lambda c: c.pow([1], 2**64), ValueError, "2..64"),
        (lambda c: c.pow([1], -(2**63) - 1), ValueError, "2..63"),
        (lambda c: Context(2**64), ValueError, "modulus"),
        (lambda c: Context(7, threads=-1), ValueError, "threads"),
        (lambda c: Context(7, algorithm="fast"), ValueError, "algorithm"),
        (lambda c: Context(7, memory_limit=1).exp([0]), MemoryError, "limit"),
        (lambda c: floating.exp(["1"]), TypeError, "str"),
        (lambda c: floating.exp([10**400]), ValueError, "too large"),
        (lambda c: floating.exp_ln([1j]), TypeError, "complex"),
        (lambda c: floating.pow([1], 1j), TypeError, "real"),
        (lambda c: floating.pow([-1], 2**53 + 1), ValueError, "exactly"),
        (lambda c: floating.Context(memory_limit=1).exp([0]), MemoryError, "limit"),
        (lambda c: exact.exp([0, 0.5]), TypeError, "float"),
        (lambda c: exact.exp_egf([0, Fraction(1, 2)]), TypeError, "Fraction"),
        (lambda c: exact.exp_egf([0, 1], memory_limit=1), MemoryError, "limit"),
        (lambda c: exact.exp_egf([0, 1], thread=2), TypeError, "thread"),
    ],
)
def test_a_refusal_names_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call(Context(101))


@pytest.mark.parametrize(
    ("call", "status"),
    [
        (lambda: Context(1), Status.MODULUS),
        (lambda: Context(7).exp([1]), Status.CONSTANT_TERM),
        (lambda: Context(7).exp([0], 8), Status.NOT_INVERTIBLE),
        (lambda: Context(7).exp([0], 2**70), Status.TOO_LONG),
        (lambda: Context(7).sqrt([3]), Status.NO_ROOT),
        (lambda: floating.exp([np.nan]), Status.NOT_FINITE),
        (lambda: floating.exp_ln([0, -1]), Status.NEGATIVE),
        (lambda: exact.exp([Fraction(1, 2)]), Status.CONSTANT_TERM),
    ],
)
def test_a_status_becomes_an_error(call, status):
    with pytest.raises(fastexp.Error, match=r"^[A-Z].* .*\.$") as caught:
        call()
    assert caught.value.status == status


@pytest.mark.parametrize(
    "series",
    [
        [Fraction(1, 2), 0, 3],
        [gmpy2.mpq(1, 2), np.False_, gmpy2.mpz(3)],
        [sympy.Rational(1, 2), sympy.Integer(0), flint.fmpz(3)],
        flint.fmpq_poly([1, 0, 6], 2),
        flint.fmpq_series([1, 0, 6], 2),
        sympy.Poly(3 * X**2 + sympy.Rational(1, 2)),
        sympy.ring("x", sympy.QQ)[0](3 * X**2 + sympy.Rational(1, 2)),
        np.poly1d([3, 0, Fraction(1, 2)]),
        pandas.Series([Fraction(1, 2), 0, 3]),
    ],
)
def test_the_numbers_and_polynomials_of_other_packages(series):
    assert Context(101).neg(series).tolist() == [50, 0, 98]
    assert exact.inv(series) == exact.formula("1/f", 3, inputs={"f": series}) == [2, 0, -12]
    assert floating.inv(series).tolist() == [2, 0, -12]


def test_what_only_one_kind_takes():
    fitted = np.polynomial.Polynomial.fit([2, 3, 5], [5, 10, 26], 2)
    for series in fitted, np.polynomial.Chebyshev([1.5, 0, 0.5]):
        assert floating.mul(series, [1]) == pytest.approx([1, 0, 1], abs=1e-12)
    mixed = [mpmath.mpf(2), mpmath.mpc(0, 1), sympy.sqrt(4), sympy.I, gmpy2.mpfr(0.5)]
    assert floating.mul(mixed, [1]).tolist() == [2, 1j, 2, 1j, 0.5]
    assert Context(7).inv(flint.nmod_poly([1, 6], 7), 3).tolist() == [1, 1, 1]
    assert exact.exp_egf(np.array([False, True]), 3) == [1, 1, 1]


def test_endless_input_is_read_up_to_n():
    for function in Context(101).exp, floating.exp, exact.exp, exact.exp_egf:
        expected = list(function([0, 1, 2, 3]))
        assert list(function(itertools.count(), 4)) == expected
        assert list(function(range(10**30), 4)) == expected
    assert Context(101).exp((itertools.count() for _ in range(3)), 2).shape == (3, 2)
    assert Context(101).power_sums(iter([6, -5, 1]), 2).tolist() == [2, 5]


@pytest.mark.parametrize("m", [101, 2**63 + 9, 2**64 - 59])
def test_arithmetic_that_does_not_wrap(m):
    ctx = Context(m)
    a = [m - 1, 0, m // 2, 5]
    b = [m - 2, m - 1, 7]
    pairs = list(itertools.zip_longest(a, b, fillvalue=0))
    assert ctx.add(a, b).tolist() == [(x + y) % m for x, y in pairs]
    assert ctx.sub(b, a, 5).tolist() == [(y - x) % m for x, y in pairs] + [0]
    assert ctx.scale(a, -3).tolist() == [-3 * x % m for x in a]


@pytest.mark.parametrize("m", [2, 101, 998244353, 2**32 + 15, 2**63 + 9, 2**64 - 59])
def test_numpy_arithmetic_on_results_is_exact(m):
    ctx = Context(m)
    a = [m - 1, 0, m // 2, 1]
    b = [1, m - 1, m - 1, m - 1]
    f = ctx.mul(a, [1])
    g = ctx.formula("b", 4, inputs={"b": b})
    x = np.array(a, object)
    y = np.array(b, object)
    for operation in [
        lambda f, g: (f - g) % m,
        lambda f, g: -f * g * g - 3 * f + g**3,
        lambda f, g: (f[1:] + g[:-1] << 9) // 7,
        lambda f, g: np.cumsum(g) - np.diff(np.concatenate([f, g]))[:4],
        lambda f, g: np.append(f, 0) * np.concatenate([[0], g]) - f.take(1) + g.take(1),
        lambda f, g: np.convolve(f, v=g) - f @ g + f.dot(g) * g.sum() - g.prod(),
        lambda f, g: np.array([f[1] - g[1], *(p * q for p, q in zip(f, g))], object),
    ]:
        assert operation(f, g).tolist() == operation(x, y).tolist()
    assert ((f - g) % m).dtype == np.uint64
    assert ctx.mul(f * g - g, [1]).tolist() == ((x * y - y) % m).tolist()
    with pytest.raises(OverflowError):
        f -= g
    assert f.tolist() == a


def test_a_series_of_flint_ends_at_its_prec():
    series = flint.fmpq_series([1, 2, 3], prec=3)
    for kind in Context(101), exact, floating:
        assert list(kind.mul(series, series)) == [1, 4, 10]
        assert list(kind.formula("x*f", 4, inputs={"f": series})) == [0, 1, 2, 3]
        for call in [
            lambda kind: kind.inv(series, 4),
            lambda kind: kind.sqrt(flint.fmpq_series([0, 0, 1], prec=3), 3),
            lambda kind: kind.formula("f[7] - f[8]", 1, inputs={"f": series}),
            lambda kind: kind.formula("f'", 3, inputs={"f": series}),
        ]:
            with pytest.raises(fastexp.Error, match="prec"):
                call(kind)
    assert fastexp.real.formula("f/3", 1, 3, inputs={"f": series}) == [Decimal("0.333")]


def test_a_formula_keeps_its_digits_and_its_variable():
    with pytest.raises(TypeError, match="Polynomial is no formula"):
        floating.formula(np.polynomial.Polynomial([1 / 3, 1]), 2)
    with pytest.raises(TypeError, match="no formula"):
        exact.formula(flint.nmod_poly([1, 6], 7), 3)
    assert floating.formula(1 / 3 + X, 1)[0] == 1 / 3
    assert str(exact.expand("1/(1 - q*t); t = 2", 2)) == "1 + 2*q + O(q**2)"
    assert exact.expand("1/(1 - q*t)", 2, inputs={"t": 2}).variables == ["q"]
    assert exact.expand("1/(1 - q)", 0).variables == ["q"]
    assert repr(exact.expand("10^5000/3", 1)) == "1" + "0" * 5000 + "/3 + O(x)"


def test_complex_inputs_beside_fractions():
    inputs = {"a": [1j, Fraction(1, 3), 1], "I": 2}
    terms = floating.formula("a[1] + I*x*a", 2, inputs=inputs).tolist()
    assert terms == pytest.approx([1 / 3, 2j])
    assert floating.formula("A; a*A = x", 2, inputs=inputs)[1] == pytest.approx(-1j)
    with pytest.raises(ValueError, match="name the result"):
        floating.formula("a*A = 1", 1, inputs=inputs)

    # The library tells whether an equation starts with its variable or with its result.
    assert floating.formula("t = a*x", 2, inputs=inputs)[1] == pytest.approx(1j)
    with pytest.raises(ValueError, match="name the result"):
        floating.formula("s = a*A", 2, inputs=inputs, variables="s")


@pytest.mark.parametrize("tenth", [Fraction(1, 10), Decimal("0.1")])
def test_fractions_and_decimals_are_not_rounded_first(tenth):
    f = [0, tenth, 2 * tenth, 7 * tenth]
    tail = floating.formula("(1 - exp(4*(f-1)))/(1-x)", 201, inputs={"f": f})
    assert tail[200] == pytest.approx(4.9049283327445765e-64, rel=1e-10, abs=0)
    sums_to_zero = [tenth, 2 * tenth, -3 * tenth]
    assert floating.div(sums_to_zero, [1, -1], 4)[2:].tolist() == [0, 0]
    turned = floating.div(sums_to_zero, [1j, -1j], 3).tolist()
    assert turned == pytest.approx([-0.1j, -0.3j, 0], rel=1e-10, abs=0)
    scaled = floating.formula("c*f/(1-x)", 3, inputs={"f": sums_to_zero, "c": 1j}).tolist()
    assert scaled == pytest.approx([0.1j, 0.3j, 0], rel=1e-10, abs=0)
    with pytest.raises(fastexp.Error, match="constant term"):
        floating.div([0, tenth], [0, 1])


def test_long_integers_are_not_rounded_first():
    for a in [2**60 + 1, 2**60], np.array([2**60 + 1, 2**60]):
        assert floating.mul(a, [1, -1], 2)[1] == -1
    assert floating.div([10**400], [10**399, 10**399], 2) == pytest.approx([10, -10])


def test_an_exponent_is_not_rounded_first():
    terms = floating.pow([1, 3, 3, 1], Fraction(1, 3), 4).tolist()
    assert terms == pytest.approx([1, 1, 0, 0], rel=1e-10, abs=0)


def test_only_fast_mode_leaves_noise():
    right = pytest.approx(3.0**-100, rel=1e-10, abs=0)
    context = floating.Context(fast=True)
    assert context.div([1, -2], [3, -7, 2], 100)[99] != right
    context.fast = False
    assert context.div([1, -2], [3, -7, 2], 100)[99] == right
