"""Formulas, and the functions that are made of them."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.stats
import sympy

import fastexp
from fastexp import Context, Status, exact, floating

P = 998244353


def test_a_sympy_expression():
    x = sympy.Symbol("x")
    f = sympy.sqrt(1 + sympy.sin(x)) / (2 - sympy.exp(x)) + sympy.LambertW(x)
    expected = sympy.Poly(f.series(x, 0, 7).removeO()).all_coeffs()[::-1]
    assert exact.formula(f, 7) == [Fraction(c.p, c.q) for c in expected]
    assert floating.formula(sympy.E * sympy.exp(sympy.I * x), 2).tolist() == [
        np.e,
        np.e * 1j,
    ]


def test_distributions_keep_their_tails():
    terms = floating.formula("(0.2/(1 - 0.8*f))^r", 2000, inputs={"f": [0, 1], "r": 3.5})
    expected = scipy.stats.nbinom.pmf(range(2000), 3.5, 0.2)
    assert terms == pytest.approx(expected, rel=1e-10, abs=0)
    p = np.full(1000, 0.3)
    terms = floating.formula("prod(k=0..999, 1 - p[k] + p[k]*x)", 800, inputs={"p": p})
    expected = scipy.stats.binom.pmf(range(800), 1000, 0.3)
    assert terms == pytest.approx(expected, rel=1e-10, abs=0)


def test_an_error_marks_its_place():
    with pytest.raises(fastexp.Error) as caught:
        exact.formula("1 − sine(x)", 3)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.status == Status.SYNTAX and error.formula[error.place] == "sine"
    assert str(error).endswith("\n  1 − sine(x)\n      ^^^^")
    with pytest.raises(fastexp.Error):
        Context(7).formula("1\0 + x", 3)


A, B, UNIT = [0, 2, -1, 3], [0, 1, 4], [1, -2, 5]
ARGUMENTS = {
    **dict.fromkeys("exp neg revert euler_transform poly_from_power_sums".split(), [A]),
    **dict.fromkeys("sin cos tan sinh cosh tanh asin atan asinh atanh".split(), [A]),
    **dict.fromkeys("inv log sqrt inverse_euler_transform power_sums".split(), [UNIT]),
    **dict.fromkeys("add sub mul compose".split(), [A, B]),
    "div": [A, UNIT],
    "exp_expinv": [A],
    "pow": [UNIT, Fraction(-2, 3)],
    "scale": [A, Fraction(2, 3)],
    "solve_ode": [UNIT, B, 3],
}


def test_no_function_is_missing():
    settings = "modulus backend threads algorithm memory_limit close formula".split()
    assert {name for name in dir(Context) if name[0] != "_"} == {*ARGUMENTS, *settings}


@pytest.mark.parametrize("name", ARGUMENTS)
@pytest.mark.parametrize("n", [0, 1, 2, 9])
def test_every_kind_agrees_with_the_modular_function(name, n):
    results = [
        getattr(kind, name)(*ARGUMENTS[name], n) for kind in (Context(P), exact, floating)
    ]
    for residues, fractions, doubles in (
        zip(*results) if name == "exp_expinv" else [results]
    ):
        assert Context(P).add(fractions, [], n).tolist() == residues.tolist()
        assert doubles == pytest.approx([float(x) for x in fractions], rel=1e-12, abs=1e-12)
