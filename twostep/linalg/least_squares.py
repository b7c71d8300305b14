"""Least squares on small dense matrices: lasso, singular equations, conjugate gradients and QR.

References:
    Friedman, Hastie, Höfling and Tibshirani (2007), "Pathwise coordinate optimization".
    Hestenes and Stiefel (1952), "Methods of conjugate gradients for solving linear systems".
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from twostep.checks import Array, Indices, Mask, Sparse
from twostep.errors import SolverFailed

_ROUNDS, _SWEEPS = 2000, 3  # of the lasso's search for the signs, and of coordinate descent in each
# An equation that misses by less than this share may owe that to the solver that made its data.
DATA_ERROR = 1e-6
_PATIENCE = 2  # conjugate-gradient iterations in a row that must gain next to nothing
# Cholesky's method is quicker than QR, and is trusted while each pivot keeps this share of its
# diagonal entry. Round-off grows by about 1 over it.
_LEAST_PIVOT = 1e-4


def minimise_quadratic(H: Array, g: Array, l1_weight: float) -> Array:
    """The lasso: minimise `v'Hv + 2 g'v + l1_weight ‖v‖₁`, for stacks of definite H and of g."""
    v: Array = np.linalg.solve(H, -g[..., None])[..., 0].astype(float, copy=False)
    if not l1_weight:
        return v
    result, half = np.empty_like(v), l1_weight / 2
    active: Indices = np.arange(len(v))
    for _ in range(_ROUNDS):
        # Soft thresholding finds the signs, and given the signs one linear solve is exact.
        for i in list(range(v.shape[1])) * _SWEEPS:
            target = H[:, i, i] * v[:, i] - np.einsum("ck,ck->c", H[:, i], v) - g[:, i]
            v[:, i] = np.sign(target) * np.maximum(np.abs(target) - half, 0) / H[:, i, i]
        signs, free = np.sign(v), v != 0
        reduced = np.where(free[:, :, None] & free[:, None, :], H, np.eye(v.shape[1]))
        exact = np.linalg.solve(reduced, (-(g + half * signs) * free)[..., None])[..., 0]
        gradient = np.einsum("cik,ck->ci", H, exact) + g
        stays_zero = np.abs(gradient) <= half * (1 + 1e-9)
        optimal = np.where(free, exact * signs > 0, stays_zero).all(axis=1)
        result[active[optimal]] = exact[optimal]
        if optimal.all():
            return result
        # The objective falls all the way to `exact`, or to where the first sign would change.
        flips = exact * signs < 0
        step = np.divide(v, v - exact, out=np.ones_like(v), where=flips).min(axis=1, keepdims=True)
        v = v + step * (exact - v)
        active, H, g, v = active[~optimal], H[~optimal], g[~optimal], v[~optimal]
    raise SolverFailed("the L1 term did not converge")


class Solutions(NamedTuple):
    """The solutions of `F v = G`: all v with `row_space v = row_space smallest`.

    Attributes:
        smallest: the least-squares solution of least norm.
        row_space: (rank, columns of F), orthonormal rows.
        consistent: for each column of G, whether `smallest` solves the equation.
        refuted: likewise, whether no solution exists beyond doubt. An equation may be neither.
    """

    smallest: Array
    row_space: Array
    consistent: Mask
    refuted: Mask


def solutions(F: Array, G: Array, tolerance: float, scales: Array) -> Solutions:
    """Solve `F v = G`, counting as zero what is below `tolerance` times the norm of `[F G]`.

    That applies to the singular values of F, and to the part of G outside the range that is left:
    the test `rank F = rank [F G]`. An equation is refuted only if it would also fail with every
    singular value counted, however small.

    Args:
        scales: the test is made for the unknowns `scales * v`.
    """
    U, singular, Vt = np.linalg.svd(F / scales, full_matrices=False)
    size = max(singular.max(initial=0), np.linalg.norm(G, axis=0).max(), 1)
    rank = int(np.sum(singular > tolerance * size))
    inside = U.T @ G
    outside, beyond = (
        np.linalg.norm(G - U[:, :kept] @ inside[:kept], axis=0) for kept in (rank, None)
    )
    row_space, target = Vt[:rank], inside[:rank] / singular[:rank, None]
    if rank and (scales != 1).any():
        # Householder's QR loses nothing to rows of very different size if the largest come first.
        order = np.argsort(-scales)
        basis, triangle = np.linalg.qr((row_space * scales).T[order])
        row_space, target = basis[np.argsort(order)].T, np.linalg.solve(triangle.T, target)
    refuted = beyond > max(tolerance, DATA_ERROR) * size
    return Solutions(row_space.T @ target, row_space, outside <= tolerance * size, refuted)


def times(stack: Array, matrices: Array | Sparse) -> Array:
    """`stack @ matrices`, where one sparse matrix may stand for all of those."""
    if not sp.issparse(matrices):
        return stack @ matrices
    product = stack.reshape(-1, stack.shape[-1]) @ matrices
    return np.ascontiguousarray(product).reshape(*stack.shape[:-1], matrices.shape[1])


def conjugate_gradients(
    apply: Callable[[Array], Array],
    precondition: Callable[[Array], Array],
    g: Array,
    inner: Callable[[Array, Array], Array],
    enough: Array | float,
    most_iterations: int,
) -> Array:
    """Solve `apply(x) = g` by preconditioned conjugate gradients, for many systems side by side.

    Each is positive semidefinite. Every iterate raises the objective `2 <g, x> - <x, apply(x)>`.

    Args:
        inner: the inner product within each system, shaped to broadcast against g.
        enough: a system is done once an iteration raises its objective by less than this.
    """
    x, residual, direction = np.zeros_like(g), g.copy(), np.zeros_like(g)
    before, stalled = None, 0
    for _ in range(most_iterations):
        descent = precondition(residual)
        size = inner(residual, descent)
        direction = descent + (0 if before is None else _quotient(size, before)) * direction
        image = apply(direction)
        step = _quotient(size, inner(direction, image))
        x += step * direction
        residual -= step * image
        before, stalled = size, stalled + 1 if (step * size <= enough).all() else 0
        if stalled == _PATIENCE:
            break
    return x


def _quotient(top: Array, bottom: Array) -> Array:
    """Zero for a system that is solved, or singular in this direction."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 1e-30 * top)


