"""From the containers, polynomials and numbers of other packages to plain ones.

They are known by their protocols, so that none of those packages is imported.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from itertools import chain, islice
from typing import Any, SupportsIndex, Union

import numpy as np
from numpy.typing import NDArray

from ._library import MAX_LEN, Error, Status, length
from ._numbers import Residue

Length = Union[SupportsIndex, None]
Items = Union[list[Any], NDArray[Any]]


def is_row(item: object) -> bool:
    return isinstance(item, Iterable) and not isinstance(item, (str, bytes))


def as_series(value: object) -> object:
    """An input of a formula, where a number is a series of one term."""
    series = _of_polynomial(value)
    if isinstance(series, np.ndarray):
        return np.atleast_1d(series)
    return series if is_row(series) else [series]


def check_array(array: NDArray[Any], most: int) -> None:
    if not 1 <= array.ndim <= most:
        raise ValueError(f"a series must have one dimension, not the shape {array.shape}")
    if type(array) is not np.ndarray and np.ma.is_masked(array):
        raise ValueError("a series cannot have masked coefficients: fill them first")


def items(series: object, n: Length, most: int = 1) -> Items:
    """The coefficients, lowest first. Of what may be endless only `n` are taken. With
    `most` = 2 they may be rows of coefficients."""
    if n is not None:
        _check_known(series, length(n, 0))
    series = _of_polynomial(series)
    if isinstance(series, np.ndarray):
        check_array(series, most)
        return np.asarray(series)
    kind = type(series).__name__
    if hasattr(series, "columns"):
        raise TypeError(f"a series cannot be a {kind}: pass one column, or .to_numpy()")
    if isinstance(series, (str, Set, Mapping)) or not isinstance(series, Iterable):
        hint = ": `formula` takes an expression" if hasattr(series, "subs") else ""
        raise TypeError(f"a series must be a sequence of coefficients, not {kind}{hint}")
    rest = iter(series)
    first = list(islice(rest, 1))
    if first and is_row(first[0]) and first[0] is not np.ma.masked:
        if most == 1:
            raise ValueError("a series must have one dimension, not the shape of a matrix")
        rows = [items(row, n) for row in chain(first, rest)]
        if len(set(map(len, rows))) > 1:
            raise ValueError("the rows of a batch must all have one shape")
        return np.array([list(row) for row in rows], dtype=object)
    if n is None and isinstance(series, range) and series[MAX_LEN:]:
        raise Error(Status.TOO_LONG)
    is_lazy = n is not None and not isinstance(series, (list, tuple))
    values = list(islice(chain(first, rest), length(n, 0) if is_lazy else None))
    if any(x is np.ma.masked for x in values):
        raise ValueError("a series cannot have masked coefficients: fill them first")
    return values


def radicand(series: object, n: Length) -> Items:
    """The coefficients that `n` terms of a square root may depend on."""
    if known_terms(series) is None:
        return items(series, None if n is None else min(2 * length(n, 0), MAX_LEN))
    terms = items(series, None)
    order = next((k for k, x in enumerate(terms) if x != 0), 2 * length(n, 0))
    _check_known(series, length(n, len(terms)) + order // 2)
    return terms


def known_terms(series: object) -> int | None:
    """How many terms a series of python-flint has before its big O."""
    is_truncated = type(series).__name__.endswith("_series")
    return getattr(series, "prec", None) if is_truncated else None


def _check_known(series: object, count: int) -> None:
    known = known_terms(series)
    if known is not None and count > known:
        cause = f"This needs {count} terms of a series whose prec is {known}."
        raise Error(Status.UNDETERMINED, cause)


def shared_length(n: Length, *series: object) -> Length:
    """Without an `n`, a result ends at the first big O of its inputs."""
    if n is not None:
        return n
    counts = [known for known in map(known_terms, series) if known is not None]
    return min(counts, default=None)


def _of_polynomial(series: Any) -> object:  # noqa: ANN401
    if isinstance(series, (list, tuple, range, np.ndarray)):
        return series
    if isinstance(series, np.poly1d):
        return series.coeffs[::-1]
    if hasattr(series, "mapparms"):  # numpy.polynomial, in any basis and domain
        powers = np.polynomial.Polynomial
        is_plain = isinstance(series, powers) and series.mapparms() == (0, 1)
        return (series if is_plain else series.convert(kind=powers)).coef
    is_sparse = hasattr(series, "to_dense") and hasattr(series, "ring")
    if is_sparse or hasattr(series, "all_coeffs"):  # SymPy
        owner = series.ring if is_sparse else series
        if len(owner.gens) != 1:
            raise TypeError("a series must be a polynomial in one variable")
        values = (series.to_dense() if is_sparse else series.all_coeffs())[::-1]
        if owner.domain.is_FiniteField:
            return [Residue(int(x), owner.domain.characteristic()) for x in values]
        return values
    if callable(getattr(series, "coeffs", None)):  # python-flint
        if hasattr(series, "monoms"):
            raise TypeError("a series must be a polynomial in one variable")
        values = series.coeffs()
        if hasattr(series, "modulus"):
            return [Residue(int(x), int(series.modulus())) for x in values]
        return values
    return series
