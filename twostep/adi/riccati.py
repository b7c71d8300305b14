"""The LQR gain of a sparse plant without its Riccati solution P, by the RADI iteration.

It starts from the cost-to-go of a sparse stabilising gain. Each step takes a term `Y'Y` off that,
and leaves the Riccati equation a residual `-Z'Z` with as many rows as there are inputs, or fewer.
Only K, `Omega = R + B'PB` and the diagonal of P are kept. The closed loop differs from the first by
a term of low rank, so the first one's sparse factors serve all steps.

References:
    Benner, Bujanović, Kürschner and Saak (2018), "RADI: a low-rank ADI-type algorithm for large
        scale algebraic Riccati equations", Numerische Mathematik. This is its discrete-time form.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from twostep.adi.lyapunov import MOST_STEPS, Responses
from twostep.adi.shifts import COLUMNS, Shifts
from twostep.adi.solves import Shifted, Unsolved
from twostep.checks import Array, Sparse
from twostep.monitor import progress

_TOLERANCE = 1e-9  # of the residual, in the units in which each state costs 1
_SLOW = 0.8  # shifts above this size are slow
_SETTLED = 1e-8  # the share of `tr(P W)` that a round of them may still gain
_USUAL_STEPS = 60
_CHECKED = 1e-7  # the error that the check of the result may find
_CHECKS = 8  # random pairs of a state and an input
_FIRST_TAIL = 1e-9  # the share of the first gain's cost that is not summed
_TRUNCATION = 3  # steps between two looks at the residual's rank
_LEAST_COST = 1e-5  # a state counts as costing at least this share of the dearest one


@dataclass(frozen=True, eq=False)
class Gain:
    """The optimal law `u = K x`.

    Attributes:
        impulse_costs: the diagonal of P.
        cost, error: `tr(P W)`, and how much too low that may be.
        residual: the largest relative error in the Riccati identity that the check found.
    """

    K: Array
    Omega: Array
    impulse_costs: Array
    cost: float
    error: float
    residual: float


def radi(
    A: Sparse, B: Sparse, root: Sparse, noise: Sparse, first: Sparse, workers: int = 1
) -> Gain:
    """The law for the stage cost `‖root [x; u]‖²`, from the gain `first`.

    Raises:
        Unsolved: that gain is not stabilising, or the iteration or its check fails.
    """
    iteration = _Iteration(A, B, root, noise, first, workers)
    while True:
        iteration.converge()
        # A small residual can still hide a large cost in a slow mode, which the slow shifts find.
        before = iteration.cost
        for shift in iteration.slow_shifts:
            iteration.step(shift)
        if (gained := before - iteration.cost) <= _SETTLED * iteration.cost:
            return iteration.checked(gained)


class _Iteration:
    """Each matrix with n columns is held transposed, as the solves take it."""

    def __init__(
        self, A: Sparse, B: Sparse, root: Sparse, noise: Sparse, first: Sparse, workers: int
    ) -> None:
        self._A, self._B, self._root, self._noise, self._first = A, B, root, noise, first
        (n, m), random = B.shape, np.random.default_rng(0)
        self._shifted = Shifted(sp.csr_array(A + B @ first))
        responses = Responses(self._shifted, sp.csr_array(root[:, :n] + root[:, n:] @ first))
        start = responses.energies(noise, _FIRST_TAIL, "cost of the first gain", workers)
        if not start.radius_bound < 1:
            raise Unsolved
        self.cost, self._costs, self._error = start.cost, start.impulse_costs, start.error
        slow = {a for a in responses.shifts if abs(a) > _SLOW}
        self.slow_shifts = sorted(slow, reverse=True)[::2]

        weight, PB = sp.csr_array(root.T @ root), responses.times(B)
        Omega = weight[n:, n:] + B.T @ PB
        self._Omega = Omega = (Omega + Omega.T) / 2
        self._K = np.ascontiguousarray(-np.linalg.solve(Omega, (A.T @ PB + weight[:n, n:]).T).T)
        self._Z = (first.T - self._K) @ np.linalg.cholesky(Omega)
        self._choice, self._mixes = Shifts(), random.standard_normal((m, COLUMNS))
        self._steps = 0

        x = random.standard_normal((n, _CHECKS)) / self._units
        u = (
            first @ x
            + random.standard_normal((m, _CHECKS)) * np.sqrt(n / m / np.diag(Omega))[:, None]
        )
        self._trials, self._states = (x, u), np.hstack([x, A @ x + B @ u])
        self._to_go = responses.costs(self._states)

    @property
    def _units(self) -> Array:
        """The root of what each state costs, as a column."""
        return np.sqrt(np.maximum(self._costs, _LEAST_COST * (self._costs.max() or 1)))[:, None]

    def converge(self) -> None:
        """Take steps until the residual is small, and cut its rank on the way."""
        while True:
            scaled = self._Z / self._units
            sizes, directions = np.linalg.eigh(scaled.T @ scaled)
            kept = sizes > min(_TOLERANCE, sizes.max(initial=0)) / 1000
            self._Z = self._Z if kept.all() else self._Z @ directions[:, kept]
            if sizes.max(initial=0) <= _TOLERANCE:
                return
            for _ in range(_TRUNCATION):
                residual = self._Z @ self._mixes[: self._Z.shape[1]]
                self.step(self._choice.next(self._closed, residual))

    def _closed(self, v: Array) -> Array:
        return np.asarray(self._A.T @ v + self._K @ (self._B.T @ v))

    def step(self, shift: float) -> None:
        self._steps += 1
        if self._steps > MOST_STEPS:
            raise Unsolved
        progress("Riccati equation", self._steps, max(self._steps + 1, _USUAL_STEPS))
        if not self._Z.size:
            return
        change = self._K - self._first.T
        Y, self._Z, self._K, self._Omega = _step(
            self._shifted, shift, self._B, change, self._Z, self._K, self._Omega
        )
        self.cost -= float(np.sum((self._noise.T @ Y) ** 2))
        self._costs = self._costs - np.einsum("ij,ij->i", Y, Y)
        self._to_go = self._to_go - np.sum((Y.T @ self._states) ** 2, axis=0)

    def checked(self, left: float) -> Gain:
        """The law, whose cost may be so much too high.

        For the true P and any x and u, `stage cost + ‖Ax + Bu‖²_P - ‖x‖²_P = ‖u - Kx‖²_Omega`.
        """
        (x, u), (now, then) = self._trials, np.split(self._to_go, 2)
        stage, off = np.sum((self._root @ np.vstack([x, u])) ** 2, axis=0), u - self._K.T @ x
        missed = stage + then - now - np.sum(off * (self._Omega @ off), axis=0)
        if not (residual := float(np.max(abs(missed) / (stage + then + now)))) <= _CHECKED:
            raise Unsolved
        left += _SETTLED * self.cost
        costs = np.maximum(self._costs, 0)
        return Gain(self._K.T, self._Omega, costs, self.cost - left, self._error + left, residual)


def _step(
    shifted: Shifted, a: float, B: Sparse, change: Array, Z: Array, K: Array, Omega: Array
) -> tuple[Array, Array, Array, Array]:
    """Y, and the next Z, K and Omega. `change` is K less the first gain."""
    # `Z (I - a (A + B K))^-1`, by Woodbury's formula.
    solved, change = (
        shifted.solve(a, np.ascontiguousarray(M), transposed=True) for M in (Z, change)
    )
    solved += change @ np.linalg.solve(np.eye(len(Omega)) - a * (B.T @ change), a * (B.T @ solved))
    # In the eigenvectors of this matrix, all the rest of the step is diagonal.
    whitened = scipy.linalg.solve_triangular(np.linalg.cholesky(Omega), B.T @ solved, lower=True)
    shares, directions = np.linalg.eigh(whitened.T @ whitened)
    if not shares.max() < 1:
        raise Unsolved
    moved, solved = ((solved - Z) / a) @ directions, solved @ directions  # times A + B K, and not
    scale, left = np.sqrt((1 - a**2) / (1 - a**2 * shares)), (1 - shares) / (1 - a**2 * shares)
    Y = solved * scale
    YB = B.T @ Y
    Omega = Omega - YB @ YB.T
    K = K + moved @ np.linalg.solve(Omega, YB * scale).T
    return Y, (moved - a * left * solved) / np.sqrt(left), K, Omega
