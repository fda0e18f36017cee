"""Draws the plot of right digits in docs/floating-point.md.

pip install . matplotlib && python benches/plot_digits.py
"""

from pathlib import Path

import matplotlib.pyplot as plt

import fastexp

TEXT, N = "(1 - exp(5*(x - 1)))/(1 - x)", 60


def main() -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "fastexp"})
    _, axes = plt.subplots(figsize=(7.5, 3.5), layout="constrained")
    axes.semilogy(fastexp.floating.formula(TEXT, N), label="right digits")
    one_pass = abs(fastexp.floating.formula(TEXT, N, fast=True))
    axes.semilogy(one_pass, ".", markersize=3, label="one pass, in size")
    axes.set(title=TEXT, xlabel="k", ylabel="P(X > k)")
    axes.grid(alpha=0.3)
    axes.legend()
    plt.savefig(
        Path(__file__).parent.parent / "docs/digits.svg",
        metadata={"Date": None, "Creator": None},
    )


if __name__ == "__main__":
    main()
