"""Draws the plot of right digits in docs/floating-point.md.

pip install . matplotlib && python benches/plot_digits.py
"""

from pathlib import Path

import matplotlib.pyplot as plt

import fastexp

DOCS = Path(__file__).parent.parent / "docs"
# The tail of a Poisson distribution, by a formula whose terms cancel.
TEXT = "(1 - exp(5*(x - 1)))/(1 - x)"
N = 60


def main() -> None:
    right_digits = fastexp.floating.formula(TEXT, N)
    one_pass = abs(fastexp.floating.formula(TEXT, N, fast=True))

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "fastexp"})
    _, axes = plt.subplots(figsize=(7.5, 3.5), layout="constrained")
    axes.semilogy(right_digits, label="right digits")
    axes.semilogy(one_pass, ".", markersize=3, label="one pass, in size")
    axes.set(title=TEXT, xlabel="k", ylabel="P(X > k)")
    axes.grid(alpha=0.3)
    axes.legend()
    plt.savefig(DOCS / "digits.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
