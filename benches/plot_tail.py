"""Draws the plot of a far tail in docs/floating-point.md.

pip install . matplotlib && python benches/plot_tail.py
"""

import math
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import fastexp

DOCS = Path(__file__).parent.parent / "docs"
N = 1300
# The distribution is the negative binomial ((1 - Q)/(1 - Q x))^R.
R = 50
Q = 31 / 63
FFT_LEN = 4096


def log_probability(k: int) -> float:
    return math.log(math.comb(k + R - 1, k)) + R * math.log(1 - Q) + k * math.log(Q)


def main() -> None:
    k = np.arange(N)
    h = np.append(R * math.log(1 - Q), R * Q ** k[1:] / k[1:])
    truth = np.exp([log_probability(i) for i in range(N)])
    spectrum = np.fft.rfft(h, FFT_LEN)
    by_fft = np.fft.irfft(np.exp(spectrum))[:N]

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "fastexp"})
    _, axes = plt.subplots(figsize=(7.5, 4), layout="constrained")
    axes.semilogy(k, truth, color="lightgray", linewidth=6, label="closed form")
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
    plt.savefig(DOCS / "tail.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
