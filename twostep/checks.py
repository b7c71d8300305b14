"""Checks of arguments. Each returns the value in its working type or names the one at fault."""

import difflib
import inspect
from collections.abc import Callable, Collection
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from twostep import limits, scalars
from twostep.errors import InputError

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = sp.csr_array
MatrixLike: TypeAlias = Any  # nested lists, a NumPy array, or a SciPy sparse matrix


whole, count, number, positive = scalars.whole, scalars.count, scalars.number, scalars.positive


def tap_count(name: str, value: Any) -> int:
    """A horizon, or the order of a support."""
    return count(name, value, 1, limits.MOST_TAPS)


def order(value: Any, name: str = "order") -> int:
    """The order of a controller that is to be fitted."""
    return count(name, value, 1, limits.MOST_ORDER)


def flag(name: str, value: Any) -> bool:
    """True or false, be it Python's or NumPy's."""
    return scalars.flag(name, bool(value) if isinstance(value, np.bool_) else value)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """One of `options`."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}; got {scalars.shown(value)}")
    return value


def keywords(function: Callable[..., Any], options: Collection[str]) -> None:
    """Options that are passed on to `function` must be ones that it takes."""
    known = inspect.signature(function).parameters
    for name in options:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            raise InputError(
                f"no option {name!r}" + (f"; did you mean {close[0]}?" if close else "")
            )


def real_array(name: str, value: MatrixLike) -> Any:
    """`value` as a dense or sparse array of floats, in whatever shape it has."""
    try:
        array = value if sp.issparse(value) else np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None
    if array.dtype.kind == "c":
        if abs(array.imag).sum() != 0:
            raise InputError(f"{name} has complex entries; it must be real")
        array = array.real
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold numbers only")
    return array.astype(np.float64, copy=False)


def matrix(name: str, value: MatrixLike, shape: tuple[int, int] | None = None) -> Sparse:
    """A finite real matrix as a CSR copy with no stored zeros. A vector becomes one row."""
    array = real_array(name, value)
    if array.ndim > 2:
        raise InputError(f"{name} must be a matrix, got {array.ndim} dimensions")
    result = sp.csr_array(array if array.ndim == 2 else array.reshape(1, -1), copy=True)
    if shape is not None and result.shape != shape:
        raise InputError(f"{name} must be {shape[0]} x {shape[1]}, got {dimensions(result)}")
    result.sum_duplicates()
    if not np.isfinite(result.data).all():
        entries = result.tocoo()
        first = np.flatnonzero(~np.isfinite(entries.data))[0]
        kind = "NaN" if np.isnan(entries.data[first]) else "an infinite entry"
        raise InputError(
            f"{name} has {kind} at row {entries.row[first] + 1}, column {entries.col[first] + 1}"
        )
    result.eliminate_zeros()
    return narrow(result)


def narrow(matrix: Sparse) -> Sparse:
    """The matrix with 32-bit indices where they fit. SciPy's products pass the widest type on."""
    if max(*matrix.shape, matrix.nnz) < 2**31:
        matrix.indices, matrix.indptr = sp.safely_cast_index_arrays(matrix, np.int32)
    return matrix


def dimensions(array: Any) -> str:
    """A shape as people write it: 3 x 4."""
    return " x ".join(map(str, array.shape))
