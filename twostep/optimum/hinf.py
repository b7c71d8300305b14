"""The least H-infinity norm of any controller with the plant's measurements and no network.

A level can be reached exactly when u wins a game against the noise e, whose stage cost is the
plant's less `level² e'e`. State feedback is one game, in which u[t] moves before e[t]. Output
feedback is two: one in which u[t] knows e[t], and one in which a filter estimates that u[t] from y.

Each game's Riccati equation is solved for what it adds to that of LQR or of the Kalman filter. So
it takes every plant that they take, with a singular Q, W or V.

References:
    Doyle, Glover, Khargonekar and Francis, "State-space solutions to standard H2 and H-infinity
        control problems", IEEE Transactions on Automatic Control, 1989. The search is its
        γ-iteration.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from twostep.checks import Array
from twostep.linalg.hewer import Filter
from twostep.linalg.riccati import SOLVED, Regulator, has_eigenvalue_on_circle, solve_riccati
from twostep.model.plant import Plant
from twostep.model.weights import root
from twostep.optimum.lqg import kalman_filters, law, transposed
from twostep.optimum.lqr import Lqr, regulator

TOLERANCE = 1e-7  # the share by which the true optimum may be lower
_MOST_LEVELS = 200  # far more than any search needs that round-off has not spoilt
# A level that is too low often has no ratio to steer by. So a secant stops short by this share.
_AIM_HIGH = 0.003
_NEGLIGIBLE = 1e-9  # the share of a cost-to-go, or of a variance, that round-off may take
_ROUND_OFF = 1e-14  # and the share of the largest, for one that should be zero


def hinf_optimum(plant: Plant, optimal: Lqr) -> float | None:
    """The centralized optimum, or None if round-off hides it."""
    filters = kalman_filters(plant) if plant.output_feedback else None
    if plant.output_feedback and filters is None:
        return None
    games = _Games(plant, optimal, filters.stable if filters else None)
    if not games.scale > 0:
        return 0.0
    ratio = games.output_feedback if plant.output_feedback else games.state_feedback
    return _least_level(ratio, games.floor(), games.scale)


class _Saddle(NamedTuple):
    """The solution of a game, whose moves are u and then e.

    Attributes:
        K, Omega: the best moves are `K x`, and others cost `(. - K x)' Omega (. - K x)` more.
        schur: minus the Schur complement of u in Omega, which is what a departure costs e.
    """

    K: Array
    Omega: Array
    schur: Array


def _saddle_point(game: Regulator, inputs: int, start: Array) -> _Saddle | None:
    """The saddle point of a game for what it adds to `start`, if it has a stabilising one."""
    try:
        A, B, Q, R = game.without_cross_weight()
        added, converged = solve_riccati(A[None], B[None], Q[None], R[None])
        if not converged[0]:
            return None
        P = start + added[0]
        room = _NEGLIGIBLE * np.abs(np.diag(P)) + _ROUND_OFF * np.abs(P).max() + 1e-300
        np.linalg.cholesky(P + np.diag(room))  # raises unless P is semidefinite
        K, Omega = game.gain(added[0])
        # Doubling can settle where there is no solution. The residual alone cannot tell, since a
        # true solution also misses the equation as it grows without bound near the optimum.
        missed, prices = game.residual(added[0], K), np.sqrt(np.diag(P) + room)
        misses = (np.abs(missed) > SOLVED * np.outer(prices, prices)).any()
        if misses and has_eigenvalue_on_circle(game):
            return None
        answer = np.linalg.solve(np.linalg.cholesky(Omega[:inputs, :inputs]), Omega[:inputs])
    except np.linalg.LinAlgError:
        return None
    return _Saddle(K, Omega, (answer.T @ answer - Omega)[inputs:, inputs:])


class _Games:
    """The games of one plant.

    At a level, each gives the ratio in its condition of definiteness: of what a departure gains the
    noise, to what it costs it. The level can be reached exactly if that ratio is below 1.
    """

    def __init__(self, plant: Plant, optimal: Lqr, kalman_filter: Filter | None) -> None:
        self._plant, self._P, self._K = plant, optimal.P, optimal.K
        problem = regulator(plant)
        self._A, self._B, self._Omega = problem.A, problem.B, problem.gain(optimal.P)[1]
        self._closed = self._A + self._B @ optimal.K
        self._F, self._G = (part.toarray() for part in plant.noise_sources)
        # A level of about the right size: the root of a cost, which is zero only if the norm is.
        cost = law(plant, optimal.P, kalman_filter).cost if kalman_filter else optimal.cost(plant)
        self.scale = math.sqrt(max(cost, 0))
        if kalman_filter:
            dual, (L, self._Sigma, Psi) = transposed(plant), kalman_filter
            self._C, self._faint_V = dual.B.T, np.diag(_NEGLIGIBLE * np.diag(Psi))
            # The faint noise that the filter was given where W misses a mode on the unit circle.
            self._faint_W = self._Sigma + L @ Psi @ L.T - self._A @ self._Sigma @ dual.A - dual.Q

    def floor(self) -> float:
        """What no u can cancel of a constant or an alternating noise. It is often the optimum."""
        n, m = self._B.shape
        weight = root(self._plant.stage_weight).T.toarray()
        seen, gains = weight[:, :n] + weight[:, n:] @ self._K, []
        for z in (1, -1):
            response = seen @ np.linalg.solve(
                z * np.eye(n) - self._closed, np.hstack([self._B, self._F])
            )
            reach = np.linalg.qr(response[:, :m] + weight[:, n:])[0]
            gains.append(np.linalg.norm(response[:, m:] - reach @ (reach.T @ response[:, m:]), 2))
        return float(max(gains))

    def state_feedback(self, level: float) -> float:
        """The noise must not gain by a departure that u cannot answer within the step."""
        m = self._B.shape[1]
        saddle = self._control(level)
        return math.inf if saddle is None else 1 + _largest(saddle.Omega[m:, m:])

    def output_feedback(self, level: float) -> float:
        """The filter must estimate the best u, in the plant that the worst noise drives."""
        (n, m), p = self._B.shape, len(self._C)
        saddle = self._control(level)
        if saddle is None or not _largest(-saddle.schur) < 0:
            return math.inf
        # The noise is `worst x + factor r`, and the level is reached if the gain from r to the
        # weighted error in u is below 1.
        worst, factor = saddle.K[m:], np.linalg.inv(np.linalg.cholesky(saddle.schur)).T
        F, G, weight = self._F / level, self._G / level, np.linalg.cholesky(saddle.Omega[:m, :m])
        best_u = weight.T @ (self._K + saddle.K[:m])
        answer = -np.linalg.solve(weight, saddle.Omega[:m, m:])
        of_x = np.vstack([self._A + F @ worst, self._C + G @ worst, best_u])
        of_r = np.vstack([F, G, answer]) @ factor
        Sigma = self._Sigma / level**2
        joint = of_x @ Sigma @ of_x.T + of_r @ of_r.T
        joint[:n, :n] += self._faint_W / level**2 - Sigma
        joint[n : n + p, n : n + p] += self._faint_V / level**2
        joint[n + p :, n + p :] -= np.eye(m)
        dual = Regulator(of_x[:n].T, of_x[n:].T, joint[:n, :n], joint[n:, n:], joint[:n, n:])
        estimate = _saddle_point(dual, p, Sigma)
        return math.inf if estimate is None else 1 + _largest(-estimate.schur)

    def _control(self, level: float) -> _Saddle | None:
        """The game of `u - K x` against the noise, in units that make the level 1."""
        m, moves = self._B.shape[1], np.hstack([self._B, self._F / level])
        R, N = moves.T @ self._P @ moves, self._closed.T @ self._P @ moves
        R[:m, :m], N[:, :m] = self._Omega, 0
        R[m:, m:] -= np.eye(len(R) - m)
        return _saddle_point(Regulator(self._closed, moves, 0 * self._P, R, N), m, self._P)


def _largest(symmetric: Array) -> float:
    return float(np.linalg.eigvalsh(symmetric)[-1])


def _least_level(ratio: Callable[[float], float], floor: float, scale: float) -> float | None:
    """The level at which the ratio falls below 1, by secants where they help and else by halving.

    Args:
        floor: a level that is not above it.
        scale: a level of about its size.
    """
    low, high = max(floor, _NEGLIGIBLE * scale), math.inf
    level, widths = low * (1 + TOLERANCE / 2), [math.inf] * 3
    tried: list[tuple[float, float]] = []  # each level with a finite ratio, and its slack
    for _ in range(_MOST_LEVELS):
        found = ratio(level)
        low, high = (low, level) if found < 1 else (level, high)
        if high <= low * (1 + TOLERANCE):
            return high
        if 0 < found < math.inf:
            tried.append((level, found**-0.5 - 1))
        widths.append(math.log(high / low))
        level = max(2 * low, scale) if math.isinf(high) else math.sqrt(low * high)
        if len(tried) > 1 and tried[-1][1] != tried[-2][1] and widths[-1] < widths[-4] / 2:
            (before, had), (last, has) = tried[-2:]
            secant = last - has * (last - before) / (has - had)
            if low < secant < high < math.inf:
                secant += _AIM_HIGH * (high - secant)
                level = min(max(secant, low * (1 + TOLERANCE / 2)), high / (1 + TOLERANCE / 2))
    return None
