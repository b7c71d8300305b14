"""The exact radius and cost of a large loop that is slow, as a power grid's is, and so not local.

After T steps only the slow modes are left, so `A^T` has a low rank: `A^T = U G`, with U
orthonormal. The small matrix `G U` then has the slow modes, to the power T, and carries the loop
from each span of T steps to the next. That is far quicker than the eigenvalues and Schur form of A.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from twostep.analysis.local_cost import Cost
from twostep.checks import Array
from twostep.linalg.eigenvalues import low_rank, radius
from twostep.linalg.lyapunov import output_covariance
from twostep.model.loop import Loop
from twostep.monitor import progress
from twostep.optimum.lqr import Lqr

_SQUARINGS = 10  # the most: the cost takes a time in step with T
_FIRST_TRY = 7  # the squaring from which on the rank is tried
_NEGLIGIBLE = 1e-8  # what `U G` may miss `A^T` by, in the Frobenius norm
_DECAYED, _DIVERGED = 1e-3, 1e50  # norms of `A^T` beyond which its modes cannot be told


@dataclass(frozen=True, eq=False)
class SlowModes:
    """`A^steps = U G`, for the A of a loop."""

    loop: Loop
    steps: int
    U: Array
    G: Array

    @property
    def radius(self) -> float:
        """The spectral radius of A."""
        return float(radius(self.G @ self.U) ** (1 / self.steps))

    def cost(self, optimal: Lqr) -> Cost:
        """The LQR cost of a stable loop: the optimum, and what it pays for `u - K x`.

        That has only m entries, as u has, so their adjoints are run through one span.
        """
        loop, plant = self.loop, self.loop.plant
        C, transposed, excited = loop.C, sp.csr_array(loop.A.T), sp.csr_array(loop.B.T)
        root = np.linalg.cholesky(plant.R + plant.B.T @ (plant.B.T @ optimal.P).T)
        paid_for = (C[plant.n :] - optimal.K @ C[: plant.n]).T @ root
        seen, variances = np.hstack([paid_for, C[plant.n :].T.toarray()]), np.zeros(2 * plant.m)
        starts = output_covariance(self.G @ self.U, self.G @ loop.B, np.eye(len(self.G)))
        for step in range(self.steps):
            slow = self.U.T @ seen
            variances += np.sum((excited @ seen) ** 2, axis=0) + np.sum(
                slow * (starts @ slow), axis=0
            )
            seen = transposed @ seen
            progress("cost", step + 1, self.steps)
        return Cost(
            optimal.cost(plant) + float(variances[: plant.m].sum()), 0, variances[plant.m :]
        )


def slow_modes(loop: Loop) -> SlowModes | None:
    """The loop's slow modes; None if too many are slow, or none."""
    A = loop.A
    power = (A @ A).toarray()
    for squaring in range(2, _SQUARINGS + 1):
        # Each block row of a power of a companion matrix is the one above it, times A.
        rows = [power[: loop.width] @ power]
        for _ in range(1, loop.order):
            rows.append(rows[-1] @ A)
        power = np.vstack(rows)
        progress("slow modes", squaring, _SQUARINGS)
        size = float(np.linalg.norm(power))
        if not _DECAYED < size < _DIVERGED:
            return None
        if squaring >= _FIRST_TRY and (factors := low_rank(power, _NEGLIGIBLE * max(size, 1))):
            return SlowModes(loop, 2**squaring, *factors)
    return None
