"""Diagonal scaling: units in which an LQR problem is well scaled, whatever it was written in.

The scale of a state or an input is roughly the square root of what one unit of it costs. In the
scaled units, no entry of A, B, Q or R is much above 1. A change of the given units changes the
scales to match, so it leaves the balanced problem as it was.

The work is on logarithms to base 2, in max-plus algebra, where minus infinity stands for zero.
"""

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from twostep.checks import Array, Sparse

_HOPS = 16  # that a scale propagates along the graph of A; more costs time on large plants
_WELL_SCALED = 6  # a problem whose scales are all within 2 to this power of 1 keeps its units
# A state that inputs barely reach may well decay by itself. So the effort of moving it counts only
# up to 2 to this power times the ordinary scales, which is about what its response loses in bits.
_MOST_EFFORT = 20
_OSBORNE_SWEEPS = 40
_MOST_EXPONENT = 200  # keeps any product of four scales finite


def balancing_scales(A: Sparse, B: Sparse, Q: Sparse, R: Sparse) -> Array:
    """The n + m factors that take `[x; u]` to balanced units.

    They are powers of 2, so scaling rounds nothing. They are all 1 for a well scaled problem.
    """
    log_A, log_B = _logarithms(A), _logarithms(B)
    # The diagonal of A is the same in any units.
    log_A.data[log_A.indices == np.repeat(np.arange(A.shape[0]), np.diff(log_A.indptr))] = -np.inf
    with np.errstate(divide="ignore"):
        weights, inputs = (np.log2(np.maximum(M.diagonal(), 0)) / 2 for M in (Q, R))

    # A state is scaled by its weight, by the effort of moving it, or by the states that it moves.
    effort = -_propagate(_max_plus(log_B, -inputs), log_A)
    reached = np.isfinite(effort)
    ordinary = max(weights.max(), effort.min()) if reached.any() else 0
    states = np.maximum(
        weights, np.where(reached, np.minimum(effort, ordinary + _MOST_EFFORT), -np.inf)
    )
    states = _propagate(states, log_A.T.tocsr())

    # What is left costs nothing and is out of reach. It is scaled to match the states that move it.
    if not (known := np.isfinite(states)).all():
        matched = -_propagate(np.where(known, -states, -np.inf), log_A)
        states = np.where(known, states, np.where(np.isfinite(matched), matched, ordinary))

    exponents = np.append(states, np.maximum(inputs, _max_plus(log_B.T.tocsr(), states)))
    if np.abs(exponents).max() <= _WELL_SCALED:
        return np.ones(len(exponents))
    return np.asarray(2.0 ** np.clip(np.round(exponents), -_MOST_EXPONENT, _MOST_EXPONENT))


def rescaled(matrix: Sparse, rows: Array, columns: Array) -> Sparse:
    """`diag(rows) @ matrix @ diag(columns)`, with the same stored entries."""
    factors = np.repeat(rows, np.diff(matrix.indptr)) * columns[matrix.indices]
    return sp.csr_array((matrix.data * factors, matrix.indices, matrix.indptr), matrix.shape)


def matrix_scales(M: Array) -> Array:
    """Powers of 2 that balance `M * scales / scales[:, None]`: rows and columns of like norm."""
    M = M - np.diag(np.diag(M))  # no scaling changes the diagonal
    with np.errstate(invalid="ignore"):  # SciPy also casts the scales to integers that go unused
        return np.asarray(scipy.linalg.matrix_balance(M, permute=False, separate=True)[1][0])


def sparse_scales(M: Sparse) -> Array:
    """`matrix_scales` of a sparse matrix, roughly, by some sweeps of Osborne's iteration."""
    sizes, exponents = abs(M - sp.diags_array(M.diagonal())), np.zeros(M.shape[0])
    for _ in range(_OSBORNE_SWEEPS):
        scales = 2.0**exponents
        rows, columns = sizes @ scales / scales, (1 / scales) @ sizes * scales
        both = (rows > 0) & (columns > 0)
        change = np.log2(rows[both] / columns[both]) / 4  # half a step, as all move at once
        exponents[both] = np.clip(exponents[both] + change, -_MOST_EXPONENT, _MOST_EXPONENT)
    return np.asarray(2.0 ** np.round(exponents - np.median(exponents)))


def system_scales(A: Array, B: Array, C: Array) -> Array:
    """Powers of 2 that divide the states of `C (zI - A)^-1 B` to like sizes."""
    of_B, of_C = np.linalg.norm(B, axis=1), np.linalg.norm(C, axis=0)
    scales = matrix_scales(np.block([[A, of_B[:, None]], [of_C, 0]]))
    return np.asarray(scales[:-1] / scales[-1])


def balanced_system(A: Array, B: Array, C: Array) -> tuple[Array, Array, Array]:
    """The same system in those units."""
    scales = system_scales(A, B, C)
    return A * scales / scales[:, None], B / scales[:, None], C * scales


def deviations(covariance: Array) -> Array:
    """The roots of the diagonal, with 1 where that is not positive: units for each variable."""
    return np.sqrt(np.where(np.diag(covariance) > 0, np.diag(covariance), 1))


def _logarithms(matrix: Sparse) -> Sparse:
    """The logarithm of each entry's size. An entry that is not stored stands for minus infinity."""
    with np.errstate(divide="ignore"):
        sizes = np.log2(np.abs(matrix.data))
    return sp.csr_array((sizes, matrix.indices, matrix.indptr), matrix.shape)


def _max_plus(links: Sparse, values: Array) -> Array:
    """The max-plus product: for each row i, the largest `links[i, j] + values[j]`."""
    result, rows = np.full(links.shape[0], -np.inf), np.flatnonzero(np.diff(links.indptr))
    result[rows] = np.maximum.reduceat(links.data + values[links.indices], links.indptr[rows])
    return result


def _propagate(values: Array, links: Sparse) -> Array:
    """Each value raised to the largest that any path along the links brings to it.

    Around a cycle with a gain above 1 the values would rise for ever. Then all links are damped.
    """
    damping = 0.0
    while True:
        current = values
        for _ in range(_HOPS):
            before, current = current, np.maximum(current, _max_plus(links, current) - damping)
            if (current == before).all():
                break
        if (current <= before + 1e-9)[np.isfinite(before)].all():
            return current
        damping += 0.5 + damping / 2
