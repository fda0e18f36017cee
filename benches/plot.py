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
    names, *rows = csv.reader(line for line in lines if line.strip() and line[0] != "#")
    return dict(zip(names, np.array(rows, dtype=np.float64).T, strict=True))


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


def main() -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "fastexp"})
    data = read(sys.stdin)
    n = data["n"]

    axes = new_axes("exp modulo 998244353", "million coefficients a second")
    for name, label in LABELS.items():
        axes.plot(n, n / data[name] / 1e6, marker=".", label=label)
    save(axes, "speed.svg")

    # Powers of two, as in the paper.
    shown = (n >= 1024) & (np.log2(n) % 1 == 0)
    axes = new_axes("exp over the same library's product", "products")
    for name in ("block", "relaxed", "bostan_schost", "flint"):
        ratio = data[name] / data["flint_product" if name == "flint" else "product"]
        color = f"C{list(LABELS).index(name)}"
        axes.plot(n[shown], ratio[shown], marker=".", color=color, label=LABELS[name])
    axes.axhline(2.75, color="gray", linestyle="--", label="the theorem's 2¾")
    save(axes, "products.svg")


if __name__ == "__main__":
    main()
