"""Converts Python's integers to the limbs of `fastexp_int`, and back."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import ffi, lib

_LIMB_BITS = 64
_LIMB_BYTES = 8
# A loop is faster than numpy for up to this many integers.
_MAX_LOOPED = 40
# This is numpy's view of `fastexp_int`.
_HEADER = np.dtype(
    {
        "names": ["limbs", "size"],
        "formats": [np.uintp, np.int64],
        "offsets": [0, ffi.offsetof("fastexp_int", "size")],
        "itemsize": ffi.sizeof("fastexp_int"),
    }
)

Packed = tuple[Any, object]
"""An array of `fastexp_int`, and the limbs that it points to, which must outlive it."""


def pack(integers: list[int]) -> Packed:
    """Lays out integers of any size."""
    try:
        if len(integers) <= _MAX_LOOPED:
            return _pack_few(integers)
        return pack_array(np.fromiter(integers, np.int64, len(integers)))
    except OverflowError:
        return _pack_wide(integers)


def pack_array(integers: NDArray[Any]) -> Packed:
    """Lays out an array of machine integers, with one limb each."""
    if integers.dtype.kind == "u":
        limbs = integers.astype(np.uint64)
    else:
        # The absolute value of -2**63 wraps around to itself, which is 2**63 as a limb.
        limbs = np.abs(integers, dtype=np.int64).view(np.uint64)
    return _with_headers(limbs, np.arange(len(limbs)), np.sign(integers))


def _pack_few(integers: list[int]) -> Packed:
    """Lays out integers of one limb each, and raises `OverflowError` for a longer one."""
    limbs = ffi.new("uint64_t[]", list(map(abs, integers)))
    headers = [(limbs + k, -1 if x < 0 else 1 if x else 0) for k, x in enumerate(integers)]
    return ffi.new("fastexp_int[]", headers), limbs


def _pack_wide(integers: list[int]) -> Packed:
    """Lays out integers with as many limbs as each needs."""
    bits = np.fromiter(map(int.bit_length, integers), np.int64, len(integers))
    sizes = (bits + (_LIMB_BITS - 1)) // _LIMB_BITS
    byte_counts = (_LIMB_BYTES * sizes).tolist()
    pieces = [abs(x).to_bytes(count, "little") for x, count in zip(integers, byte_counts)]
    # The copy is aligned, and in the machine's byte order.
    limbs = np.frombuffer(b"".join(pieces), "<u8").astype(np.uint64)

    starts = sizes.cumsum() - sizes
    is_negative = np.array(integers, object) < 0
    return _with_headers(limbs, starts, np.where(is_negative, -sizes, sizes))


def _with_headers(
    limbs: NDArray[np.uint64], starts: NDArray[Any], signed_sizes: NDArray[Any]
) -> Packed:
    """Makes a header for each integer, given the index of its first limb."""
    headers = np.empty(len(starts), _HEADER)
    addresses = headers["limbs"]
    addresses[:] = _LIMB_BYTES * starts
    addresses += np.uintp(limbs.ctypes.data)
    headers["size"] = signed_sizes
    return ffi.from_buffer("fastexp_int[]", headers), limbs


def unpack(result: object, count: int) -> list[int]:
    """Returns the `count` integers of a `fastexp_ints`."""
    headers = lib.fastexp_ints_data(result)
    if count > _MAX_LOOPED:
        return _unpack_many(headers, count)

    integers = []
    for header in headers[0:count]:
        size = header.size
        if size in (1, -1):
            integers.append(size * header.limbs[0])
        elif size == 0:
            integers.append(0)
        else:
            data = ffi.buffer(header.limbs, _LIMB_BYTES * abs(size))
            magnitude = int.from_bytes(data, "little")
            integers.append(-magnitude if size < 0 else magnitude)
    return integers


def _unpack_many(pointer: object, count: int) -> list[int]:
    """Reads an array of `fastexp_int` in bulk."""
    headers = np.frombuffer(ffi.buffer(pointer, count * _HEADER.itemsize), _HEADER)
    # The pointer of a zero may be anything, so only the other integers are read.
    is_nonzero = headers["size"] != 0
    if is_nonzero.all():
        values = _nonzero_values(headers["limbs"], headers["size"])
    elif is_nonzero.any():
        nonzero = _nonzero_values(headers["limbs"][is_nonzero], headers["size"][is_nonzero])
        values = np.zeros(count, nonzero.dtype)
        values[is_nonzero] = nonzero
    else:
        return [0] * count
    integers: list[int] = values.tolist()
    return integers


def _nonzero_values(addresses: NDArray[Any], signed_sizes: NDArray[Any]) -> NDArray[Any]:
    """Returns integers as an array of `int64` if all fit, and else of objects."""
    # One view spans the limbs of all integers. Whatever lies between them is never read.
    lowest = addresses.min()
    starts = (addresses - lowest).astype(np.int64)
    ends = starts + _LIMB_BYTES * np.abs(signed_sizes)
    memory = ffi.buffer(ffi.cast("char *", int(lowest)), int(ends.max()))

    low_limbs = np.frombuffer(memory, np.int64)[starts // _LIMB_BYTES]
    values: NDArray[Any] = low_limbs * signed_sizes
    # A limb from 2**63 up reads as negative.
    is_wide = (ends - starts > _LIMB_BYTES) | (low_limbs < 0)
    if not is_wide.any():
        return values

    spans = zip(starts[is_wide].tolist(), ends[is_wide].tolist())
    magnitudes = [int.from_bytes(memory[start:end], "little") for start, end in spans]
    values = values.astype(object)
    values[is_wide] = np.array(magnitudes, dtype=object)
    np.negative(values, out=values, where=is_wide & (signed_sizes < 0))
    return values
