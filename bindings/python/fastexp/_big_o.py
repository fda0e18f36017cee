"""Keeps a formula from depending on the terms that the big O of an input hides."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from ._library import Error, Status
from ._sequences import is_row, items, known_terms

Result = TypeVar("Result")
# These stand in for the terms that a big O hides.
_ARBITRARY_TERMS = [pow(5, k, 103) for k in range(100)]


def within_precision(
    inputs: Mapping[str, Any] | None, compute: Callable[[Mapping[str, Any]], Result]
) -> Result:
    """The result of a formula, unless it changes with the terms that a big O hides."""
    given = inputs or {}
    result = compute(given)
    continued = {}
    for name, series in given.items():
        if (known := known_terms(series)) is not None:
            terms = list(items(series, None))
            continued[name] = [*terms, *[0] * (known - len(terms)), *_ARBITRARY_TERMS]
    if continued and not _agree(result, compute({**given, **continued})):
        cause = f"This needs terms of {' or '.join(continued)} past its prec."
        raise Error(Status.UNDETERMINED, cause)
    return result


def _agree(first: Any, second: Any) -> bool:  # noqa: ANN401
    """Rounded numbers may differ in their last digits."""
    if isinstance(first, np.ndarray) and first.dtype.kind in "fc":
        return bool(np.allclose(first, second, rtol=1e-9, atol=0))
    if is_row(first):
        return all(map(_agree, first, second))
    if isinstance(first, Decimal):
        last_digit = Decimal(1).scaleb(first.adjusted() + 1 - len(first.as_tuple().digits))
        return bool(abs(first - second) <= 2 * last_digit if first else not second)
    return bool(first == second)
