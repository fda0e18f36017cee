"""Reads the containers and polynomials of other packages as plain sequences.

They are known by their protocols, so that none of the packages is imported.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set, Sized
from fractions import Fraction
from itertools import chain, islice, repeat
from operator import is_
from typing import Any, SupportsIndex, Union

import numpy as np
from numpy.typing import NDArray

from ._library import MAX_LEN, Error, Status, length
from ._numbers import Residue

Length = Union[SupportsIndex, None]
Items = Union[list[Any], NDArray[Any]]
_PLAIN_NUMBERS = frozenset([int, float, complex, Fraction, np.float64, np.complex128])


def is_row(item: object) -> bool:
    return isinstance(item, Iterable) and not isinstance(item, (str, bytes))


def as_series(value: object) -> object:
    """Returns an input of a formula as a series. A number is a series of one term."""
    series = _of_polynomial(value)
    if isinstance(series, np.ndarray):
        return np.atleast_1d(series)
    return series if is_row(series) else [series]


def items(series: object, n: Length, max_ndim: int = 1) -> Items:
    """Returns the coefficients, lowest first.

    Only `n` are taken from an iterable that may be endless. If `max_ndim` is 2, the series
    may be a batch, with rows of coefficients. The result may be the caller's own series.
    """
    if type(series) is list and _PLAIN_NUMBERS.issuperset(map(type, series)):
        return series
    if type(series) is np.ndarray and series.ndim == 1:
        return series
    if n is not None:
        _check_known(series, length(n, 0))
    series = _of_polynomial(series)
    if isinstance(series, np.ndarray):
        _check_array(series, max_ndim)
        return np.asarray(series)

    rest = iter(_as_iterable(series))
    front = list(islice(rest, 1))
    all_items = chain(front, rest)
    if front and is_row(front[0]) and front[0] is not np.ma.masked:
        if max_ndim == 1:
            raise ValueError("a series must have one dimension, not the shape of a matrix")
        return _batch(all_items, n)

    # `len` overflows for a very long range, but a slice does not.
    if n is None and isinstance(series, range) and series[MAX_LEN:]:
        raise Error(Status.TOO_LONG)
    if n is None or isinstance(series, (list, tuple)):
        values = list(all_items)
    else:
        values = list(islice(all_items, length(n, 0)))
    if any(map(is_, values, repeat(np.ma.masked))):
        raise ValueError("a series cannot have masked coefficients: fill them first")
    return values


def _check_array(array: NDArray[Any], max_ndim: int) -> None:
    if not 1 <= array.ndim <= max_ndim:
        raise ValueError(f"a series must have one dimension, not the shape {array.shape}")
    if type(array) is not np.ndarray and np.ma.is_masked(array):
        raise ValueError("a series cannot have masked coefficients: fill them first")


def _as_iterable(series: object) -> Iterable[Any]:
    """Returns the series, unless iterating would not give its coefficients in order."""
    kind = type(series).__name__
    if hasattr(series, "columns"):
        raise TypeError(f"a series cannot be a {kind}: pass one column, or .to_numpy()")
    if isinstance(series, (str, Set, Mapping)) or not isinstance(series, Iterable):
        hint = ": `formula` takes an expression" if hasattr(series, "subs") else ""
        raise TypeError(f"a series must be a sequence of coefficients, not {kind}{hint}")
    return series


def _batch(rows: Iterable[object], n: Length) -> NDArray[Any]:
    """Returns the coefficients of all rows as a matrix of objects."""
    coefficients = [items(row, n) for row in rows]
    lengths = {len(row) for row in coefficients}
    if len(lengths) > 1:
        raise ValueError("the rows of a batch must all have one shape")
    return np.array([list(row) for row in coefficients], dtype=object)


def product_length(a: Sized, b: Sized) -> int:
    """Returns the number of terms in the whole product of two polynomials."""
    return len(a) + len(b) - 1 if len(a) and len(b) else 0


def valuation(terms: Items, default: int) -> int:
    """Returns the index of the first term that is not 0, or else the `default`."""
    for k, x in enumerate(terms):
        if x != 0:
            return k
    return default


def radicand(series: object, n: Length) -> Items:
    """Returns the coefficients that `n` terms of a square root may depend on.

    A series of valuation v needs n + v/2 terms, and v matters only if it is below 2n.
    """
    if known_terms(series) is None:
        max_needed = None if n is None else min(2 * length(n, 0), MAX_LEN)
        return items(series, max_needed)
    terms = items(series, None)
    order = valuation(terms, default=2 * length(n, 0))
    _check_known(series, length(n, len(terms)) + order // 2)
    return terms


def known_terms(series: object) -> int | None:
    """Returns how many terms a series of python-flint has before its big O.

    Anything else has no big O, and gives `None`.
    """
    if type(series) is list:
        return None
    is_truncated = type(series).__name__.endswith("_series")
    return getattr(series, "prec", None) if is_truncated else None


def has_residues_for(series: Any, modulus: int) -> bool:  # noqa: ANN401
    """Returns whether python-flint holds the series modulo a multiple of `modulus`."""
    is_modular = type(series).__name__ in ("nmod_poly", "fmpz_mod_poly")
    return is_modular and int(series.modulus()) % modulus == 0


def _check_known(series: object, count: int) -> None:
    """Refuses to read `count` terms of a series whose big O comes earlier."""
    known = known_terms(series)
    if known is not None and count > known:
        cause = f"This needs {count} terms of a series whose prec is {known}."
        raise Error(Status.UNDETERMINED, cause)


def shared_length(n: Length, *series: object) -> Length:
    """Returns `n`. Without an `n`, a result ends at the first big O of its inputs."""
    if n is not None:
        return n
    least = None
    for known in map(known_terms, series):
        if known is not None and (least is None or known < least):
            least = known
    return least


def _of_polynomial(series: Any) -> object:  # noqa: ANN401
    """Returns the coefficients of a polynomial, lowest first. Anything else is kept."""
    if isinstance(series, (list, tuple, range, np.ndarray)):
        return series
    if isinstance(series, np.poly1d):
        return series.coeffs[::-1]
    if hasattr(series, "mapparms"):
        return _of_numpy(series)
    if hasattr(series, "to_dense") and hasattr(series, "ring"):
        return _of_sympy(series, is_sparse=True)
    if hasattr(series, "all_coeffs"):
        return _of_sympy(series, is_sparse=False)
    if callable(getattr(series, "coeffs", None)):
        return _of_flint(series)
    return series


def _of_numpy(polynomial: Any) -> object:  # noqa: ANN401
    """Reads a polynomial of `numpy.polynomial`, in any basis and domain."""
    power_basis = np.polynomial.Polynomial
    if isinstance(polynomial, power_basis) and polynomial.mapparms() == (0, 1):
        return polynomial.coef
    return polynomial.convert(kind=power_basis).coef


def _of_sympy(polynomial: Any, is_sparse: bool) -> object:  # noqa: ANN401
    """Reads a `Poly` of SymPy, or an element of one of its sparse rings."""
    ring = polynomial.ring if is_sparse else polynomial
    if len(ring.gens) != 1:
        raise TypeError("a series must be a polynomial in one variable")
    highest_first = polynomial.to_dense() if is_sparse else polynomial.all_coeffs()
    values = highest_first[::-1]
    if ring.domain.is_FiniteField:
        return [Residue(int(x), ring.domain.characteristic()) for x in values]
    return values


def _of_flint(polynomial: Any) -> object:  # noqa: ANN401
    """Reads a polynomial or a series of python-flint."""
    if hasattr(polynomial, "monoms"):
        raise TypeError("a series must be a polynomial in one variable")
    values = polynomial.coeffs()
    if hasattr(polynomial, "modulus"):
        modulus = int(polynomial.modulus())
        return [Residue(int(x), modulus) for x in values]
    if type(polynomial).__name__ in ("fmpz_poly", "fmpz_series"):
        return list(map(int, values))
    return values
