"""State feedback `u[t] = sum(Mc(k) x[t-k+1])`: the taps with `Rc = I`. Order 1 is a static gain.

Where nodes have many states and few inputs, Rc holds nearly all of the free entries, and they act
on the cost only through those few inputs. The cost is then flat in most directions, and a descent
on all taps crawls. Without Rc, the curvature is close to `Omega[i, i'] X[j, j']`, where Omega is
what a change of the inputs costs and X is the covariance of what they read. That holds in any
units, however stiff the plant and whatever the rank of W.

References:
    Fazel, Ge, Kakade and Mesbahi (2018), "Global convergence of policy gradient methods for the
        linear quadratic regulator", where this is the Gauss-Newton step.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from twostep.checks import Array, Sparse
from twostep.descent.gradient import DenseLoop, Gradient
from twostep.descent.parametrisation import (
    Preconditioner,
    Regularisation,
    Rows,
    by_rows,
    entries,
    ridged,
)
from twostep.descent.state_feedback import StateFeedback
from twostep.linalg.lyapunov import solve_lyapunov, squares
from twostep.model.fir_loop import observer_form
from twostep.model.plant import Plant
from twostep.network.support import Support


class FirGains(StateFeedback):
    """On a dense loop this needs no regularisation, since the controller has no mode of its own."""

    renewal = 20

    def __init__(
        self, plant: Plant, support: Support, inverse_curvature: Callable[[], Sparse] | None = None
    ) -> None:
        none = sp.csr_array(plant.A.shape, dtype=bool)
        only_Mc = replace(support, R=(support.R[0], *[none] * (support.order - 1)))
        super().__init__(plant, only_Mc, inverse_curvature)
        self.size = plant.n + plant.m * (support.order - 1)
        tap, row, column = self.places
        self._in_gains = tap * plant.m + row - plant.n, column  # of Mc, one tap below the other

    @property
    def is_small(self) -> bool:
        return False  # the preconditioner does as well, for less

    def dense_loop(self, parameters: Array, regularisation: Regularisation) -> DenseLoop:
        loop = observer_form(self.plant, self.controller(parameters).Mc)
        Delta, outputs, noise = (M.toarray() for M in (*loop.Delta, *loop.outputs, loop.noise))
        return DenseLoop(Delta, outputs, noise, np.zeros(self.size))

    def chain_rule(self, parameters: Array, of_loop: Gradient) -> Array:
        if sp.issparse(of_loop.in_Delta):  # on windows, the loop has its usual form
            return super().chain_rule(parameters, of_loop)
        n, in_A = self.plant.n, -of_loop.in_Delta[:, : self.plant.n]
        first = self.plant.B.T @ in_A[:n] + of_loop.in_outputs[n:, :n]
        return entries(np.vstack([first, in_A[n:]]), self._in_gains)

    def preconditioner(self, parameters: Array, dense: bool) -> Preconditioner:
        return (
            by_rows(self.rows(parameters)) if dense else super().preconditioner(parameters, dense)
        )

    def rows(self, parameters: Array) -> Rows:
        plant, n = self.plant, self.plant.n
        Delta, C, F, _ = self.dense_loop(parameters, Regularisation.none(plant))
        powers = list(squares(-Delta))
        to_go = solve_lyapunov([power.T for power in powers], C.T @ (plant.stage_weight @ C))
        Omega = plant.R + plant.B.T @ to_go[:n, :n] @ plant.B
        lagged = [solve_lyapunov(powers, F @ F.T)[:, :n]]  # the means of `z[t+k] x[t]'`
        for _ in range(1, self.order):
            lagged.append(-Delta @ lagged[-1])
        lags = range(self.order)
        X = np.block(
            [[lagged[j - i][:n] if j >= i else lagged[i - j][:n].T for j in lags] for i in lags]
        )
        X = ridged(X)
        tap, row, column = self.places
        where = row - n, tap * n + column
        index = sp.csr_array((np.arange(len(tap)), where), (plant.m, len(X))).sorted_indices()
        return Rows(index, lambda reads: X[np.ix_(reads, reads)], np.diag(Omega))
