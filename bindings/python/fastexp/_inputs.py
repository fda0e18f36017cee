"""Lays out the named inputs of a formula for the C interface."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import ffi
from ._limbs import Packed, pack, pack_array
from ._numbers import ratio
from ._sequences import as_series, items


class NamedInputs:
    """The inputs of a formula, with the memory that their fields point to."""

    def __init__(self, struct: str) -> None:
        self.struct = struct
        """The C type of an input, such as `fastexp_named_u64`."""
        self.fields: dict[str, dict[str, object]] = {}
        """The other fields of the struct, for each name."""
        self.memory: list[Packed] = []


def array_inputs(
    arrays: Mapping[str, NDArray[Any]], struct: str, array_type: object
) -> NamedInputs:
    """Lays out arrays that C reads in place. `array_type` is the C type of the terms."""
    named = NamedInputs(struct)
    for name, array in arrays.items():
        terms = ffi.from_buffer(array_type, array)
        named.fields[name] = {"terms": terms, "len": len(array)}
    return named


def fraction_inputs(
    inputs: Mapping[str, object], read: Callable[[Any], tuple[int, int]] = ratio
) -> NamedInputs:
    """Lays out exact inputs. `read` gives the numerator and the denominator of a term."""
    named = NamedInputs("fastexp_named_int")
    for name, series in inputs.items():
        terms = items(as_series(series), None)
        if isinstance(terms, np.ndarray) and terms.dtype.kind in "iu":
            numerators = pack_array(terms)
            # Null denominators are all 1.
            denominators = Packed(headers=ffi.NULL, limbs=None)
        else:
            ratios = [read(x) for x in terms]
            numerators = pack([numerator for numerator, _ in ratios])
            denominators = pack([denominator for _, denominator in ratios])
        named.fields[name] = {
            "numerators": numerators.headers,
            "denominators": denominators.headers,
            "len": len(terms),
        }
        named.memory += [numerators, denominators]
    return named
