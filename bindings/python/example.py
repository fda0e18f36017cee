"""Fractional differencing weights from numpy: (1 - x)^d is exp(-d * sum of x^k / k).

The system's loader must be able to find libfastexp.so.1.
"""

import ctypes

import numpy as np
from numpy.typing import NDArray

DOUBLES = np.ctypeslib.ndpointer(np.float64, ndim=1, flags=("C_CONTIGUOUS", "ALIGNED"))
HANDLE = ctypes.c_void_p
SIZE = ctypes.c_size_t

lib = ctypes.CDLL("libfastexp.so.1")
lib.fastexp_strerror.restype = ctypes.c_char_p
lib.fastexp_float_ctx_new.argtypes = [ctypes.POINTER(HANDLE), SIZE]
lib.fastexp_float_ctx_free.argtypes = [HANDLE]
lib.fastexp_float_ctx_free.restype = None
lib.fastexp_exp_f64.argtypes = [HANDLE, DOUBLES, SIZE, DOUBLES, SIZE]


def check(status: int) -> None:
    if status != 0:
        raise ValueError(lib.fastexp_strerror(status).decode())


def exp_series(h: NDArray[np.float64], n: int) -> NDArray[np.float64]:
    """Returns n coefficients of exp(h). A frequent caller should keep the context."""
    out = np.empty(n)
    ctx = HANDLE()
    check(lib.fastexp_float_ctx_new(ctypes.byref(ctx), 0))
    try:
        check(lib.fastexp_exp_f64(ctx, out, n, h, len(h)))
    finally:
        lib.fastexp_float_ctx_free(ctx)
    return out


def main() -> None:
    d = 0.4
    n = 100_000
    k = np.arange(1, n, dtype=np.float64)
    logarithm = np.concatenate(([0.0], -d / k))
    weights = exp_series(logarithm, n)
    binomials = np.cumprod((k - 1 - d) / k)
    np.testing.assert_allclose(weights[1:], binomials, rtol=0, atol=1e-14)
    print(f"(1 - x)^{d} starts with {weights[:4]}")


if __name__ == "__main__":
    main()
