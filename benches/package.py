"""The Python package beside the C call under it, and beside what its users have today.

pip install . python-flint sympy && python benches/package.py
"""

import functools
import importlib
import math
import statistics
import timeit
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import fastexp
from fastexp._library import ffi, lib

# Neither has complete type hints.
flint = importlib.import_module("flint")
sympy = importlib.import_module("sympy")
rs_exp = importlib.import_module("sympy.polys.ring_series").rs_exp

P = 998244353


def ratio(first: Callable[[], object], second: Callable[[], object], rounds: int) -> float:
    """The time of the first over that of the second: the median of rounds taken in turn."""
    timers = [timeit.Timer(first), timeit.Timer(second)]
    counts = [1 + int(0.002 / min(timer.repeat(2, 1))) for timer in timers]
    return statistics.median(
        timers[0].timeit(counts[0]) / counts[0] / (timers[1].timeit(counts[1]) / counts[1])
        for _ in range(rounds)
    )


def panjer(h: NDArray[np.float64]) -> NDArray[np.float64]:
    n = len(h)
    reverse, f = (np.arange(n) * h)[::-1].copy(), np.empty(n)
    f[0] = np.exp(h[0])
    for k in range(1, n):
        f[k] = f[:k] @ reverse[n - 1 - k : n - 1] / k
    return f


def connected_graphs(n: int) -> list[int]:
    """All graphs, less those in which the first vertex reaches only some others."""
    counts = [0]
    for k in range(1, n):
        apart = sum(
            math.comb(k - 1, j - 1) * counts[j] << math.comb(k - j, 2) for j in range(1, k)
        )
        counts.append((1 << math.comb(k, 2)) - apart)
    return counts


def main() -> None:
    n, ctx = 1 << 16, fastexp.Context(P)
    h, out = np.random.default_rng(1).integers(0, P, n, np.uint64), np.empty(n, np.uint64)
    h[0] = 0
    bare = [
        ctx._native,
        ffi.from_buffer("uint64_t[]", out),
        n,
        ffi.from_buffer("uint64_t[]", h),
        n,
    ]
    times = ratio(lambda: lib.fastexp_exp_u64(*bare), lambda: ctx.exp(h), 201)
    print(f"exp at 2^16: {times:.2f} times as fast as the C call")

    tiny, reals = h[:4].copy(), np.array([0.1, 0.2, 0.3, 0.4])
    calls: dict[str, Callable[[], object]] = {
        "modular exp": lambda: ctx.exp(tiny),
        "modular mul": lambda: ctx.mul(tiny, tiny),
        "modular exp of a list": lambda: ctx.exp([0, 1, 2, 3]),
        "floating exp": lambda: fastexp.floating.exp(reals),
        "floating exp of a list": lambda: fastexp.floating.exp([0, 0.2, 0.3, 0.4]),
        "floating mul": lambda: fastexp.floating.mul(reals, reals),
    }
    for name, call in calls.items():
        times = ratio(lambda: np.convolve(reals, reals), call, 101)
        print(f"{name}, 4 terms: {times:.2f} times as fast as numpy.convolve")

    h[0] = 1
    polynomial = flint.nmod_poly(h.tolist(), P)
    times = ratio(lambda: polynomial.inverse_series_trunc(n), lambda: ctx.inv(h), 21)
    print(f"inv at 2^16 modulo {P}: {times:.1f} times as fast as python-flint")

    x = sympy.ring("x", sympy.QQ)[1]
    terms = [0] + [1] * 199
    series = sum(x**k for k in range(1, 200))
    times = ratio(lambda: rs_exp(series, x, 200), lambda: fastexp.exact.exp(terms), 5)
    print(f"200 terms of exp(x/(1 - x)): {times:.0f} times as fast as SymPy's rs_exp")

    claims = np.append(-120.0, 100 * np.arange(1.0, n) ** -3)
    times = ratio(lambda: panjer(claims), lambda: fastexp.floating.exp(claims), 3)
    print(f"a compound Poisson at 2^16: {times:.0f} times as fast as a numpy recurrence")

    text = "log(sum(k>=0, 2^binomial(k,2)*x^k/k!))"
    ours = functools.partial(fastexp.exact.formula, text, 1001, egf=True)
    times = ratio(lambda: connected_graphs(1001), ours, 1)
    print(f"1001 counts of connected graphs: {times:.1f} times as fast as their recurrence")


if __name__ == "__main__":
    main()
