"""Results, against python-flint, SymPy and SciPy."""

from fractions import Fraction

import flint
import numpy as np
import pytest
import scipy.stats
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.polys.ring_series import rs_exp, rs_log

import fastexp

seeded = settings(derandomize=True, deadline=None, max_examples=40)
primes = st.sampled_from([101, 998244353, 10**9 + 7, 2**61 - 1, 2**64 - 59])
integers = st.lists(st.integers(-(2**70), 2**70), max_size=60)
rationals = st.lists(st.fractions(-99, 99, max_denominator=3000), max_size=9)


def padded(polynomial, n):
    return ([int(x) for x in polynomial.coeffs()] + [0] * n)[:n]


@seeded
@given(primes, integers, integers, st.integers(2, 80), st.integers(0, 2**62))
def test_modular_functions_agree_with_flint(p, a, b, n, e):
    ctx = fastexp.Context(p)
    unit = [1, *a]
    inner = [0, 1, *b]
    x = flint.nmod_poly(unit, p)
    y = flint.nmod_poly(inner, p)
    assert ctx.mul(unit, inner).tolist() == padded(x * y, len(unit) + len(inner) - 1)
    assert ctx.inv(unit, n).tolist() == padded(x.inverse_series_trunc(n), n)
    assert ctx.div(inner, unit, n).tolist() == padded(y * x.inverse_series_trunc(n), n)
    assert ctx.pow(unit, e, n).tolist() == padded(x.pow_trunc(e, n), n)
    assert ctx.compose(unit, inner, n).tolist() == padded(x(y), n)


@seeded
@given(primes, st.lists(st.integers(-999, 999), max_size=9))
@pytest.mark.parametrize(
    "name", "exp log sqrt revert sin cos tan sinh cosh tanh asin atan asinh atanh".split()
)
def test_modular_functions_agree_with_flints_rational_series(name, p, rest):
    constant = 1 if name in ("log", "sqrt") else 0
    a = [constant, 3, *rest]
    flint_name = "reversion" if name == "revert" else name
    theirs = getattr(flint.fmpq_series(a, prec=10), flint_name)()
    expected = [int(x.p) * pow(int(x.q), -1, p) % p for x in theirs.coeffs()] + [0] * 10
    assert getattr(fastexp.Context(p), name)(a, 10).tolist() == expected[:10]


@seeded
@given(rationals, st.integers(2, 12))
def test_rational_functions_agree_with_sympy(rest, n):
    ring, x = sympy.ring("x", sympy.QQ)
    rest = [Fraction(1, 7), *rest]
    h = sum(sympy.QQ(c.numerator, c.denominator) * x**k for k, c in enumerate(rest, 1))
    for ours, theirs in [
        (fastexp.exact.exp([0, *rest], n), rs_exp(h, x, n)),
        (fastexp.exact.log([1, *rest], n), rs_log(1 + h, x, n)),
    ]:
        terms = [theirs.get((k,), ring.domain.zero) for k in range(n)]
        assert ours == [Fraction(int(c.numerator), int(c.denominator)) for c in terms]


def test_exact_sequences_agree_with_flint():
    ones = [0] + [1] * 599
    bell = [int(flint.fmpz.bell_number(k)) for k in range(600)]
    partitions = [int(flint.fmpz(k).partitions_p()) for k in range(600)]
    assert fastexp.exact.exp_egf(ones, threads=2) == bell
    assert fastexp.exact.euler_transform(ones) == partitions
    assert fastexp.exact.log_egf(bell) == ones
    assert fastexp.exact.inverse_euler_transform(partitions) == ones


def test_tails_agree_with_scipy():
    floating = fastexp.floating
    k = np.arange(3000)

    def assert_close(ours, theirs):
        np.testing.assert_allclose(ours, theirs, rtol=1e-10, atol=1e-300)

    assert_close(floating.exp([-900, 900], 3000), scipy.stats.poisson.pmf(k, 900))
    assert_close(floating.exp_ln([-5, 5], 3000), scipy.stats.poisson.logpmf(k, 5))
    binomial = scipy.stats.binom.pmf(k, 1000, 0.25)
    assert_close(floating.pow([0.75, 0.25], 1000, 3000), binomial)
    assert_close(
        floating.pow([4, -3], -2.5, 2000), scipy.stats.nbinom.pmf(k[:2000], 2.5, 0.25)
    )
    poisson = scipy.stats.poisson.pmf(k, 300)
    assert_close(
        floating.mul(poisson, poisson)[200:1200], scipy.stats.poisson.pmf(k[200:1200], 600)
    )
    logarithmic = np.append(50 * np.log(0.25), 50 * 0.75 ** k[1:2000] / k[1:2000])
    assert_close(floating.exp(logarithmic), scipy.stats.nbinom.pmf(k[:2000], 50, 0.25))


def test_complex_input_gives_complex_results():
    a = np.array([-2, 1j, 0.5])
    np.testing.assert_allclose(fastexp.floating.exp(fastexp.floating.log(a, 9))[:3], a)
    np.testing.assert_allclose(fastexp.floating.mul([1, 2], a), np.convolve([1, 2], a))
    np.testing.assert_allclose(
        fastexp.floating.div([1], a, 4), fastexp.floating.pow(a, -1, 4)
    )
