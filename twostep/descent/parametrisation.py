"""Which numbers of a controller are free, and which loop they close."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from twostep import limits
from twostep.checks import Array, Indices, Sparse
from twostep.descent.gauss_newton import Complex, Linearised
from twostep.descent.gradient import DenseLoop, Gradient
from twostep.local import sets
from twostep.model.controller import Controller
from twostep.model.loop import Loop
from twostep.model.plant import Plant

Preconditioner: TypeAlias = Callable[[Array], Array]  # roughly the inverse of the curvature

_RIDGE = 1e-10  # of each variance


class Regularisation(NamedTuple):
    """Keeps internal modes from the unit circle, where the cost alone would let them drift.

    A mode that cancels out of x and u shows in the penalty, which is the variance of
    `weights * delta`. One that the noise does not excite shows under a faint `noise` on each state.
    """

    weights: Array
    noise: Array

    @classmethod
    def none(cls, plant: Plant) -> "Regularisation":
        """That of zeros."""
        return cls(np.zeros(plant.n), np.zeros(plant.n))

    @classmethod
    def of(cls, plant: Plant, share: float, impulse_costs: Array) -> "Regularisation":
        """Each part as about this share of the cost, given what an impulse on each state costs."""
        each = share * (plant.covariance.diagonal() @ impulse_costs) / plant.n
        variances = np.divide(each, impulse_costs, out=np.zeros(plant.n), where=impulse_costs > 0)
        return cls(np.sqrt(share * np.maximum(impulse_costs, 0)), np.sqrt(variances))


class Rows(NamedTuple):
    """The curvature of the cost, roughly, with one block for each row of the gains.

    A row's block is the covariance of what it reads, times what an impulse on the row costs.

    Attributes:
        index: the gains' pattern, with the index of the parameter in each entry.
        covariance: gives that of some columns, with a positive diagonal.
    """

    index: Sparse
    covariance: Callable[[Indices], Array]
    costs: Array


class Parametrisation(ABC):
    """The controllers of one order on a support. The parameters are their free entries.

    Attributes:
        size: that of the loop's state.
        places: the tap, row and column of each parameter.
        renewal: the steps after which a preconditioner is out of date; None for never.
    """

    plant: Plant
    order: int
    size: int
    places: tuple[Indices, Indices, Indices]
    renewal: int | None = None

    @abstractmethod
    def parameters(self, controller: Controller) -> Array:
        """Those of a controller on the support, whose order may be lower."""

    @abstractmethod
    def controller(self, parameters: Array) -> Controller:
        """The controller that has them."""

    def loop(self, parameters: Array) -> Loop:
        """Its loop."""
        return self.controller(parameters).close(self.plant)

    @abstractmethod
    def pattern(self) -> Loop:
        """A loop with every entry that any parameters could make nonzero."""

    @abstractmethod
    def dense_loop(self, parameters: Array, regularisation: Regularisation) -> DenseLoop:
        """The regularised loop, as dense matrices."""

    @abstractmethod
    def chain_rule(self, parameters: Array, of_loop: Gradient) -> Array:
        """The gradient in the parameters, from that in the loop's matrices, dense or sparse."""

    @abstractmethod
    def linearised(
        self, parameters: Array, regularisation: Regularisation, z: Complex
    ) -> Linearised:
        """The frequency response of the regularised loop at these points, and its derivative."""

    @abstractmethod
    def rows(self, parameters: Array) -> Rows:
        """The curvature of the LQR cost on the dense loop, row by row."""

    @abstractmethod
    def preconditioner(self, parameters: Array, dense: bool) -> Preconditioner:
        """One for the LQR cost."""

    @property
    def is_small(self) -> bool:
        """Whether a Gauss-Newton matrix is worth forming at each step."""
        _, row, column = self.places
        return (
            len(row) <= limits.GAUSS_NEWTON_PARAMETERS
            and self.plant.n <= limits.GAUSS_NEWTON_STATES
            and np.unique([row, column], axis=1).shape[1] <= limits.GAUSS_NEWTON_PLACES
        )


def by_rows(curvature: Rows) -> Preconditioner:
    """The inverse of that curvature."""
    index, covariance, costs = curvature
    blocks = []
    for reads, rows, places in sets.alike(index):
        blocks.append((index.data[places], _inverse(covariance(reads)), 2 * costs[rows]))

    def precondition(gradient: Array) -> Array:
        step = np.empty_like(gradient)
        for places, inverse, cost in blocks:
            step[places] = inverse @ gradient[places] / cost
        return step

    return precondition


def damped_inverse(curvature: Array, damping: float) -> Preconditioner:
    """The inverse of a dense curvature, with this share of its diagonal added."""
    diagonal = np.where(np.diag(curvature) > 0, np.diag(curvature), 1)
    factor = scipy.linalg.cho_factor(curvature + np.diag(damping * diagonal))
    return lambda gradient: scipy.linalg.cho_solve(factor, gradient)


def block_inverse(row: Indices, block: Callable[[Indices], Array]) -> Preconditioner:
    """`by_rows` for a curvature that has a `block` of its own for the parameters of each `row`."""
    numbers = np.arange(len(row))
    index = sp.csr_array((numbers, (row, numbers)))
    return by_rows(Rows(index, block, np.full(index.shape[0], 1 / 2)))


def _inverse(covariance: Array) -> Array:
    """A positive definite inverse, also where round-off has left the covariance indefinite."""
    try:
        return scipy.linalg.cho_solve(scipy.linalg.cho_factor(covariance), np.eye(len(covariance)))
    except np.linalg.LinAlgError:
        units = np.sqrt(np.abs(np.outer(*[covariance.diagonal()] * 2)))
        values, vectors = np.linalg.eigh(covariance / units)
        return np.asarray(vectors / (values + 2 * abs(values[0]) + 1e-15) @ vectors.T / units)


def entries(matrix: Sparse | Array, where: tuple[Indices, Indices]) -> Array:
    """`matrix[where]`, also where a sparse matrix is asked for none."""
    if sp.issparse(matrix) and not len(where[0]):
        return np.zeros(0)
    return np.asarray(matrix[where])


def ridged(X: Array) -> Array:
    """A covariance that can be inverted, although slow states nearly repeat their last values."""
    return X + np.diag(_RIDGE * np.where(np.diag(X) > 0, np.diag(X), X.max() or 1))
