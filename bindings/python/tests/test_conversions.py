"""The ways into and out of the library, against Python's own arithmetic."""

import decimal
import math
import multiprocessing
import operator
import random
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from itertools import zip_longest

import flint
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fastexp
from fastexp import exact, floating, real

seeded = settings(derandomize=True, deadline=None, max_examples=60)
EDGES = [
    sign * (2**bits + step)
    for bits in (0, 31, 63, 64, 128, 700)
    for step in (-1, 0, 1)
    for sign in (1, -1)
]
rationals = st.lists(st.sampled_from(EDGES) | st.fractions(-9, 9, max_denominator=4))
lengths = st.none() | st.integers(0, 12)


def through_the_library(a):
    return exact.formula("a", len(a), inputs={"a": a})


def fitted(terms, n):
    return terms if n is None else (terms + [0] * n)[:n]


def assert_same_rationals(ours, theirs):
    assert ours == theirs
    assert list(map(type, ours)) == [
        int if x.denominator == 1 else Fraction for x in theirs
    ]


@pytest.mark.parametrize("n", [2, 40, 41, 600])
def test_integers_at_the_edges_of_limbs(n):
    for x in EDGES:
        for filler in 0, -3, x:
            a = [filler] * (n - 1) + [x]
            assert_same_rationals(through_the_library(a), a)
    mixed = random.Random(n).choices(EDGES, k=n)
    assert_same_rationals(through_the_library(mixed), mixed)
    fractions = [Fraction(x, abs(y) + 1) for x, y in zip(mixed, reversed(mixed))]
    assert_same_rationals(through_the_library(fractions), fractions)
    assert set(through_the_library(fractions)) == set(fractions)


@pytest.mark.parametrize("dtype", ["i1", "u1", ">i4", "i8", ">i8", "u8"])
def test_arrays_at_the_limits_of_their_type(dtype):
    limits = np.iinfo(dtype)
    a = [limits.min, limits.max, 0, 1] * 20
    assert through_the_library(np.array(a, dtype)) == a
    assert exact.neg(np.array(a, dtype)) == [-x for x in a]


@pytest.mark.parametrize("bits", [10, 30, 63, 200])
def test_long_products_agree_with_flint(bits):
    generator = random.Random(bits)
    a = [generator.randrange(-(2**bits), 2**bits) for _ in range(3000)] + [1]
    product = flint.fmpz_poly(a) * flint.fmpz_poly(a[1:])
    assert exact.mul(a, a[1:]) == list(map(int, product.coeffs()))


@seeded
@given(rationals, rationals, st.fractions(-3, 3, max_denominator=3), lengths)
def test_exact_sums_and_multiples(a, b, c, n):
    pairs = list(zip_longest(a, b, fillvalue=0))
    for options in {}, {"threads": 1}:
        sums = exact.add(a, b, n, **options)
        assert_same_rationals(sums, fitted([x + y for x, y in pairs], n))
        differences = exact.sub(a, b, n, **options)
        assert_same_rationals(differences, fitted([x - y for x, y in pairs], n))
        assert_same_rationals(exact.neg(a, n, **options), fitted([-x for x in a], n))
        multiples = exact.scale(a, c, n, **options)
        assert_same_rationals(multiples, fitted([c * x for x in a], n))


def test_exact_sums_take_foreign_numbers_and_keep_their_inputs():
    a = [Fraction(np.int64(2**62), np.int64(3)), np.int64(2**62), True, flint.fmpq(1, 4)]
    expected = [Fraction(2**64, 3), 2**64, 4, 1]
    assert_same_rationals(exact.scale(a, np.int8(4)), expected)
    assert_same_rationals(exact.scale(a[:1], 4), expected[:1])
    assert_same_rationals(exact.mul(a[:1], [2**70]), [Fraction(2**132, 3)])
    short = [1]
    assert exact.add(short, [1, 2], 3) == [2, 2, 0]
    assert short == [1]
    with pytest.raises(TypeError, match="not float"):
        exact.add([1], [0.5])
    with pytest.raises(MemoryError):
        exact.add([1] * 99, [1], memory_limit=10)


doubles = st.lists(st.floats(-1e150, 1e150), max_size=9)


@seeded
@given(doubles, doubles, st.floats(-1e150, 1e150), lengths)
def test_sums_and_multiples_of_doubles_are_rounded_once(a, b, c, n):
    exact_a = list(map(Fraction, a))
    pairs = list(zip_longest(exact_a, map(Fraction, b), fillvalue=0))
    for ours, theirs in [
        (floating.add(a, np.array(b), n), [x + y for x, y in pairs]),
        (floating.sub(np.array(a), b, n), [x - y for x, y in pairs]),
        (floating.neg(a, n), [-x for x in exact_a]),
        (floating.scale(a, c, n), [Fraction(c) * x for x in exact_a]),
    ]:
        assert ours.dtype == np.float64
        assert ours.tolist() == fitted(list(map(float, theirs)), n)
        assert not np.signbit(ours[ours == 0]).any()


