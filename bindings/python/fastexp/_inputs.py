"""Lays out the named inputs of a formula for the C interface."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import ffi
from ._limbs import Packed, pack, pack_array
from ._numbers import ratio
from ._sequences import as_series, items

_INTEGERS = frozenset([int])
_RATIONALS = frozenset([int, Fraction])
# Null denominators are all 1.
_ALL_ONES: Packed = (ffi.NULL, None)


class NamedInputs:
    """The inputs of a formula, with the memory that their fields point to."""

    def __init__(self, array_type: str, names: Iterable[str]) -> None:
        self.array_type = array_type
        """The C type of the inputs, such as `fastexp_named_u64[]`."""
        self.names = names
        self.structs: list[tuple[object, ...]] = []
        """The fields of each input, in the order of the C struct."""
        self.memory: list[Packed] = []


def c_name(name: object) -> object:
    """Returns the name of an input as a C string."""
    if not isinstance(name, str) or not name.isidentifier():
        raise ValueError(f"the name of an input must be an identifier, not {name!r}")
    return ffi.new("char[]", name.encode())


def array_inputs(
    arrays: Mapping[str, NDArray[Any]], struct: str, terms_type: object
) -> NamedInputs:
    """Lays out arrays that C reads in place. `terms_type` is the C type of an array."""
    named = NamedInputs(f"{struct}[]", arrays)
    for name, array in arrays.items():
        terms = ffi.from_buffer(terms_type, array)
        named.structs.append((c_name(name), terms, len(array)))
    return named


def fraction_inputs(
    inputs: Mapping[str, object], read: Callable[[Any], tuple[int, int]] = ratio
) -> NamedInputs:
    """Lays out exact inputs. `read` gives the numerator and the denominator of a term."""
    named = NamedInputs("fastexp_named_int[]", inputs)
    for name, series in inputs.items():
        numerators, denominators = _pack_fractions(series, read)
        headers = numerators[0]
        named.structs.append((c_name(name), headers, denominators[0], len(headers)))
        named.memory += [numerators, denominators]
    return named


def _pack_fractions(
    series: object, read: Callable[[Any], tuple[int, int]]
) -> tuple[Packed, Packed]:
    """Returns the numerators and the denominators of an input."""
    terms = series if type(series) is list else items(as_series(series), None)
    if isinstance(terms, np.ndarray) and terms.dtype.kind in "iu":
        return pack_array(terms), _ALL_ONES
    types = set(map(type, terms))
    if isinstance(terms, list) and types <= _INTEGERS:
        return pack(terms), _ALL_ONES
    if types <= _RATIONALS:
        numerators = [int(x.numerator) for x in terms]
        denominators = [int(x.denominator) for x in terms]
    else:
        ratios = [read(x) for x in items(terms, None)]
        numerators = [numerator for numerator, _ in ratios]
        denominators = [denominator for _, denominator in ratios]
    return pack(numerators), pack(denominators)
