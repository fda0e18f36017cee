"""The functions on whole polynomials, against known values and python-flint."""

import itertools
import random
from fractions import Fraction

import flint
import numpy as np
import pytest

import fastexp
from fastexp import Context, ExactArray, Status

P = 998244353


def terms(polynomial):
    return [int(x) for x in polynomial.coeffs()]


def lists(arrays):
    assert all(type(array) is ExactArray for array in arrays)
    return [array.tolist() for array in arrays]


@pytest.mark.parametrize("p", [P, 2**64 - 59])
def test_polynomials_agree_with_flint(p):
    ctx = Context(p)
    generator = random.Random(1)
    a = [generator.randrange(-(2**70), 2**70) for _ in range(90)]
    b = [generator.randrange(-(2**70), 2**70) for _ in range(40)]
    x = flint.nmod_poly(a, p)
    y = flint.nmod_poly(b, p)
    assert lists(ctx.divrem(a, b)) == [terms(x // y), terms(x % y)]
    assert ctx.taylor_shift(a, b[0]).tolist() == terms(x(flint.nmod_poly([b[0], 1], p)))
    assert ctx.mul_many([a, y, b]).tolist() == terms(x * y * y)
    values = [int(y(point % p)) for point in a]
    assert ctx.evaluate(b, a).tolist() == values
    assert ctx.interpolate(a, values).tolist() == terms(y) + [0] * 50


def test_a_short_dividend_is_the_remainder():
    assert lists(Context(101).divrem([7], [1, 0, 1])) == [[], [7, 0]]
    assert lists(Context(101).divrem([2, 4], [2])) == [[1, 2], []]


def test_a_shift_reads_all_terms():
    ctx = Context(101)
    assert ctx.taylor_shift(iter([1, 2, 3]), -1, 2).tolist() == [2, 97]
    assert ctx.taylor_shift([0, 0, 4], Fraction(1, 2), 4).tolist() == [1, 4, 4, 0]


def test_every_form_of_factors():
    ctx = Context(101)
    rows = [[-1, 1], [-2, 1], [199, 1]]
    matrix = np.array(rows)
    for factors in [
        rows,
        iter(rows),
        matrix,
        np.asfortranarray(matrix),
        matrix.astype(object),
        list(matrix),
        [(Fraction(-1, 2), Fraction(1, 2)), [-4, 2], [-3, 1]],
        [flint.nmod_poly([2, -3, 1], 101), range(-3, 2, 4)],
    ]:
        assert ctx.mul_many(factors).tolist() == [95, 11, 95, 1]
    assert ctx.mul_many(matrix, 2).tolist() == [95, 11]
    assert ctx.mul_many([itertools.count(1), [1, -1]], 3).tolist() == [1, 1, 1]


def test_empty_products_and_empty_factors():
    ctx = Context(101)
    assert ctx.mul_many([]).tolist() == [1]
    assert ctx.mul_many(np.zeros((0, 2), int)).tolist() == [1]
    assert ctx.mul_many([[1, 2, 3], []]).tolist() == []
    assert ctx.mul_many(np.zeros((2, 0), int), 2).tolist() == [0, 0]


def test_many_linear_factors():
    ctx = Context(P)
    count = 100_000
    rows = [[k, 1] for k in range(1, count + 1)]
    product = ctx.mul_many(rows)
    assert product[0] == int(flint.fmpz.fac_ui(count) % P)
    assert product[count - 1 :].tolist() == [count * (count + 1) // 2 % P, 1]
    assert np.array_equal(ctx.mul_many(np.array(rows)), product)


def test_unreduced_arrays_are_reduced():
    ctx = Context(101)

    def raised(*values):
        return np.array(values, np.uint64) + np.uint64(101)

    assert lists(ctx.divrem(raised(5, 4, 3, 2, 1), raised(1, 0, 1))) == [[2, 2, 1], [3, 2]]
    assert ctx.taylor_shift(raised(1, 2, 3), 103).tolist() == [17, 14, 3]
    assert ctx.mul_many(raised([1, 2], [3, 4])).tolist() == [3, 10, 8]
    assert ctx.evaluate([1, 2, 3], raised(0, 1, 2)).tolist() == [1, 6, 17]
    assert ctx.interpolate(raised(0, 1, 2), raised(1, 6, 17)).tolist() == [1, 2, 3]
    assert ctx.find_recurrence(raised(0, 1, 2, 5, 12, 29)).tolist() == [2, 1]
    assert lists(ctx.pade(raised(2, 1, 3, 4), 2, 3)) == [[2, 100], [1, 100, 100]]


def test_recurrences_and_fractions():
    ctx = Context(101)
    assert ctx.find_recurrence(k * k for k in range(8)).tolist() == [3, 98, 1]
    assert ctx.find_recurrence([]).tolist() == []
    assert lists(ctx.pade(itertools.count(), 3, 4)) == [[0, 1, 0], [1, 99, 1, 0]]


def test_a_series_of_flint_ends_at_its_prec():
    ctx = Context(101)
    series = flint.fmpq_series([1, 2], prec=4)
    assert ctx.mul_many([series, series, series, series]).tolist() == [1, 8, 24, 32]
    assert ctx.find_recurrence(series).tolist() == [0, 0]
    with pytest.raises(fastexp.Error, match="prec"):
        ctx.pade(series, 3, 3)


@pytest.mark.parametrize(
    ("call", "status"),
    [
        (lambda: Context(101).divrem([1, 2], []), Status.NOT_INVERTIBLE),
        (lambda: Context(100).divrem([1, 2], [1, 2]), Status.NOT_INVERTIBLE),
        (lambda: Context(101).taylor_shift([1], Fraction(1, 101)), Status.NOT_INVERTIBLE),
        (lambda: Context(101).mul_many([[1]], 2**40), Status.TOO_LONG),
        (lambda: Context(101).evaluate([1], [Fraction(1, 101)]), Status.NOT_INVERTIBLE),
        (lambda: Context(101).interpolate([5, 106], [1, 2]), Status.NOT_INVERTIBLE),
        (lambda: Context(100).find_recurrence([1, 2]), Status.MODULUS),
        (lambda: Context(101).pade([0, 1], 1, 2), Status.UNDETERMINED),
        (lambda: Context(101).pade([1], 2**40, 1), Status.TOO_LONG),
    ],
)
def test_a_status_becomes_an_error(call, status):
    with pytest.raises(fastexp.Error) as caught:
        call()
    assert caught.value.status == status


def test_wrong_shapes_are_refused():
    ctx = Context(101)
    with pytest.raises(ValueError, match="as many values as points"):
        ctx.interpolate([0, 1], [1])
    with pytest.raises(TypeError, match="sequence"):
        ctx.mul_many([1, 2])
    with pytest.raises(ValueError, match="denominator_len"):
        ctx.pade([1], 1, -1)
