"""The unconstrained LQG solution, which every cost of output feedback is measured against."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from twostep import limits
from twostep.checks import Array
from twostep.errors import InputError, SolverFailed
from twostep.linalg.eigenvalues import radius
from twostep.linalg.hewer import Filter
from twostep.linalg.kalman import Filters, kalman
from twostep.linalg.riccati import Regulator, Solution, solve, unstabilisable_mode
from twostep.model.arguments import as_plant
from twostep.model.controller import Controller
from twostep.model.output_loop import algebraic_inverse
from twostep.model.plant import Plant
from twostep.optimum.lqr import Lqr, dense_lqr, dense_solution, regulator
from twostep.optimum.modes import hidden_states, mode_text, states_text

_UNSEEN = 1e-6  # what a mode costs at most, as a share of what its entries would each cost alone


@dataclass(frozen=True, eq=False)
class Lqg:
    """The optimal law, in which u[t] may use y[t]:

        e[t]      = y[t] - C xhat[t] - plant.D u[t]
        u[t]      = K xhat[t] + D e[t]
        xhat[t+1] = A xhat[t] + B u[t] + L e[t]

    Attributes:
        P, Omega: the Riccati solution of LQR, and `R + B'PB`.
        Sigma, Psi: the covariances of `x - xhat` and of the innovation e.
        shares: the cost, as what each state and then each input accounts for.
    """

    K: Array
    D: Array
    L: Array
    P: Array
    Omega: Array
    Sigma: Array
    Psi: Array
    shares: Array

    @property
    def cost(self) -> float:
        """The optimal cost, `tr(P W) + tr(Omega (K Sigma K' - D Psi D'))`."""
        return float(self.shares.sum())

    def controller(self, plant: Plant) -> Controller:
        """The law as a controller of order 2, whose delta is xhat."""
        C, from_y = plant.output_matrix, self.L + plant.B @ self.D
        from_xhat = plant.A + plant.B @ self.K - from_y @ C
        Ck, Dk = self.K - self.D @ C, self.D
        if plant.D is not None:  # so far, y has stood for `y - D u`
            inverse = algebraic_inverse(-self.D @ plant.D)
            Ck, Dk, from_u = inverse @ Ck, inverse @ Dk, -from_y @ plant.D
            from_xhat, from_y = from_xhat + from_u @ Ck, from_y + from_u @ Dk
        return Controller(
            [np.eye(plant.n), -from_xhat],
            [Ck, 0 * self.K],
            Lc=[0 * from_y, from_y],
            Dc=[Dk, 0 * self.D],
        )


def lqg(plant: Plant) -> Lqg:
    """Solve the two Riccati equations of the best controller that reads `y = C x + D u + v`.

    Args:
        plant: one with a C, of at most 1,000 states. V may be singular, or correlated with w.

    Returns:
        The `Lqg`: its gains, its `cost`, and `controller(plant)`. Where no stable law attains the
        least cost, as with some exact sensors, `cost` is the infimum and the gains come close.

    Raises:
        InputError: the plant cannot be stabilised, or is not detectable.

    References:
        This is the separation theorem, with the current estimator. Anderson and Moore, "Optimal
            Control: Linear Quadratic Methods", 1990.

    Example:
        >>> round(twostep.lqg(twostep.make_plant(A=1.0, B=1.0, C=1.0)).cost, 4)
        2.2361
    """
    plant = as_plant(plant)
    if not plant.output_feedback:
        raise InputError("lqg needs a plant with a C; for state feedback, use lqr")
    limits.require_dense(plant, "the LQG solution")
    least, stable = dense_lqg(plant)
    return replace(stable, shares=least.shares)


def dense_lqg(plant: Plant, solution: Solution | None = None) -> tuple[Lqg, Lqg]:
    """The law to measure against and the one to design with, as in a `Solution`, at any size."""
    solution, dual = solution or dense_solution(plant), transposed(plant)
    if (filters := kalman_filters(plant)) is None:
        if (mode := unstabilisable_mode(dual.A, dual.B)) is None:
            raise SolverFailed(
                "the Kalman filter's Riccati equation is too ill-conditioned to solve"
                + (plant.time_hint or "; give every slow state some noise in W")
            )
        raise InputError(
            f"the plant is not detectable: no output sees the mode of A at {mode_text(mode)}, of "
            + states_text(plant, hidden_states(dual.A, dual.B, mode))
            + (plant.time_hint or "; add a sensor that does")
        )
    least = law(plant, solution.least, filters.least)
    return least, law(plant, solution.stabilising, filters.stable)


def optimal_controller(plant: Plant, optimal: Lqr | None = None) -> Controller:
    """The centralized optimum: the LQR gain, or for a plant with outputs the LQG controller."""
    if plant.output_feedback:
        return dense_lqg(plant)[1].controller(plant)
    return Controller([np.eye(plant.n)], [(optimal or dense_lqr(plant)).K])


def optimal_radius(plant: Plant, optimal: Lqr) -> float:
    """The spectral radius of the LQR loop or, if the plant has outputs, of the LQG loop."""
    slowest = radius(plant.A + plant.B @ optimal.K)
    if plant.output_feedback:
        L = dense_lqg(plant, Solution(optimal.P, optimal.P))[1].L
        slowest = max(slowest, radius(plant.A - L @ plant.output_matrix))
    return slowest


def needed_radius(plant: Plant, optimal: Lqr) -> float:
    """`optimal_radius`, of the modes that the cost sees and the noise excites."""
    loops = [(plant.A + plant.B @ optimal.K, optimal.P)]
    if plant.output_feedback:
        least, stable = dense_lqg(plant, Solution(optimal.P, optimal.P))
        loops.append(((plant.A - stable.L @ plant.output_matrix).T, least.Sigma))
    slowest = 0.0
    for A, P in loops:
        values, V = np.linalg.eig(A)
        costs = np.einsum("ij,ij->j", V.conj(), P @ V).real
        seen = costs > _UNSEEN * np.abs(np.diag(P)) @ np.abs(V) ** 2
        slowest = max(slowest, np.abs(values[seen]).max(initial=0))
    return float(slowest)


def require_solvable(plant: Plant) -> None:
    """Refuse a plant that no controller can stabilise. Plants beyond dense size pass unchecked."""
    if plant.n <= limits.DENSE_STATES:
        (dense_lqg if plant.output_feedback else dense_solution)(plant)


def transposed(plant: Plant) -> Regulator:
    """The problem whose LQR solution is the plant's Kalman filter."""
    parts = plant.A.T, plant.output_matrix.T, plant.covariance, plant.sensor_covariance
    return Regulator(*(M.toarray() for M in (*parts, plant.cross_covariance)))


