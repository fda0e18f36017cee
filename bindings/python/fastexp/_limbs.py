"""Converts Python's integers and fractions to the limbs of `fastexp_int`, and back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import ffi, lib
from ._numbers import ratio
from ._sequences import as_series, items


class Fractions:
    """Inputs as the fields of `fastexp_named_int`, with the memory that those point to."""

    def __init__(
        self,
        inputs: Mapping[str, object] | None,
        read: Callable[[Any], tuple[int, int]] = ratio,
    ) -> None:
        self.fields: dict[str, tuple[object, ...]] = {}
        self._memory: list[object] = []
        for name, series in (inputs or {}).items():
            terms = items(as_series(series), None)
            if isinstance(terms, np.ndarray) and terms.dtype.kind in "iu":
                parts = [_pack_words(terms), (ffi.NULL, None)]
            else:
                ratios = [read(x) for x in terms]
                parts = [pack([x[part] for x in ratios]) for part in (0, 1)]
            self.fields[name] = parts[0][0], parts[1][0], len(terms)
            self._memory.append(parts)


def _pack_words(series: NDArray[Any]) -> tuple[object, object]:
    """As `pack`, without a loop in Python."""
    limbs, headers = series.astype(np.uint64), np.empty((len(series), 2), np.uint64)
    np.negative(limbs, out=limbs, where=series < 0)
    headers[:, 0] = np.uint64(limbs.ctypes.data) + 8 * np.arange(
        len(series), dtype=np.uint64
    )
    headers[:, 1] = np.sign(series).astype(np.uint64)
    return ffi.from_buffer("fastexp_int[]", headers), limbs


def pack(series: list[int]) -> tuple[object, object]:
    """The headers, and the limbs that they point to."""
    sizes = [(x.bit_length() + 63) // 64 for x in series]
    data = b"".join(abs(x).to_bytes(8 * size, "little") for x, size in zip(series, sizes))
    start = limbs = ffi.new("uint64_t[]", sum(sizes))
    ffi.memmove(limbs, data, len(data))
    headers = []
    for x, size in zip(series, sizes):
        headers.append((start, -size if x < 0 else size))
        start = start + size
    return ffi.new("fastexp_int[]", headers), limbs


def unpack(result: object) -> list[int]:
    """Also frees the result."""
    try:
        terms = lib.fastexp_ints_data(result)[0 : lib.fastexp_ints_len(result)]
        return [_value(x.limbs, x.size) for x in terms]
    finally:
        lib.fastexp_ints_free(result)


def _value(limbs: object, size: int) -> int:
    value = int.from_bytes(ffi.buffer(limbs, 8 * abs(size)), "little")
    return -value if size < 0 else value
