"""The mean or the worst of the costs in several scenarios, as an objective of descent.

The worst is the limit of the power mean `mean(cost^p)^(1/p)`, which is smooth for every finite p.
"""

import math
from collections.abc import Sequence

import numpy as np

from twostep.checks import Array
from twostep.descent.descent import Objective, Point
from twostep.descent.mean_square import MeanSquare
from twostep.descent.parametrisation import (
    Preconditioner,
    Regularisation,
    block_inverse,
    damped_inverse,
)

# The share of the objective that is the cost with no stress, so that this loop stays stable too.
# It moves the optimum's value by about its square.
_NOMINAL_SHARE = 1e-4
_NEGLIGIBLE = 1e-3  # a scenario with less than this of the largest weight adds no curvature
_DAMPING = 1e-3  # of the Gauss-Newton matrix, as a share of its diagonal


class OverScenarios(Objective):
    """The power mean of each cost over its unit. `Point.cost` is the mean, or else the worst.

    Args:
        nominal, nominal_unit: the cost with no stress.

    Attributes:
        power: p, which is 1 for the mean.
    """

    has_curvature, renewal = False, 20

    def __init__(
        self,
        costs: Sequence[MeanSquare],
        units: Sequence[float],
        nominal: MeanSquare,
        nominal_unit: float,
    ) -> None:
        self.parametrisation, self.power = nominal.parametrisation, 1.0
        self._costs, self._units = [nominal, *costs], np.array([nominal_unit, *units])

    def relax(self, regularisation: Regularisation, discount: float = 1.0) -> None:
        """Set those of every cost."""
        for cost in self._costs:
            cost.regularisation, cost.discount = regularisation, discount

    def __call__(self, parameters: Array) -> Point:
        if (points := self._points(parameters)) is None:
            return Point(parameters, math.inf, np.zeros_like(parameters), math.inf)
        values, gradients, costs = points
        weights = self._weights(values)
        cost = costs[1:].mean() if self.power == 1 else costs[1:].max()
        return Point(parameters, float(weights @ values), weights @ gradients, float(cost))

    def _points(self, parameters: Array) -> tuple[Array, Array, Array] | None:
        """The objective, gradient and cost of each, in its unit; None if any loop diverges."""
        points = []
        for cost in self._costs:
            points.append(cost(parameters))
            if not points[-1].objective < math.inf:
                return None
        _, values, gradients, costs = (np.array(part) for part in zip(*points, strict=True))
        return values / self._units, gradients / self._units[:, None], costs / self._units

    def _weights(self, values: Array) -> Array:
        """The objective's derivatives in the values. It is the sum of the values times these."""
        shares = values[1:] / (values[1:].max() or 1)
        mean = np.mean(shares**self.power) ** (1 / self.power) or 1
        return np.append(_NOMINAL_SHARE, (shares / mean) ** (self.power - 1) / len(shares))

    def _curved(self, parameters: Array) -> tuple[list[tuple[float, MeanSquare]], Array]:
        """The costs that add to the curvature, with their weights, and U in the rest, `U U'`."""
        points = self._points(parameters)
        assert points is not None
        values, gradients, _ = points
        weights = self._weights(values)
        counted = np.flatnonzero(weights * values >= _NEGLIGIBLE * (weights * values).max())
        parts = [(weights[k] / self._units[k], self._costs[k]) for k in counted]
        if self.power == 1:
            return parts, gradients[:0].T
        slope = (weights @ gradients) / (weights @ values)
        apart = gradients[counted] - np.outer(values[counted], slope)
        return parts, apart.T * np.sqrt((self.power - 1) * weights[counted] / values[counted])

    def curvature(self, parameters: Array) -> Array:
        parts, U = self._curved(parameters)
        return np.asarray(
            U @ U.T + sum(share * each.curvature(parameters) for share, each in parts)
        )

    def preconditioner(self, parameters: Array) -> Preconditioner:
        parts, U = self._curved(parameters)
        if all(each.is_small for _, each in parts):
            H = sum(share * each.curvature(parameters) for share, each in parts)
            inverse = damped_inverse(np.asarray(H), _DAMPING)
        else:
            blocks = [(share, each.row_blocks(parameters)) for share, each in parts]
            inverse = block_inverse(
                self.parametrisation.places[1],
                lambda which: np.asarray(sum(share * block(which) for share, block in blocks)),
            )
        along = np.array([inverse(column) for column in U.T]).reshape(U.T.shape)
        core = np.linalg.solve(np.eye(len(along)) + along @ U, along)  # Woodbury's formula
        return lambda gradient: inverse(gradient) - along.T @ (core @ gradient)
