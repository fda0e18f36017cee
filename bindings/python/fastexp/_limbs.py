"""Converts Python's integers to the limbs of `fastexp_int`, and back."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._library import ffi, lib

_LIMB_BITS = 64
_LIMB_BYTES = 8
# numpy's view of `fastexp_int`.
_HEADER = np.dtype([("limbs", np.uint64), ("size", np.int64)])


class Packed(NamedTuple):
    """Integers as the C interface takes them. The headers are valid while this lives."""

    headers: object
    """An array of `fastexp_int`."""
    limbs: object
    """The memory that the headers point to."""


def pack(series: list[int]) -> Packed:
    sizes = [(x.bit_length() + _LIMB_BITS - 1) // _LIMB_BITS for x in series]
    data = b"".join(
        abs(x).to_bytes(_LIMB_BYTES * size, "little") for x, size in zip(series, sizes)
    )
    limbs = ffi.new("uint64_t[]", sum(sizes))
    ffi.memmove(limbs, data, len(data))

    headers = []
    start = limbs
    for x, size in zip(series, sizes):
        signed_size = -size if x < 0 else size
        headers.append((start, signed_size))
        start = start + size
    return Packed(ffi.new("fastexp_int[]", headers), limbs)


def pack_array(series: NDArray[Any]) -> Packed:
    """Packs an array of machine integers, one limb each, without a loop in Python."""
    limbs = series.astype(np.uint64)
    np.negative(limbs, out=limbs, where=series < 0)

    offsets = _LIMB_BYTES * np.arange(len(series), dtype=np.uint64)
    headers = np.empty(len(series), _HEADER)
    headers["limbs"] = np.uint64(limbs.ctypes.data) + offsets
    headers["size"] = np.sign(series)
    return Packed(ffi.from_buffer("fastexp_int[]", headers), limbs)


def unpack(result: object) -> list[int]:
    """Returns the integers of a `fastexp_ints`, and frees it."""
    try:
        count = lib.fastexp_ints_len(result)
        headers = lib.fastexp_ints_data(result)[0:count]
        return [_value(header.limbs, header.size) for header in headers]
    finally:
        lib.fastexp_ints_free(result)


def _value(limbs: object, size: int) -> int:
    data = ffi.buffer(limbs, _LIMB_BYTES * abs(size))
    magnitude = int.from_bytes(data, "little")
    return -magnitude if size < 0 else magnitude
