"""Arrays of integers whose arithmetic never wraps around."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Each of these gives the largest size of a result, from those of its operands.
_BOUNDS: dict[np.ufunc, Callable[..., int]] = {
    np.add: lambda a, b: a + b,
    np.subtract: lambda a, b: a + b,
    np.negative: lambda a: a,
    np.multiply: lambda a, b: a * b,
    np.square: lambda a: a * a,
    np.floor_divide: max,
    np.remainder: max,
}
# These take Python's integers whatever their operands are.
_UNBOUNDED = frozenset([np.power, np.left_shift, np.matmul, np.lcm])
# These functions of numpy multiply without a ufunc.
_MULTIPLYING = frozenset(
    "convolve correlate cross dot einsum inner kron outer polyadd polyder polydiv polymul"
    " polysub polyval tensordot trace vdot".split()
)
_JOINING = frozenset(
    "append block choose column_stack concatenate diff hstack select stack vstack"
    " where".split()
)
_MAX_EXPONENT = 2**16


class ExactArray(np.ndarray):
    """A modular result: an array of `uint64` that computes as Python's integers do.

    So `(f - g) % m` and `f * g % m` are right for every modulus. Nothing is reduced by
    itself. A result that `uint64` cannot hold has the dtype `int64` or `object`, and in
    place it raises `OverflowError`. An item is an `int`. `numpy.array` and
    `numpy.asarray` give a plain array, which wraps around.

    >>> f = np.array([1, 2**63], np.uint64).view(ExactArray)
    >>> (-f * f).tolist() == [-1, -(2**126)]
    True
    """

    def __array_ufunc__(
        self,
        ufunc: np.ufunc,
        method: str,
        *inputs: object,
        **keywords: Any,  # noqa: ANN401
    ) -> Any:  # noqa: ANN401
        operands = [_plain(x) for x in inputs]
        may_wrap = ufunc in _BOUNDS or ufunc in _UNBOUNDED
        numbers = operands if method in ("__call__", "outer") else operands[:1]
        is_exact = may_wrap and all(map(_is_integral, numbers))
        if not is_exact or np.dtype(keywords.get("dtype") or int).kind not in "iuO":
            plain = {name: _plain(x) for name, x in keywords.items()}
            return _guarded(getattr(ufunc, method)(*operands, **plain))
        if method == "at" or keywords.get("where", True) is not True:
            raise TypeError(f"this {ufunc.__name__} may wrap around: use astype(object)")
        out = keywords.pop("out", None)
        keywords.pop("dtype", None)
        dtype = _wide_enough(ufunc, method, numbers)
        widened: list[Any] = [np.asarray(x).astype(dtype, copy=False) for x in numbers]
        result = getattr(ufunc, method)(*widened, *operands[len(numbers) :], **keywords)
        return _guarded(_narrowed(result)) if out is None else _stored(result, out[0])

    def __array_function__(
        self,
        function: Callable[..., Any],
        types: Any,  # noqa: ANN401
        arguments: Any,  # noqa: ANN401
        keywords: Mapping[str, Any],
    ) -> Any:  # noqa: ANN401
        if function.__name__ not in _MULTIPLYING:
            result = super().__array_function__(function, types, arguments, keywords)
            # numpy joins signed and unsigned integers as doubles.
            if function.__name__ not in _JOINING or not _is_rounded(result):
                return _guarded(result)
        widened = {name: _as_objects(x) for name, x in keywords.items()}
        return _guarded(_narrowed(function(*_as_objects(arguments), **widened)))

    def take(self, *arguments: Any, **keywords: Any) -> Any:  # noqa: ANN401
        return _guarded(np.asarray(self).take(*arguments, **keywords))

    def dot(self, b: Any, out: Any = None) -> Any:  # noqa: ANN401
        product = np.dot(self, b)
        return product if out is None else _stored(np.asarray(product), out)

    def __getitem__(self, key: Any) -> Any:  # noqa: ANN401
        return _guarded(super().__getitem__(key))

    def __iter__(self) -> Iterator[Any]:
        return iter(self.tolist()) if self.ndim == 1 else super().__iter__()

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __str__(self) -> str:
        return str(np.asarray(self))


def _plain(x: Any) -> Any:  # noqa: ANN401
    if isinstance(x, tuple):
        return tuple(map(_plain, x))
    return np.asarray(x) if isinstance(x, ExactArray) else x


def _guarded(x: Any) -> Any:  # noqa: ANN401
    """An integer of numpy's, or an array of them, as one that does not wrap around."""
    if type(x) in (tuple, list):
        return type(x)(map(_guarded, x))
    if isinstance(x, np.ndarray) and x.dtype.kind in "iuO":
        return x.view(ExactArray)
    return int(x) if isinstance(x, np.integer) else x


def _as_objects(x: Any) -> Any:  # noqa: ANN401
    if type(x) in (tuple, list):
        return type(x)(map(_as_objects, x))
    return np.asarray(x).astype(object) if isinstance(x, ExactArray) else x


def _is_rounded(result: object) -> bool:
    """Whether an array has doubles that may stand for integers."""
    is_float = isinstance(result, np.ndarray) and result.dtype.kind == "f"
    return is_float and bool(np.all(np.asarray(result) % 1 == 0))


def _is_integral(x: object) -> bool:
    """An array of objects computes exactly whatever it holds."""
    return isinstance(x, int) or np.asarray(x).dtype.kind in "biuO"


def _range(x: object) -> tuple[int, int]:
    array = np.asarray(x)
    return (int(array.min()), int(array.max())) if array.size else (0, 0)


def _wide_enough(ufunc: np.ufunc, method: str, operands: list[Any]) -> type:
    """A dtype that holds the operands and the result."""
    if any(np.asarray(x).dtype.kind == "O" for x in operands):
        return object
    ranges = [_range(x) for x in operands]
    sizes = [max(-least, largest) for least, largest in ranges]
    if ufunc in (np.power, np.left_shift) and sizes[-1] > _MAX_EXPONENT:
        raise OverflowError("this power is too large: use pow(x, e, m) on each item")
    if method in ("__call__", "outer") and ufunc in _BOUNDS:
        bound = max(_BOUNDS[ufunc](*sizes), *sizes)
    elif ufunc is np.add:
        bound = sizes[0] * np.size(operands[0])
    else:
        return object
    has_signs = ufunc in (np.subtract, np.negative) or min(ranges)[0] < 0
    if bound < 2**63 or not has_signs and bound < 2**64:
        return np.int64 if has_signs else np.uint64
    return object


def _fits(result: NDArray[Any], dtype: Any) -> bool:  # noqa: ANN401
    if result.dtype.kind == "O" and not all(type(x) is int for x in result.flat):
        return False
    least, largest = _range(result)
    return bool(np.iinfo(dtype).min <= least and largest <= np.iinfo(dtype).max)


def _narrowed(result: Any) -> Any:  # noqa: ANN401
    """An array as `uint64`, if that holds it."""
    is_wide = isinstance(result, np.ndarray) and result.dtype.kind in "iO"
    return result.astype(np.uint64) if is_wide and _fits(result, np.uint64) else result


def _stored(result: Any, out: NDArray[Any]) -> NDArray[Any]:  # noqa: ANN401
    if out.dtype.kind in "iu" and not _fits(np.asarray(result), out.dtype):
        raise OverflowError(
            f"the result does not fit {out.dtype}: write f = f - g, not f -= g"
        )
    np.asarray(out)[...] = result
    return out
