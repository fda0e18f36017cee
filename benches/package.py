"""The Python package beside the C call under it, and beside what its users have today.

pip install . python-flint sympy && python benches/package.py
"""

from __future__ import annotations

import functools
import importlib
import math
import random
import statistics
import timeit
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import fastexp
from fastexp._library import check, ffi, lib

# These packages lack complete type hints, so they are imported past the type checker.
flint = importlib.import_module("flint")
sympy = importlib.import_module("sympy")
rs_exp = importlib.import_module("sympy.polys.ring_series").rs_exp

P = 998244353
N = 1 << 16
LONG = 10**5
# A short call is repeated for this long, so that the clock resolves it.
MIN_SECONDS = 0.002

Call = Callable[[], object]


def repeats_for(timer: timeit.Timer) -> int:
    fastest = min(timer.repeat(repeat=2, number=1))
    return 1 + int(MIN_SECONDS / fastest)


def speedup(theirs: Call, ours: Call, rounds: int) -> float:
    """Returns their time over ours, as the median of rounds in which both take turns."""
    their_timer = timeit.Timer(theirs)
    our_timer = timeit.Timer(ours)
    their_repeats = repeats_for(their_timer)
    our_repeats = repeats_for(our_timer)
    ratios = []
    for _ in range(rounds):
        their_time = their_timer.timeit(their_repeats) / their_repeats
        our_time = our_timer.timeit(our_repeats) / our_repeats
        ratios.append(their_time / our_time)
    return statistics.median(ratios)


def panjer(h: NDArray[np.float64]) -> NDArray[np.float64]:
    """Returns exp(h) by Panjer's recursion, with one contiguous dot product a term."""
    n = len(h)
    weighted = np.arange(n) * h
    backwards = weighted[::-1].copy()
    f = np.empty(n)
    f[0] = np.exp(h[0])
    for k in range(1, n):
        f[k] = f[:k] @ backwards[n - 1 - k : n - 1] / k
    return f


def exp_across_rows(h: NDArray[np.float64]) -> NDArray[np.float64]:
    """Returns exp of each row by Panjer's recursion, which takes all rows at each step."""
    n = h.shape[1]
    weighted = (np.arange(n) * h).T.copy()
    f = np.empty_like(weighted)
    f[0] = np.exp(h[:, 0])
    for k in range(1, n):
        f[k] = np.einsum("ij,ij->j", f[:k], weighted[k:0:-1]) / k
    return f.T


def connected_graphs(n: int) -> list[int]:
    """Counts all graphs, less the ones whose first vertex reaches only j < k vertices."""
    counts = [0]
    for k in range(1, n):
        disconnected = sum(
            math.comb(k - 1, j - 1) * counts[j] << math.comb(k - j, 2) for j in range(1, k)
        )
        counts.append((1 << math.comb(k, 2)) - disconnected)
    return counts


def random_series(constant: int) -> NDArray[np.uint64]:
    series = np.random.default_rng(1).integers(0, P, N, np.uint64)
    series[0] = constant
    return series


def compare_with_c(ctx: fastexp.Context) -> None:
    h = random_series(constant=0)
    out = np.empty(N, np.uint64)
    raw_h = ffi.from_buffer("uint64_t[]", h)
    raw_out = ffi.from_buffer("uint64_t[]", out)
    arguments = [ctx._native, raw_out, N, raw_h, N]
    times = speedup(lambda: lib.fastexp_exp_u64(*arguments), lambda: ctx.exp(h), rounds=201)
    print(f"exp at 2^16: {times:.2f} times as fast as the C call")


def compare_tiny_calls(ctx: fastexp.Context) -> None:
    """Measures the overhead of a call from Python."""
    tiny = random_series(constant=0)[:4].copy()
    reals = np.array([0.1, 0.2, 0.3, 0.4])
    calls: dict[str, Call] = {
        "modular exp": lambda: ctx.exp(tiny),
        "modular mul": lambda: ctx.mul(tiny, tiny),
        "modular exp of a list": lambda: ctx.exp([0, 1, 2, 3]),
        "floating exp": lambda: fastexp.floating.exp(reals),
        "floating exp of a list": lambda: fastexp.floating.exp([0, 0.2, 0.3, 0.4]),
        "floating mul": lambda: fastexp.floating.mul(reals, reals),
    }
    for name, call in calls.items():
        times = speedup(lambda: np.convolve(reals, reals), call, rounds=101)
        print(f"{name}, 4 terms: {times:.2f} times as fast as numpy.convolve")


def compare_with_flint(ctx: fastexp.Context) -> None:
    a = random_series(constant=1)
    polynomial = flint.nmod_poly(a.tolist(), P)
    times = speedup(
        lambda: polynomial.inverse_series_trunc(N), lambda: ctx.inv(a), rounds=21
    )
    print(f"inv at 2^16 modulo {P}: {times:.1f} times as fast as python-flint")


def compare_integer_products() -> None:
    generator = random.Random(1)
    a = [generator.randrange(-1000, 1000) for _ in range(LONG)]
    b = a[::-1]

    def theirs() -> list[int]:
        product = flint.fmpz_poly(a) * flint.fmpz_poly(b)
        return list(map(int, product.coeffs()))

    times = speedup(theirs, lambda: fastexp.exact.mul(a, b), rounds=7)
    print(f"exact mul of lists of 10^5 integers: {times:.1f} times as fast as python-flint")


