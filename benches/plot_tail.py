"""Draws the plot of docs/floating-point.md.

pip install . matplotlib && python benches/plot_tail.py
"""

import math
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import fastexp

N, R, Q = 1300, 50, 31 / 63


def main() -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "fastexp"})
    k = np.arange(N)
    h = np.append(R * math.log(1 - Q), R * Q ** k[1:] / k[1:])
    truth = [math.log(math.comb(i + R - 1, i)) + h[0] + i * math.log(Q) for i in range(N)]
    by_fft = np.fft.irfft(np.exp(np.fft.rfft(h, 4096)))[:N]

    _, axes = plt.subplots(figsize=(7.5, 4), layout="constrained")
    axes.semilogy(k, np.exp(truth), color="lightgray", linewidth=6, label="closed form")
    axes.semilogy(k, fastexp.floating.exp(h), label="fastexp")
    axes.semilogy(k[::4], abs(by_fft[::4]), ".", markersize=2, label="a plain FFT, in size")
    axes.set(
        title="A negative binomial, as exp of its logarithm",
        xlabel="k",
        ylabel="probability",
    )
    axes.set_ylim(1e-308, 1e10)
    axes.grid(alpha=0.3)
    axes.legend()
    plt.savefig(
        Path(__file__).parent.parent / "docs/tail.svg",
        metadata={"Date": None, "Creator": None},
    )


if __name__ == "__main__":
    main()
