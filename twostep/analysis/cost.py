"""H2 norms of the implemented closed loop `[Rc; Mc] (I + Delta)^-1`, by dense linear algebra."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from twostep.analysis.doubling import solve_lyapunov, stable_powers
from twostep.analysis.riccati import DENSE_STATES
from twostep.analysis.stability import delta, internal_dynamics
from twostep.model.checks import Array, Sparse
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.taps import Taps, stack

DENSE_INTERNAL_STATES = 2000  # the largest A_z, states times order, that is made dense


def fits_dense(plant: Plant, order: int) -> bool:
    """Whether a controller of this order is analysed exactly, with dense matrices."""
    return plant.n <= DENSE_STATES and plant.n * order <= DENSE_INTERNAL_STATES


def stage_weight(plant: Plant) -> Sparse:
    """The (n + m, n + m) weight `diag(Q, R)` on `[x; u]`."""
    return sp.csr_array(sp.block_diag([plant.Q, plant.R]))


def taps_cost(plant: Plant, R: Taps, M: Taps) -> float:
    """H2², the LQR cost of the taps themselves. It is the true cost only where Delta = 0."""
    weight = stage_weight(plant)
    return float(sum((tap * (weight @ tap)).sum() for tap in stack(R, M)))


@dataclass(frozen=True, eq=False)
class StableLoop:
    """The closed loop as `z[t+1] = A_z z[t] + E w[t]`, `[x; u] = C z`, known to be stable."""

    A_z: Sparse  # (n Tc, n Tc)
    E: Array  # (n Tc, n): w enters the newest block of z
    C: Array  # (n + m, n Tc)
    powers: list[Array]

    def covariance(self, start: Array) -> Array:
        """`sum(z[t] z[t]')` over t >= 0 and over the columns of `z[0] = start`."""
        return solve_lyapunov(self.powers, start @ start.T)


def stable_loop(plant: Plant, controller: Controller) -> StableLoop | None:
    """The dense realisation of the closed loop, or None if it is unstable."""
    A_z = internal_dynamics(delta(plant, controller))
    powers = stable_powers(A_z.toarray())
    if powers is None:
        return None
    size = A_z.shape[0]
    C = sp.hstack(stack(controller.Rc, controller.Mc)[::-1]).toarray()
    return StableLoop(A_z, np.eye(size, plant.n, plant.n - size), C, powers)


def dense_cost(plant: Plant, loop: StableLoop) -> float:
    """The squared H2 norm from w to `(Q^½ x, R^½ u)` over an infinite horizon."""
    return float(np.vdot(stage_weight(plant) @ loop.C, loop.C @ loop.covariance(loop.E)))