def compare_sums() -> None:
    x = np.random.default_rng(1).normal(size=LONG)
    y = x[::-1].copy()
    a = (1000 * x).astype(int).tolist()
    b = a[::-1]
    exact = fastexp.exact
    floating = fastexp.floating
    comprehensions: dict[str, tuple[Call, Call]] = {
        "add": (lambda: [p + q for p, q in zip(a, b)], lambda: exact.add(a, b)),
        "sub": (lambda: [p - q for p, q in zip(a, b)], lambda: exact.sub(a, b)),
        "neg": (lambda: [-p for p in a], lambda: exact.neg(a)),
        "scale": (lambda: [3 * p for p in a], lambda: exact.scale(a, 3)),
    }
    for name, (theirs, ours) in comprehensions.items():
        times = speedup(theirs, ours, rounds=11)
        print(f"exact {name}, 10^5 terms: {times:.2f} times as fast as a comprehension")
    ufuncs: dict[str, tuple[Call, Call]] = {
        "add": (lambda: x + y, lambda: floating.add(x, y)),
        "sub": (lambda: x - y, lambda: floating.sub(x, y)),
        "neg": (lambda: -x, lambda: floating.neg(x)),
        "scale": (lambda: 0.3 * x, lambda: floating.scale(x, 0.3)),
    }
    for name, (theirs, ours) in ufuncs.items():
        times = speedup(theirs, ours, rounds=51)
        print(f"floating {name}, 10^5 terms: {times:.2f} times as fast as numpy")


def compare_batches() -> None:
    generator = np.random.default_rng(1)
    batches = {
        "positive": generator.random((2000, 16)),
        "signed": generator.normal(size=(2000, 16)),
    }
    for name, h in batches.items():
        theirs = functools.partial(exp_across_rows, h)
        ours = functools.partial(fastexp.floating.exp, h)
        times = speedup(theirs, ours, rounds=21)
        print(f"exp of 2000 {name} rows of 16 terms: {times:.2f} times as fast as numpy")


def formula_in_c(text: str, n: int, digits: int | None) -> Call:
    """Returns the bare C call for a formula, on a context that it keeps."""
    slot = ffi.new("fastexp_int_ctx **")
    check(lib.fastexp_int_ctx_new(slot))
    context = ffi.gc(slot[0], lib.fastexp_int_ctx_free)
    c_text = ffi.new("char[]", text.encode())
    request = ffi.new("fastexp_request *", {"size": ffi.sizeof("fastexp_request"), "n": n})
    results = ffi.new("fastexp_ints *[2]")
    if digits is None:
        function = lib.fastexp_expand_int
        outputs = [results, results + 1]
    else:
        function = lib.fastexp_expand_real
        outputs = [results, ffi.new("int64_t[]", n), lib.fastexp_expand_bits(digits)]

    def call() -> None:
        request.text = c_text
        check(function(context, *outputs, ffi.NULL, request, ffi.NULL, 0, ffi.NULL))
        lib.fastexp_ints_free(results[0])
        lib.fastexp_ints_free(results[1])

    return call


def extra_seconds(bare: Call, ours: Call, rounds: int) -> float:
    """Returns our best time less the bare call's, from rounds in which both take turns."""
    bare_times = []
    our_times = []
    repeats = repeats_for(timeit.Timer(ours))
    for _ in range(rounds):
        bare_times.append(timeit.timeit(bare, number=repeats))
        our_times.append(timeit.timeit(ours, number=repeats))
    return (min(our_times) - min(bare_times)) / repeats


def compare_formulas_with_c() -> None:
    short = "exp(x)"
    bare = formula_in_c(short, 8, None)
    extra = extra_seconds(bare, lambda: fastexp.exact.formula(short, 8), rounds=101)
    print(f"exact {short}, 8 terms: {1e6 * extra:.0f} µs over the C call")

    bare = formula_in_c(short, 8, 50)
    extra = extra_seconds(bare, lambda: fastexp.real.formula(short, 8, 50), rounds=101)
    print(f"real {short}, 8 terms of 50 digits: {1e6 * extra:.0f} µs over the C call")

    eisenstein = "1+240*sum(k>=1,sigma(k,3)*x^k)"
    bare = formula_in_c(eisenstein, LONG, None)
    times = speedup(bare, lambda: fastexp.exact.formula(eisenstein, LONG), rounds=11)
    print(f"10^5 terms of an Eisenstein series: {times:.2f} times as fast as the C call")


def compare_with_sympy() -> None:
    n = 200
    _, x = sympy.ring("x", sympy.QQ)
    terms = [0] + [1] * (n - 1)
    series = sum(x**k for k in range(1, n))
    times = speedup(
        lambda: rs_exp(series, x, n), lambda: fastexp.exact.exp(terms), rounds=5
    )
    print(f"{n} terms of exp(x/(1 - x)): {times:.0f} times as fast as SymPy's rs_exp")


def compare_with_panjer() -> None:
    claims = np.append(-120.0, 100 * np.arange(1.0, N) ** -3)
    times = speedup(lambda: panjer(claims), lambda: fastexp.floating.exp(claims), rounds=3)
    print(f"a compound Poisson at 2^16: {times:.0f} times as fast as a numpy recurrence")


def compare_graph_counts() -> None:
    n = 1001
    text = "log(sum(k>=0, 2^binomial(k,2)*x^k/k!))"
    ours = functools.partial(fastexp.exact.formula, text, n, egf=True)
    times = speedup(lambda: connected_graphs(n), ours, rounds=1)
    print(f"{n} counts of connected graphs: {times:.1f} times as fast as their recurrence")


def main() -> None:
    ctx = fastexp.Context(P)
    compare_with_c(ctx)
    compare_tiny_calls(ctx)
    compare_with_flint(ctx)
    compare_integer_products()
    compare_sums()
    compare_batches()
    compare_formulas_with_c()
    compare_with_sympy()
    compare_with_panjer()
    compare_graph_counts()


if __name__ == "__main__":
    main()
