"""A Schatten norm on a grid of frequencies, as a smooth stand-in for the H-infinity norm.

Take the squared singular values s of the closed loop G on the grid. Their largest has corners, and
an optimum lies on many at once. `sum(s^power)^(1/power)`, the square of the Schatten norm of order
`2 power`, is smooth, and falls to the largest as the power grows.

References:
    Lewis and Sendov, "Twice differentiable spectral functions", SIAM Journal on Matrix Analysis and
        Applications, 2001, give the Hessian of such a function.
"""

import math
from typing import NamedTuple

import numpy as np

from twostep.checks import Array
from twostep.descent.descent import Objective, Point
from twostep.descent.gauss_newton import Complex, Linearised, gauss_newton
from twostep.descent.h2 import H2
from twostep.descent.parametrisation import Preconditioner

# The curvature holds at most so many pairs of singular values for each parameter, and none whose
# part is below this share of the largest. More make a step better, and slower.
_PAIRS_A_PARAMETER, _LEAST_PAIRS, _FAINT_PAIR = 3, 1000, 1e-6
_EQUAL = 1e-9  # two squared singular values within this share of the peak count as one


class _Spectrum(NamedTuple):
    """The loop on the grid, with `G'G = V diag(squares) V'`, and the objective's slope in each."""

    loop: Linearised
    squares: Array
    V: Complex
    peak: float
    slopes: Array


class Schatten(Objective):
    """The squared Schatten norm, plus `h2_weight` times the LQR cost.

    Args:
        cost: dense, and regularised. It tells where the loop is unstable, which the grid cannot.
        angles: the grid, in radians a step.
    """

    def __init__(self, cost: H2, angles: Array, power: float, h2_weight: float) -> None:
        self._cost, self.parametrisation, self._z = cost, cost.parametrisation, np.exp(1j * angles)
        self._places, self.has_curvature = cost.parametrisation.places, cost.has_curvature
        self._power, self._h2_weight = power, h2_weight
        self._last: tuple[Array, _Spectrum] | None = None

    def __call__(self, parameters: Array) -> Point:
        h2 = self._cost(parameters)
        if math.isinf(h2.objective):
            return h2
        at = self._spectrum(parameters)
        objective = at.peak + self._h2_weight * h2.objective
        return Point(
            parameters, objective, self._gradient(at) + self._h2_weight * h2.gradient, h2.cost
        )

    def curvature(self, parameters: Array) -> Array:
        """The Gauss-Newton matrix: second order in G, with G linear in the parameters."""
        at = self._spectrum(parameters)
        weighted = at.loop.right @ (at.V * np.sqrt(at.slopes)[:, None])
        H = gauss_newton(self._z, np.ones(len(self._z)), at.loop.left, weighted, self._places)
        factor = self._hessian_factor(at)
        H += factor.T @ factor
        return H + self._h2_weight * self._cost.curvature(parameters) if self._h2_weight else H

    def preconditioner(self, parameters: Array) -> Preconditioner:
        """Division by roughly that matrix's diagonal."""
        at, (_, row, column) = self._spectrum(parameters), self._places
        of_rows = (np.abs(at.loop.left) ** 2).sum(axis=1)
        slopes = at.slopes + (self._h2_weight + 1 / self._power) / len(self._z)
        of_columns = (np.abs(at.loop.right @ at.V) ** 2 * slopes[:, None]).sum(axis=2)
        found = 2 * (of_rows.T @ of_columns)[row, column]
        diagonal = np.where(found > 0, found, found.max() or 1)
        return lambda gradient: gradient / diagonal

    def _spectrum(self, parameters: Array) -> _Spectrum:
        if self._last is None or self._last[0] is not parameters:
            loop = self._cost.linearised(parameters, self._z)
            squares, V = np.linalg.eigh(loop.gain.conj().mT @ loop.gain)
            squares = np.maximum(squares, 0)
            top = squares.max()
            peak = float(top * ((squares / top) ** self._power).sum() ** (1 / self._power))
            slopes = (squares / peak) ** (self._power - 1)
            slopes[slopes < np.finfo(float).eps] = 0  # or their products underflow, which is slow
            self._last = parameters, _Spectrum(loop, squares, V, peak, slopes)
        return self._last[1]

    def _gradient(self, at: _Spectrum) -> Array:
        tap, row, column = self._places
        in_gain = at.loop.gain @ (at.V * at.slopes[:, None]) @ at.V.conj().mT
        in_taps = at.loop.left.mT @ in_gain.conj() @ at.loop.right.mT
        delays = self._z ** -np.arange(tap.max() + 1)[:, None]
        return np.asarray(2 * np.tensordot(delays, in_taps, 1).real[tap, row, column])

    def _hessian_factor(self, at: _Spectrum) -> Array:
        """Rows whose Gram matrix is the part of the Hessian that comes from the norm itself.

        The second derivative of a function of eigenvalues along entry (i, j) of `V' d(G'G) V` is
        the divided difference of its slopes at eigenvalues i and j.
        """
        tap, row, column = self._places
        i, j = np.triu_indices(at.squares.shape[1])  # so j is the larger
        gaps, larger = at.squares[:, j] - at.squares[:, i], at.squares[:, j]
        equal = gaps <= _EQUAL * at.peak
        rise = np.where(
            equal, (self._power - 1) * at.slopes[:, j], at.slopes[:, j] - at.slopes[:, i]
        )
        second = rise / np.where(equal, np.maximum(larger, _EQUAL * at.peak), gaps)
        second *= np.where(i == j, 1, 2)
        most = max(_PAIRS_A_PARAMETER * len(tap), _LEAST_PAIRS)
        kept = np.argsort(-second, axis=None)[:most]
        kept = kept[second.flat[kept] > _FAINT_PAIR / self._power * second.max()]
        k, pair = np.unravel_index(kept, second.shape)
        i, j = i[pair], j[pair]

        left = (at.loop.gain @ at.V).conj().mT @ at.loop.left
        right = (at.loop.right @ at.V).mT
        delays = (self._z[k, None] ** -np.arange(tap.max() + 1))[:, tap]
        change = left[k, i][:, row] * right[k, j][:, column] * delays
        change += (left[k, j][:, row] * right[k, i][:, column] * delays).conj()
        # The norm is linear where all singular values grow in proportion.
        change[i == j] -= np.outer(at.squares[k, i][i == j] / at.peak, self._gradient(at))
        change *= np.sqrt(second.flat[kept])[:, None]
        return np.vstack([change.real, change.imag[i != j]])
