"""Arrays of integers whose arithmetic never wraps around."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Each function bounds the magnitude of a result, given the magnitudes of the operands.
_BOUNDS: dict[np.ufunc, Callable[..., int]] = {
    np.add: lambda a, b: a + b,
    np.subtract: lambda a, b: a + b,
    np.negative: lambda a: a,
    np.multiply: lambda a, b: a * b,
    np.square: lambda a: a * a,
    np.floor_divide: max,
    np.remainder: max,
}
# These ufuncs always compute in Python's integers.
_UNBOUNDED = frozenset([np.power, np.left_shift, np.matmul, np.lcm])
# These functions of numpy multiply without a ufunc.
_MULTIPLYING = frozenset(
    "convolve correlate cross dot einsum inner kron outer polyadd polyder polydiv polymul"
    " polysub polyval tensordot trace vdot".split()
)
# These functions of numpy turn signed and unsigned integers into doubles to join them.
_JOINING = frozenset(
    "append block choose column_stack concatenate diff hstack select stack vstack"
    " where".split()
)
# A larger exponent or shift is likely a residue, whose power would not fit in memory.
_MAX_EXPONENT = 2**16
# These methods of a ufunc take only numbers. The others also take axes or indices.
_ELEMENTWISE = ("__call__", "outer")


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
        numbers = operands if method in _ELEMENTWISE else operands[:1]
        compute = getattr(ufunc, method)
        if not _may_wrap(ufunc, numbers, keywords.get("dtype")):
            plain_keywords = {name: _plain(x) for name, x in keywords.items()}
            return _guarded(compute(*operands, **plain_keywords))
        if method == "at" or keywords.get("where", True) is not True:
            raise TypeError(f"this {ufunc.__name__} may wrap around: use astype(object)")

        outputs = keywords.pop("out", None)
        keywords.pop("dtype", None)
        dtype = _wide_enough(ufunc, method, numbers)
        widened: list[Any] = [np.asarray(x).astype(dtype, copy=False) for x in numbers]
        other_operands = operands[len(numbers) :]
        result = compute(*widened, *other_operands, **keywords)
        if outputs is not None:
            return _stored(result, outputs[0])
        return _guarded(_narrowed(result))

    def __array_function__(
        self,
        function: Callable[..., Any],
        types: Any,  # noqa: ANN401
        arguments: Any,  # noqa: ANN401
        keywords: Mapping[str, Any],
    ) -> Any:  # noqa: ANN401
        if function.__name__ not in _MULTIPLYING:
            result = super().__array_function__(function, types, arguments, keywords)
            lost_digits = function.__name__ in _JOINING and _is_rounded(result)
            if not lost_digits:
                return _guarded(result)
        exact_arguments = _as_objects(arguments)
        exact_keywords = {name: _as_objects(x) for name, x in keywords.items()}
        result = function(*exact_arguments, **exact_keywords)
        return _guarded(_narrowed(result))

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
    """Replaces each `ExactArray` by a plain view, which numpy computes with directly."""
    if isinstance(x, tuple):
        return tuple(map(_plain, x))
    return np.asarray(x) if isinstance(x, ExactArray) else x


def _guarded(x: Any) -> Any:  # noqa: ANN401
    """Replaces numpy's integers, and its arrays of them, by types that do not wrap."""
    if type(x) in (tuple, list):
        return type(x)(map(_guarded, x))
    if isinstance(x, np.ndarray) and x.dtype.kind in "iuO":
        return x.view(ExactArray)
    return int(x) if isinstance(x, np.integer) else x


def _as_objects(x: Any) -> Any:  # noqa: ANN401
    """Replaces each `ExactArray` by a plain array of Python's integers."""
    if type(x) in (tuple, list):
        return type(x)(map(_as_objects, x))
    return np.asarray(x).astype(object) if isinstance(x, ExactArray) else x


def _is_rounded(result: object) -> bool:
    """Returns whether an array has doubles that may stand for integers."""
    is_float = isinstance(result, np.ndarray) and result.dtype.kind == "f"
    return is_float and bool(np.all(np.asarray(result) % 1 == 0))


def _is_integral(x: object) -> bool:
    """Counts an array of objects as integral, since it is exact whatever it holds."""
    return isinstance(x, int) or np.asarray(x).dtype.kind in "biuO"


def _may_wrap(ufunc: np.ufunc, numbers: list[Any], dtype: Any) -> bool:  # noqa: ANN401
    """Returns whether a ufunc computes in integers, and can outgrow its operands."""
    if ufunc not in _BOUNDS and ufunc not in _UNBOUNDED:
        return False
    if not all(map(_is_integral, numbers)):
        return False
    return np.dtype(dtype or int).kind in "iuO"


class _Range(NamedTuple):
    least: int
    largest: int


def _range(x: object) -> _Range:
    array = np.asarray(x)
    if not array.size:
        return _Range(0, 0)
    return _Range(int(array.min()), int(array.max()))


def _wide_enough(ufunc: np.ufunc, method: str, operands: list[Any]) -> type:
    """Returns a dtype that holds the operands and the result."""
    if any(np.asarray(x).dtype.kind == "O" for x in operands):
        return object
    ranges = [_range(x) for x in operands]
    magnitudes = [max(-least, largest) for least, largest in ranges]
    if ufunc in (np.power, np.left_shift) and magnitudes[-1] > _MAX_EXPONENT:
        raise OverflowError("this power is too large: use pow(x, e, m) on each item")

    if method in _ELEMENTWISE and ufunc in _BOUNDS:
        bound = max(_BOUNDS[ufunc](*magnitudes), *magnitudes)
    elif ufunc is np.add:
        # A reduction adds up at most all items of its operand.
        bound = magnitudes[0] * np.size(operands[0])
    else:
        return object

    has_negative_operand = any(least < 0 for least, _ in ranges)
    if has_negative_operand or ufunc in (np.subtract, np.negative):
        return np.int64 if bound < 2**63 else object
    return np.uint64 if bound < 2**64 else object


def _fits(result: NDArray[Any], dtype: Any) -> bool:  # noqa: ANN401
    """Returns whether a dtype of integers holds every item of a result."""
    if result.dtype.kind == "O" and not all(type(x) is int for x in result.flat):
        return False
    least, largest = _range(result)
    limits = np.iinfo(dtype)
    return bool(limits.min <= least and largest <= limits.max)


def _narrowed(result: Any) -> Any:  # noqa: ANN401
    """Converts an array to `uint64` if every item fits."""
    is_wide = isinstance(result, np.ndarray) and result.dtype.kind in "iO"
    if is_wide and _fits(result, np.uint64):
        return result.astype(np.uint64)
    return result


def _stored(result: Any, out: NDArray[Any]) -> NDArray[Any]:  # noqa: ANN401
    """Writes a result to `out`, unless it would wrap around there."""
    if out.dtype.kind in "iu" and not _fits(np.asarray(result), out.dtype):
        raise OverflowError(
            f"the result does not fit {out.dtype}: write f = f - g, not f -= g"
        )
    np.asarray(out)[...] = result
    return out