def triangular_factor(F: Array, gram: Array) -> Array:
    """The upper triangular T with `T'T = gram = F'F`, for a stack of tall F of any condition."""
    with suppress(np.linalg.LinAlgError):
        T = np.asarray(np.linalg.cholesky(gram, upper=True), dtype=np.float64)
        if (np.einsum("cii->ci", T) ** 2 >= _LEAST_PIVOT * np.einsum("cii->ci", gram)).all():
            return T
    return np.asarray(np.linalg.qr(F, mode="r"))


def gram_of(F: Array) -> Array:
    """`F'F`. The copy keeps NumPy from its symmetric product, which is slow on small matrices."""
    return F.mT @ F.copy()


def square_root(weight: Array) -> Array:
    """C with `C'C = weight`, for a stack of semidefinite matrices in any units."""
    size = np.sqrt(np.maximum(np.einsum("cii->ci", weight), 0))[:, None, :]
    divisor = np.where(size, size, 1)
    unit = weight / divisor / divisor.mT + np.eye(weight.shape[1]) * (size == 0)
    try:
        return np.linalg.cholesky(unit).mT * size
    except np.linalg.LinAlgError:  # singular
        values, vectors = np.linalg.eigh(unit)
        return np.sqrt(np.maximum(values, 0))[..., None] * vectors.mT * size


def back_substitute(T: Array, G: Array) -> Array:
    """The X with `T X = G`, for a stack of upper triangular T. NumPy has no such routine."""
    X = G.copy()
    for i in reversed(range(T.shape[1])):
        X[:, i] -= np.einsum("ck,ckn->cn", T[:, i, i + 1 :], X[:, i + 1 :])
        X[:, i] /= T[:, i, i, None]
    return X
