"""Finite-horizon LQR in which the state must stay on given entries and end at zero.

A Riccati recursion carries, besides the cost-to-go P, the projector onto the directions from which
the remaining constraints can no longer be met. Each step first spends inputs on keeping the next
state out of those directions, then minimises the cost over the inputs that are left.
"""

from dataclasses import dataclass

import numpy as np

from twostep.model.checks import Array, Mask

RANK_TOLERANCE = 1e-10  # for singular values, with A and each column of B scaled to norm 1
_SETTLED = 1e-8  # a change in P after which the gain is kept; the cost feels only its square


@dataclass(frozen=True, eq=False)
class Responses:
    """The optimal responses of a stack of `count` plants to `runs` starts each."""

    x: Array  # (steps, count, n, runs)
    u: Array  # (steps, count, m, runs)
    forbidden: Array  # (count, runs): the part of the start that no inputs can contain
    residual: Array  # (count, runs): the largest error in the dynamics


@dataclass(frozen=True, eq=False)
class _Stage:
    """The inputs `u = forced x + free z` that meet one step's constraints."""

    forced: Array  # (count, m, n)
    free: Array  # (count, m, m) projector
    forbidden: Array  # (count, n, n) projector


def contain(
    A: Array,
    B: Array,
    Q: Array,
    R: Array,
    states: list[Mask],
    inputs: list[Mask],
    start: Array,
) -> Responses:
    """Minimise `sum(x'Qx + u'Ru)` subject to `x[k+1] = A x[k] + B u[k]` and `x[steps] = 0`.

    Args:
        A, B, Q, R: stacks of `count` dense plants.
        states, inputs: for each step, (count, n) and (count, m) masks of what may be nonzero.
            Steps that share their mask objects also share factorisations.
        start: (count, n, runs) values of `x[0]`.
    """
    scale = np.linalg.norm(B, axis=1, keepdims=True)
    scale[scale == 0] = 1
    B, R = B / scale, R / scale / scale.mT
    gains, forbidden = _gains(A, B, Q, R, states, inputs)

    x, u, following = [start], [], []
    for K, allowed in zip(gains, [*states[1:], False & states[0]], strict=True):
        u.append(K @ x[-1])
        following.append(A @ x[-1] + B @ u[-1])
        x.append(following[-1] * allowed[..., None])
    path = np.array(x)
    residual = np.abs(np.array(following) - path[1:]).max(axis=0).max(axis=1)
    stuck = np.linalg.norm(forbidden @ start, axis=1)
    return Responses(path[:-1], np.array(u) / scale.mT, stuck, residual)


def _gains(
    A: Array,
    B: Array,
    Q: Array,
    R: Array,
    states: list[Mask],
    inputs: list[Mask],
) -> tuple[list[Array], Array]:
    """The feedback gain of each step, and the projector onto the starts that are infeasible."""
    n, m = B.shape[1:]
    P, forbidden = np.zeros_like(A), np.broadcast_to(np.eye(n), A.shape)
    gains: list[Array] = []
    settled = converged = False
    for k in reversed(range(len(states))):
        same = settled and states[k] is states[k + 1] and inputs[k] is inputs[k + 1]
        if same and converged:
            gains.append(gains[-1])
            continue
        if not same:
            stage = _stage(A, B, states[k], inputs[k], forbidden)
            settled = bool(np.abs(stage.forbidden - forbidden).max() < 1e-13)
            forbidden = stage.forbidden
            # From here on, x is a state that can be contained and z is the input.
            allowed = np.eye(n) - forbidden
            forced = stage.forced @ allowed
            A_z, B_z = A @ allowed + B @ forced, B @ stage.free
            Q_z = allowed @ Q @ allowed + forced.mT @ R @ forced
            cross = stage.free @ R @ forced
            # Spent directions get a weight of the size of R, only to keep the matrix invertible.
            filler = np.abs(R).max(axis=(1, 2), keepdims=True, initial=1e-300)
            R_z = stage.free @ R @ stage.free + filler * (np.eye(m) - stage.free)
        BP = B_z.mT @ P
        pull = cross + BP @ A_z
        z = -np.linalg.solve(R_z + BP @ B_z, pull)
        after, P = P, Q_z + A_z.mT @ P @ A_z + pull.mT @ z
        P = (P + P.mT) / 2
        diagonal = np.einsum("cii->ci", P)
        converged = bool(
            (abs(diagonal - np.einsum("cii->ci", after)) <= _SETTLED * diagonal + 1e-25).all()
        )
        gains.append((stage.forced + stage.free @ z) * inputs[k][..., None])
    return gains[::-1], forbidden


def _stage(A: Array, B: Array, states: Mask, inputs: Mask, following: Array) -> _Stage:
    """Split `following (A x + B u) = 0` into what fixes u and what is left to constrain x."""
    n, m = B.shape[1:]
    drift = following @ (A * states[:, None, :])
    U, singular, Vt = np.linalg.svd(following @ (B * inputs[:, None, :]), full_matrices=False)
    spent = singular > RANK_TOLERANCE
    U, Vt = U * spent[:, None, :], Vt * spent[:, :, None]
    reached = U.mT @ drift
    forced = -Vt.mT @ (reached / np.where(spent, singular, 1)[..., None])
    free = np.eye(m) * inputs[:, None, :] - Vt.mT @ Vt

    size = np.linalg.norm(A, axis=(1, 2), keepdims=True)
    left = (drift - U @ reached) / np.where(size > 0, size, 1)
    forbidden = np.eye(n) * ~states[:, None, :]
    if np.abs(left).max() > RANK_TOLERANCE / n:
        _, singular, Vt = np.linalg.svd(left)
        Vt = Vt * (singular > RANK_TOLERANCE)[..., None]
        forbidden = forbidden + Vt.mT @ Vt
    return _Stage(forced, free, forbidden)