def kalman_filters(
    plant: Plant, solver: Callable[[Regulator], Solution | None] = solve
) -> Filters | None:
    """The plant's filter of least error and a stable one; None if none is found."""
    F, G = plant.noise_sources
    return kalman(transposed(plant), F.toarray(), G.toarray(), solver)


def law(plant: Plant, P: Array, kalman_filter: Filter) -> Lqg:
    """The LQG law of these two Riccati solutions."""
    L, Sigma, Psi = kalman_filter
    K, Omega = regulator(plant).gain(P)
    # One who knew x[t] and w[t] would choose `K x - Omega^-1 B'P w`. D e is what e tells of that.
    of_w = np.linalg.solve(Omega, plant.B.T @ P @ plant.cross_covariance)
    C, V = plant.output_matrix, plant.sensor_covariance
    D = np.linalg.solve(Psi, C @ Sigma @ K.T - of_w.T).T.astype(float, copy=False)
    # This is `K Sigma K' - D Psi D'`, in a form in which round-off in D counts by its square.
    left, crossed = K - D @ C, D @ of_w.T
    missed = left @ Sigma @ left.T + D @ V @ D.T + crossed + crossed.T
    of_inputs = np.einsum("ij,ij->i", Omega, missed)
    shares = np.append(plant.covariance.multiply(P).sum(axis=1), of_inputs)
    return Lqg(K, D, L, P, Omega, Sigma, Psi, shares)
