"""Small quadratic problems with an L1 term, a stack at a time."""

import numpy as np

from twostep.errors import SolverFailed
from twostep.model.checks import Array, Indices

_ROUNDS = 2000
_SWEEPS = 3


def minimise_quadratic(H: Array, g: Array, l1_weight: float) -> Array:
    """Minimise `v'Hv + 2 g'v + l1_weight ‖v‖₁` for stacks H (count, k, k), definite, and g."""
    v: Array = np.linalg.solve(H, -g[..., None])[..., 0].astype(float, copy=False)
    if not l1_weight:
        return v
    result, half = np.empty_like(v), l1_weight / 2
    active: Indices = np.arange(len(v))
    for _ in range(_ROUNDS):
        # Coordinate descent finds the signs, and given the signs one linear solve is exact.
        for i in list(range(v.shape[1])) * _SWEEPS:
            pull = H[:, i, i] * v[:, i] - np.einsum("ck,ck->c", H[:, i], v) - g[:, i]
            v[:, i] = np.sign(pull) * np.maximum(np.abs(pull) - half, 0) / H[:, i, i]
        signs, live = np.sign(v), v != 0
        reduced = np.where(live[:, :, None] & live[:, None, :], H, np.eye(v.shape[1]))
        exact = np.linalg.solve(reduced, (-(g + half * signs) * live)[..., None])[..., 0]
        slope = np.einsum("cik,ck->ci", H, exact) + g
        optimal = np.where(live, exact * signs > 0, np.abs(slope) <= half * (1 + 1e-9)).all(axis=1)
        result[active[optimal]] = exact[optimal]
        if optimal.all():
            return result
        # The objective falls all the way to `exact`, or to where the first sign would change.
        flips = exact * signs < 0
        step = np.divide(v, v - exact, out=np.ones_like(v), where=flips).min(axis=1, keepdims=True)
        v = v + step * (exact - v)
        active, H, g, v = active[~optimal], H[~optimal], g[~optimal], v[~optimal]
    raise SolverFailed("the L1 term did not converge; a ridge above 0 would condition it")