def test_sums_of_doubles_keep_exact_operands():
    assert floating.sub([2**53 + 1], [2**53]).tolist() == [1]
    assert floating.sub(np.array([2**53 + 1]), [2.0**53]).tolist() == [1]
    error = float(Fraction(1, 10) - Fraction(0.1))
    assert floating.sub([Decimal("0.1")], [0.1]) == pytest.approx([error], rel=1e-10, abs=0)
    assert floating.scale([1e-300], 10**400) == pytest.approx([1e100])
    assert floating.scale([1, 2], 1j, 3).tolist() == [1j, 2j, 0]
    assert floating.add([1], [0, 1j]).tolist() == [1, 1j]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (floating.add, ([1e308], [1e308])),
        (floating.sub, ([math.inf], [math.inf])),
        (floating.neg, ([1, math.nan],)),
        (floating.scale, ([1, math.inf], 0)),
        (floating.scale, ([], math.inf, 2)),
        (floating.scale, ([1e200j], 1e200)),
    ],
)
def test_sums_of_doubles_refuse_what_is_not_finite(function, arguments):
    with pytest.raises(fastexp.Error) as caught:
        function(*arguments)
    assert caught.value.status == fastexp.Status.NOT_FINITE


def test_a_closed_context_refuses_sums():
    ctx = floating.Context()
    ctx.close()
    with pytest.raises(ValueError, match="closed"):
        ctx.add([1], [2])


@pytest.mark.parametrize("digits", [1, 20, 1001])
@pytest.mark.parametrize("base", [Fraction(-1, 1000), Fraction(10**30, 7), Fraction(1, 2)])
def test_decimals_over_a_wide_range(base, digits):
    terms = real.formula("1/(1 - r*x)", 300, digits, inputs={"r": base})
    for k, term in enumerate(terms):
        last_digit = Fraction(10) ** (term.adjusted() + 1 - digits)
        assert abs(Fraction(term) - base**k) <= last_digit
        assert len(term.as_tuple().digits) <= digits


def test_decimals_have_no_needless_zeros_in_any_context():
    with decimal.localcontext(decimal.Context(prec=2, traps=[decimal.Inexact])):
        terms = real.formula("1/2 + 1024*x + x^3/2^70", 4, 60)
    assert list(map(str, terms)) == ["0.5", "1024", "0", str(Decimal(2.0**-70))]


def catalan_numbers(n):
    return exact.formula("C = 1 + x*C^2", n)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_short_calls_share_contexts_safely():
    sizes = list(range(60)) * 5
    expected = [[math.comb(2 * k, k) // (k + 1) for k in range(n)] for n in sizes]
    with pytest.raises(MemoryError):
        exact.formula("exp(x)", 50, memory_limit=10)
    with pytest.raises(ZeroDivisionError):
        exact.formula("exp(x)", 50, progress=lambda done: operator.truediv(1, 1 - done))
    with ThreadPoolExecutor(6) as threads:
        assert list(threads.map(catalan_numbers, sizes)) == expected
    if "fork" in multiprocessing.get_all_start_methods():
        with multiprocessing.get_context("fork").Pool(1) as processes:
            assert processes.map(catalan_numbers, sizes) == expected


@pytest.mark.parametrize("modulus", [7, 998244353, 2**64 - 59])
def test_long_lists_and_polynomials_become_residues(modulus):
    ctx = fastexp.Context(modulus)
    for x in EDGES:
        a = [-1, 5] * 30 + [x]
        assert ctx.mul(a, [1]).tolist() == [y % modulus for y in a]
    assert ctx.mul(flint.nmod_poly([-1, 2], modulus), [1]).tolist() == [modulus - 1, 2]
    assert ctx.neg(flint.nmod_poly([], modulus), 2).tolist() == [0, 0]
    with pytest.raises(ValueError, match="modulo 11"):
        ctx.neg(flint.nmod_poly([1, 2], 11))


@pytest.mark.parametrize("filler", [0, np.float64(0.5), 1j])
@pytest.mark.parametrize("n", [1, 60])
def test_long_integers_among_doubles_are_not_rounded(filler, n):
    for x in 2**53 + 1, -(2**53) - 1:
        difference = floating.sub([filler] * n + [x], [0] * n + [float(x)])
        expected = [filler] * n + [x - int(float(x))]
        np.testing.assert_allclose(difference, expected, rtol=1e-10)


def exp_of_fractions(h, n):
    """Returns exp(h - h[0]) by the recurrence from f' = h'f."""
    h = fitted(list(map(Fraction, h)), n)
    f = [Fraction(1)]
    for k in range(1, n):
        f.append(sum(j * h[j] * f[k - j] for j in range(1, k + 1)) / k)
    return f[:n]


@pytest.mark.parametrize(("row_length", "n"), [(16, 16), (3, 20), (9, 4), (5, 0), (0, 2)])
def test_a_batch_of_real_rows(row_length, n):
    h = np.random.default_rng(1).normal(size=(row_length, 37)).T
    result = floating.exp(h, n)
    assert result.shape == (37, n)
    for ours, row in zip(result, h):
        constant = math.exp(row[0]) if row_length else 1
        theirs = [constant * float(x) for x in exp_of_fractions(row, n)]
        np.testing.assert_allclose(ours, theirs, rtol=1e-10)


def test_a_batch_settles_terms_that_cancel_and_refuses_a_bad_row():
    h = np.tile([0, 0.1, -0.005], (20, 1))
    theirs = list(map(float, exp_of_fractions(h[0], 3)))
    np.testing.assert_allclose(floating.exp(h), [theirs] * 20, rtol=1e-10)
    h[13, 1] = math.nan
    with pytest.raises(fastexp.Error) as caught:
        floating.exp(h)
    assert caught.value.status == fastexp.Status.NOT_FINITE
