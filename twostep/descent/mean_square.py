"""The exact cost under lost or late messages, as an objective of descent.

The cost is that of `analysis.stress.moments`, where the errors' covariance S solves a linear
equation. Its adjoint gives the price M of each entry of S. With S held fixed as a noise, and M as
a weight on the errors, the gradient is that of an ordinary H2 norm. So it takes one more solve.

References:
    Gravell, Mohajerin Esfahani and Summers, "Learning robust control for LQR systems with
        multiplicative noise via policy gradient", arXiv:1905.13547.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from twostep import limits
from twostep.analysis.stress.channels import Channels, channels
from twostep.analysis.stress.faults import Faults
from twostep.analysis.stress.moments import MeanLoop
from twostep.checks import Array, Indices
from twostep.descent.descent import Objective, Point
from twostep.descent.gauss_newton import frequencies, gauss_newton
from twostep.descent.parametrisation import (
    Parametrisation,
    Preconditioner,
    Regularisation,
    block_inverse,
    ridged,
)
from twostep.linalg.lyapunov import Diverges, factor
from twostep.model.output_loop import IllPosed
from twostep.model.plant import Plant
from twostep.model.weights import root

# Of both equations. The adjoint corrects the cost for what is left, so that has twice the digits.
_TOLERANCE = 1e-6


class MeanSquare(Objective):
    """The cost on one plant under one set of faults, with the regularisation's penalty.

    Attributes:
        discount: multiplies every mode, so that an unstable loop has a cost to descend on.
    """

    has_curvature, renewal = False, 20

    def __init__(self, parametrisation: Parametrisation, plant: Plant, faults: Faults) -> None:
        self.parametrisation, self.plant = parametrisation, plant
        self.regularisation, self.discount = Regularisation.none(plant), 1.0
        self.weight_root = root(plant.stage_weight).T
        # Each entry of a channel is one parameter times a factor. Numbering them tells which.
        count = len(parametrisation.places[0])
        self.wired, numbered = (
            channels(plant, parametrisation.controller(each), faults)
            for each in (np.ones(count), np.arange(1.0, count + 1))
        )
        factors, numbers = (_values(each) for each in (self.wired, numbered))
        self._fixed = np.arange(len(factors)) < (0 if plant.output_feedback else plant.n)
        free = np.flatnonzero((factors != 0) & ~self._fixed)
        parameter = np.rint(numbers[free] / factors[free]).astype(int) - 1
        self.to_entries = sp.csr_array((factors[free], (free, parameter)), (len(factors), count))
        y, delta = self.wired.both
        self.slot = np.append(y.slot, delta.slot)
        self.column = np.append(plant.n + y.column, delta.column)  # in [delta; y]
        after_y = np.where(delta.place < 0, -1, delta.place + y.missing.size)
        self.place = np.append(y.place, after_y)

    @property
    def is_small(self) -> bool:
        """Whether a Gauss-Newton matrix is worth forming every few steps."""
        few = self.to_entries.shape[1] <= limits.GAUSS_NEWTON_PARAMETERS
        return few and self.plant.n + self.wired.memory <= limits.SMALL_LOOP

    def __call__(self, parameters: Array) -> Point:
        try:
            return self._at(parameters).point(parameters)
        except (Diverges, IllPosed):
            return Point(parameters, math.inf, np.zeros_like(parameters), math.inf)

    def curvature(self, parameters: Array) -> Array:
        return self._at(parameters).gauss_newton()

    def row_blocks(self, parameters: Array) -> Callable[[Indices], Array]:
        """Gives roughly the curvature in the parameters of any one row."""
        return self._at(parameters).row_block

    def preconditioner(self, parameters: Array) -> Preconditioner:
        return block_inverse(self.parametrisation.places[1], self.row_blocks(parameters))

    def _at(self, parameters: Array) -> "_Solved":
        wired = self.wired
        values = np.split(self._fixed + self.to_entries @ parameters, [len(wired.y.value)])
        y, delta = (replace(each, value=v) for each, v in zip(wired.both, values, strict=True))
        faint = self.regularisation.noise
        return _Solved(
            self, MeanLoop(self.plant, replace(wired, y=y, delta=delta), faint, self.discount)
        )


def _values(wired: Channels) -> Array:
    return np.append(wired.y.value, wired.delta.value)


class _Solved:
    """Both equations at one point, and the derivatives that follow from them."""

    def __init__(self, of: MeanSquare, loop: MeanLoop) -> None:
        self._of, self._loop, delta = of, loop, loop.signals["delta"]
        self._signals = np.vstack([delta, loop.signals["y"]])
        penalised = of.regularisation.weights[:, None] * delta
        self._weighted = np.vstack([of.weight_root @ loop.outputs, penalised])
        self._S = loop.steady_errors(_TOLERANCE)
        self._moments = loop.moments(self._S)
        self._M = np.zeros((len(loop.errors),) * 2)
        if self._S is not None:

            def caused(M: Array) -> Array:
                return loop.price_of_errors(self._prices(M, self._weighted[:0])[1])

            first = loop.price_of_errors(self._prices(self._M, self._weighted)[1])
            self._M = loop.solve(caused, first, 1 / loop.scale, rtol=_TOLERANCE)
        self._to_go, self._of_added = self._prices(self._M, self._weighted)

    def _prices(self, M: Array, weighted: Array) -> tuple[Array, Array]:
        """The quadratic forms of what a state costs, and of what an addition does."""
        loop = self._loop
        (z, _, added), errors = loop.parts(weighted), loop.parts(loop.errors)
        to_go = loop.cost_to_go(z.T @ z + errors[0].T @ M @ errors[0])
        onward = loop.parts(loop.following)[2]
        return to_go, onward.T @ to_go @ onward + added.T @ added + errors[2].T @ M @ errors[2]

    def point(self, parameters: Array) -> Point:
        of, loop, moments = self._of, self._loop, self._moments
        terms = (loop.following, self._to_go), (loop.errors, self._M)
        costate = loop.parts(self._weighted)[2].T @ self._weighted
        costate += sum(loop.parts(rows)[2].T @ price @ rows for rows, price in terms)
        in_entries = loop.covariance(moments, costate, self._signals)[of.slot, of.column]
        slot, place = of.slot[at_risk := of.place >= 0], of.place[at_risk]
        with_errors = loop.covariance(moments, costate, loop.errors)
        in_entries[at_risk] -= loop.missing[place] * with_errors[slot, loop.error_of[place]]
        variances, correction = loop.covariance(moments, self._weighted).diagonal(), 0.0
        if self._S is not None:
            noise = (loop.noise_of_copies(self._S) @ loop.gather) @ self._of_added
            in_entries[at_risk] += noise[place, slot]
            correction = float(np.vdot(self._M, loop.covariance(moments, loop.errors) - self._S))
        objective = float(variances.sum() + correction)
        cost = objective - float(variances[-of.plant.n :].sum())
        return Point(parameters, objective, 2 * (of.to_entries.T @ in_entries), cost)

    def gauss_newton(self) -> Array:
        """That of the mean loop with the noise S and the weight M, and that of the noise."""
        loop, family = self._loop, self._of.parametrisation
        rows = family.plant.n + family.plant.m
        seen = np.vstack(
            [self._weighted, factor(self._M).T @ loop.errors] if self._M.size else [self._weighted]
        )
        noise = factor(self._moments.noise)
        noise = noise[:, noise.any(axis=0)]
        (A, of_e, of_added), (C, _, D), read = map(
            loop.parts, (loop.following, seen, self._signals)
        )
        z, weights = frequencies(np.linalg.eigvals(A), family.order)
        driven, at_once = np.hstack([of_e, of_added @ noise]), np.hstack([read[1], read[2] @ noise])
        resolvent = np.linalg.inv(z[:, None, None] * np.eye(len(A)) - A)
        left = np.asarray(C @ (resolvent @ of_added[:, :rows]) + D[:, :rows], dtype=complex)
        right = read[0] @ resolvent @ driven + at_once
        H = gauss_newton(z, weights, left, right, family.places)
        return np.asarray(
            np.outer(self._gains, self._gains) * H + self._of_noise(np.arange(len(H)))
        )

    def row_block(self, which: Indices) -> Array:
        """What an impulse on the row costs, times the covariance of what these parameters read."""
        tap, row, column = (each[which] for each in self._of.parametrisation.places)
        lag, first, second = tap - tap[:, None], column[:, None], column
        X = self._lagged[
            abs(lag), np.where(lag >= 0, first, second), np.where(lag >= 0, second, first)
        ]
        costs, gains = self._of_added.diagonal(), self._gains[which]
        cost = costs[row[0]] if costs[row[0]] > 0 else costs.max() or 1
        return ridged(2 * cost * np.outer(gains, gains) * X + self._of_noise(which))

    @cached_property
    def _lagged(self) -> Array:
        """The means of `s[t+k] s[t]'` for the signals s, for each tap k."""
        loop, signals = self._loop, self._signals
        found = [loop.covariance(self._moments, signals)]
        ahead = loop.covariance(self._moments, loop.following, signals)
        for _ in range(1, self._of.parametrisation.order):
            found.append(loop.parts(signals)[0] @ ahead)
            ahead = loop.parts(loop.following)[0] @ ahead
        return np.array(found)

    @cached_property
    def _gains(self) -> Array:
        """The factor with which each parameter acts in the mean loop. A held value passes whole."""
        of = self._of
        missing = np.append(self._loop.missing, 0)[of.place]
        passes = missing < 1 if of.wired.delta.holds else 1 - missing
        return np.asarray((of.to_entries.T @ passes) * of.discount ** of.parametrisation.places[0])

    def _of_noise(self, which: Indices) -> Array | float:
        """The curvature of the multiplicative noise, which is quadratic in these parameters."""
        if self._S is None:
            return 0.0
        of, loop = self._of, self._loop
        to_entries = self._by_parameter[which]
        entries = np.unique(to_entries.indices)
        entries = entries[of.place[entries] >= 0]
        slot, place = of.slot[entries], of.place[entries]
        error, message = loop.error_of[place], loop.messages[place]
        form = (message[:, None] == message) * loop.variance(place[:, None], place)
        form *= self._of_added[np.ix_(slot, slot)] * self._S[np.ix_(error, error)]
        to_entries = to_entries[:, entries]
        return np.asarray(2 * to_entries @ (to_entries @ form).T)

    @cached_property
    def _by_parameter(self) -> sp.csr_array:
        return sp.csr_array(self._of.to_entries.T)
