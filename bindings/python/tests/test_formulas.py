"""Formulas, and the functions that are made of them."""

import decimal
import pickle
import random
import subprocess
import time
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.stats
import sympy

import fastexp
from fastexp import Context, Status, exact, floating, real

P = 998244353


def test_a_sympy_expression():
    x = sympy.Symbol("x")
    f = sympy.sqrt(1 + sympy.sin(x)) / (2 - sympy.exp(x)) + sympy.LambertW(x)
    expected = sympy.Poly(f.series(x, 0, 7).removeO()).all_coeffs()[::-1]
    assert exact.formula(f, 7) == [Fraction(c.p, c.q) for c in expected]
    rotation = sympy.E * sympy.exp(sympy.I * x)
    assert floating.formula(rotation, 2).tolist() == [np.e, np.e * 1j]


def test_sympy_sums_and_equations():
    x, k = sympy.symbols("x k")
    a = sympy.Function("A")
    assert exact.formula(sympy.Sum(k * x**k, (k, 1, sympy.oo)), 4) == [0, 1, 2, 3]
    assert exact.formula(sympy.Eq(a(x), 1 + x * a(x) ** 2), 4) == [1, 1, 2, 5]
    system = [sympy.Eq(a(x).diff(x), 2 * a(x)), sympy.Eq(a(0), 3)]
    assert exact.formula(system, 3) == [3, 6, 6]
    with pytest.raises(TypeError, match="poly1d"):
        exact.formula(np.poly1d([1, 2, 3]), 3)


FUNCTIONS = """exp log sqrt sin tan sinh sech atan asinh acot acsch LambertW gamma loggamma
digamma zeta sinc""".split()
AT_ZERO = "erf erfc erfi airyai airybi fresnels fresnelc Si elliptic_k elliptic_e".split()


@pytest.mark.parametrize("seed", range(60))
def test_what_sympy_prints_has_the_digits_of_mpmath(seed):
    draw = random.Random(seed)
    x = sympy.Symbol("x")

    def leaf(name):
        rest = x * draw.choice([1, -2, sympy.Rational(1, 3)]) + x**2 * draw.randrange(3)
        start = 0 if name in AT_ZERO else sympy.Rational(draw.choice([1, 3, 7]), 2)
        return getattr(sympy, name)(start + rest)

    names = FUNCTIONS + AT_ZERO
    a = leaf(names[seed % len(names)])
    b = leaf(draw.choice(names))
    f = draw.choice([a * b + sympy.exp(x), a / (9 + b), (9 + a) ** b - x])
    with mpmath.workdps(60):
        expected = mpmath.taylor(sympy.lambdify(x, f, "mpmath"), 0, 3, chop=1e-45)
        for term, right in zip(real.formula(f, 3, digits=30), expected):
            assert abs(mpmath.mpf(str(term)) - right) <= 2e-29 * abs(right), f


@pytest.mark.parametrize("digits", [1001, 1300, 9000])
def test_long_decimals_have_every_digit(digits):
    terms = real.formula("sqrt(2) - x/3 + 2^4097*x^2", 3, digits=digits)
    context = decimal.Context(prec=digits)
    assert terms[0] == context.sqrt(2)
    assert terms[1:] == [context.divide(-1, 3), context.plus(2**4097)]


