"""Draws the plots of docs/performance.md from the benchmark's `curves` section.

make -s bench SECTIONS=curves | target/venv/bin/python benches/plot.py
"""

import csv
import sys
from collections.abc import Iterable
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

DOCS = Path(__file__).parent.parent / "docs"
LABELS = {
    "auto": "AUTO",
    "block": "BLOCK",
    "relaxed": "RELAXED",
    "bostan_schost": "BOSTAN_SCHOST",
    "flint": "FLINT",
}

Columns = dict[str, NDArray[np.float64]]


def read(lines: Iterable[str]) -> Columns:
    """Returns each column of the benchmark's table under its heading."""
    table = (line for line in lines if line.strip() and not line.startswith("#"))
    names, *rows = csv.reader(table)
    columns = np.array(rows, dtype=np.float64).T
    return dict(zip(names, columns, strict=True))


def new_axes(title: str, label: str) -> Axes:
    _, axes = plt.subplots(figsize=(7.5, 4), layout="constrained")
    axes.set(title=title, xlabel="n", ylabel=label)
    axes.set_xscale("log", base=2)
    axes.grid(alpha=0.3)
    return axes


def save(axes: Axes, name: str) -> None:
    axes.set_ylim(bottom=0)
    axes.legend()
    plt.savefig(DOCS / name, metadata={"Date": None, "Creator": None})


def plot_speed(data: Columns) -> None:
    n = data["n"]
    axes = new_axes("exp modulo 998244353", "million coefficients a second")
    for name, label in LABELS.items():
        axes.plot(n, n / data[name] / 1e6, marker=".", label=label)
    save(axes, "speed.svg")


def plot_products(data: Columns) -> None:
    n = data["n"]
    # Only powers of two are shown, as in the paper of Bostan and Schost.
    shown = (n >= 1024) & (np.log2(n) % 1 == 0)
    axes = new_axes("exp over the same library's product", "products")
    for name in ("block", "relaxed", "bostan_schost", "flint"):
        product = data["flint_product"] if name == "flint" else data["product"]
        ratio = data[name] / product
        # Each curve keeps the colour that it has in the plot of speeds.
        color = f"C{list(LABELS).index(name)}"
        axes.plot(n[shown], ratio[shown], marker=".", color=color, label=LABELS[name])
    axes.axhline(2.75, color="gray", linestyle="--", label="the theorem's 2¾")
    save(axes, "products.svg")


def main() -> None:
    # With a fixed salt and no date, equal data give an equal file.
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "fastexp"})
    data = read(sys.stdin)
    plot_speed(data)
    plot_products(data)


if __name__ == "__main__":
    main()
