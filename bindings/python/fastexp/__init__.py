"""Truncated power series, from formulas, equations and arrays.

`Context` computes modulo an integer, `floating` in doubles, `real` at any precision,
and `exact` over the integers and rationals. A series is its coefficients, lowest first.
Each function takes its inputs and then `n`, the number of coefficients that it returns,
which by default is the length of the longest input.

>>> import fastexp
>>> fastexp.exact.formula("C = 1 + x*C^2", 6)
[1, 1, 2, 5, 14, 42]
>>> fastexp.Context(998244353).euler_transform([0] + [1] * 7).tolist()
[1, 1, 2, 3, 5, 7, 11, 15]
>>> fastexp.floating.inv([1, -0.5], 3).tolist()
[1.0, 0.5, 0.25]
>>> fastexp.exact.exp_egf([0] + [1] * 5)
[1, 1, 2, 5, 15, 52]
"""

from . import exact, floating, real
from ._exact_array import ExactArray
from ._library import MAX_LEN, Error, Status, version
from ._modular import Context
from ._series import Series

__all__ = [
    "MAX_LEN",
    "Context",
    "Error",
    "ExactArray",
    "Series",
    "Status",
    "exact",
    "floating",
    "real",
]
__version__: str = version()