def test_what_pari_reads_and_prints():
    draw = random.Random(1)
    shapes = """exp(x*{0}); sqrt(1 + x*{0}); {0}/(2 - x*{1}); ({0} - {1}^2); deriv({0});
        serreverse(x + x^2*{0}); intformal({0}); subst({0}, x, x*{1}); eta(x + x^2*{0});
        lambertw(x*{0}); sum(k=1, 9, eulerphi(k)*sigma(k, 2)*x^k*{0});
        prod(k=1, 4, 1 - moebius(k)*x^k*{0}); hypergeom([1/2, 2], [3], x*{0});
        sum(k=1, 6, x^k*sumdiv(k, d, d*bernfrac(d)))""".split(";")

    def text(depth):
        if depth == 0:
            return f"({draw.randint(1, 3)} + x/{draw.randint(1, 3)} + O(x^20))"
        shape = draw.choice(shapes).strip()
        filled = shape.format(text(depth - 1), text(depth - 1))
        return f"({filled})"

    texts = [text(draw.randint(1, 2)) for _ in range(60)]
    script = "".join(f"print({x} + O(x^7))\n" for x in texts)
    gp = subprocess.run(["gp", "-qf"], input=script, capture_output=True, text=True)
    for source, printed in zip(texts, gp.stdout.splitlines()):
        assert exact.formula(source, 7) == exact.formula(printed, 7), source
    assert gp.stderr == ""


@pytest.mark.parametrize(
    ("text", "at"),
    [("cot(x)", 0), ("sqrt(x + x^2)", 0), ("1/log(x)", 1), ("x/(x + 2)", "oo")],
)
def test_sympy_reads_a_series(text, at):
    series = exact.expand(text, 5, at=at)
    x = sympy.Symbol("x")
    error = sympy.sympify(str(series)).removeO() - sympy.sympify(text)
    near = 1e4 if at == "oo" else at + 1e-4
    assert abs(error.subs(x, sympy.Float(near, 60))) < 1e-4 ** float(series.powers[-1])
    assert floating.expand(text, 5, at=at).powers == series.powers
    assert series._repr_latex_().startswith("$")


def test_inputs_count_as_they_are_given():
    for a in -1, Fraction(-1), np.array([-1]):
        assert Context(P).formula("(2 + x)^a", 1, inputs={"a": a})[0] == (P + 1) // 2
    assert Context(7).formula("sum(k=0..a, x^k)", 12, inputs={"a": 10}).sum() == 11
    assert str(real.formula("a", 1, 20, inputs={"a": 0.1})[0]) == "0.10000000000000000555"


def test_rows_are_a_matrix():
    rows = [[1, 0], [1, 1], [1, 2]]
    for kind in Context(P), exact, floating, real:
        terms = kind.formula("1/(1 - t - t*x)", 3, columns=2, variables="t,x")
        assert np.array_equal(terms, rows)


@pytest.mark.parametrize("kind", [Context(P), exact, floating, real])
def test_every_kind_can_be_stopped(kind):
    def stop(done):
        time.sleep(0.01)
        if done > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        kind.formula("A = 1 + x*A^3/27", 2**18, progress=stop)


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
    assert error.status == Status.SYNTAX
    assert error.formula[error.place] == "sine"
    assert str(error).endswith("\n  1 − sine(x)\n      ^^^^")
    with pytest.raises(fastexp.Error):
        Context(7).formula("1\0 + x", 3)


A = [0, 2, -1, 3]
B = [0, 1, 4]
UNIT = [1, -2, 5]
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
    settings = "modulus backend threads algorithm memory_limit close formula expand".split()
    only_modular = "divrem taylor_shift mul_many evaluate interpolate find_recurrence pade"
    expected = {*ARGUMENTS, *settings, *only_modular.split()}
    assert {name for name in dir(Context) if name[0] != "_"} == expected


@pytest.mark.parametrize("name", ARGUMENTS)
@pytest.mark.parametrize("n", [0, 1, 2, 9])
def test_every_kind_agrees_with_the_modular_function(name, n):
    results = [
        getattr(kind, name)(*ARGUMENTS[name], n) for kind in (Context(P), exact, floating)
    ]
    # exp_expinv gives two series in each kind.
    triples = zip(*results) if name == "exp_expinv" else [results]
    for residues, fractions, doubles in triples:
        assert Context(P).add(fractions, [], n).tolist() == residues.tolist()
        assert doubles == pytest.approx([float(x) for x in fractions], rel=1e-12, abs=1e-12)
