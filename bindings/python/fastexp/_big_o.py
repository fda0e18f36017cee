"""Keeps a formula from depending on the terms that the big O of an input hides."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from ._library import Error, Status
from ._sequences import is_row, items, known_terms

Result = TypeVar("Result")
# These stand in for the terms that a big O hides. They are all different, and none is 0.
_ARBITRARY_TERMS = [pow(5, k, 103) for k in range(100)]
# Two results in doubles are each right to 1e-10, so they agree well within this.
_TOLERANCE = 1e-9


def within_precision(
    inputs: Mapping[str, Any] | None, compute: Callable[[Mapping[str, Any]], Result]
) -> Result:
    """Returns `compute(inputs)`, unless it changes with the terms that a big O hides."""
    if not inputs:
        return compute({})
    result = compute(inputs)
    continued = _continued_series(inputs)
    if not continued:
        return result
    other_result = compute({**inputs, **continued})
    if not _agree(result, other_result):
        cause = f"This needs terms of {' or '.join(continued)} past its prec."
        raise Error(Status.UNDETERMINED, cause)
    return result


def _continued_series(inputs: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Returns each input that has a big O, with arbitrary terms in place of the big O."""
    continued = {}
    for name, series in inputs.items():
        known = known_terms(series)
        if known is not None:
            terms = list(items(series, None))
            zeros = [0] * (known - len(terms))
            continued[name] = terms + zeros + _ARBITRARY_TERMS
    return continued


def _agree(first: Any, second: Any) -> bool:  # noqa: ANN401
    """Returns whether two results are equal, but for the last digits of rounded numbers."""
    if isinstance(first, np.ndarray) and first.dtype.kind in "fc":
        return bool(np.allclose(first, second, rtol=_TOLERANCE, atol=0))
    if is_row(first):
        return all(map(_agree, first, second))
    if isinstance(first, Decimal):
        return _decimals_agree(first, second)
    return bool(first == second)


def _decimals_agree(first: Decimal, second: Decimal) -> bool:
    """Allows each of the two numbers to be off by one in its last digit."""
    if not first:
        return not second
    digits = len(first.as_tuple().digits)
    last_digit = Decimal(1).scaleb(first.adjusted() + 1 - digits)
    return abs(first - second) <= 2 * last_digit
