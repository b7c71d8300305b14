"""H2 norms of the implemented closed loop `[Rc; Mc] (I + Delta)^-1`, by dense linear algebra."""

import math
from collections.abc import Iterable

import numpy as np
import scipy.sparse as sp

from twostep.analysis.doubling import Diverges, solve_lyapunov, squares
from twostep.analysis.riccati import DENSE_STATES
from twostep.analysis.schur import output_covariance
from twostep.analysis.stability import delta, internal_dynamics, output_matrix
from twostep.model.checks import Array, Sparse
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.taps import Taps

DENSE_INTERNAL_STATES = 2000  # the largest A_z, states times order, that is made dense


def fits_dense(plant: Plant, order: int) -> bool:
    """Whether a controller of this order is analysed exactly, with dense matrices."""
    return plant.n <= DENSE_STATES and plant.n * order <= DENSE_INTERNAL_STATES


def stage_weight(plant: Plant) -> Sparse:
    """The (n + m, n + m) weight `diag(Q, R)` on `[x; u]`."""
    return sp.csr_array(sp.block_diag([plant.Q, plant.R]))


def taps_cost(plant: Plant, R: Taps, M: Taps) -> float:
    """H2², the LQR cost of the taps themselves. It is the true cost only where Delta = 0."""
    return _energy(plant.Q, R) + _energy(plant.R, M)


def _energy(weight: Sparse, taps: Taps) -> float:
    diagonal = weight.diagonal()
    if weight.nnz == np.count_nonzero(diagonal):
        return float(sum(np.repeat(diagonal, np.diff(tap.indptr)) @ tap.data**2 for tap in taps))
    return float(sum((tap * (weight @ tap)).sum() for tap in taps))


def dense_cost(plant: Plant, controller: Controller) -> float:
    """The squared H2 norm from w to `(Q^½ x, R^½ u)`, for a controller known to be stable."""
    A_z = internal_dynamics(delta(plant, controller)).toarray()
    size, n = len(A_z), plant.n
    C = output_matrix(controller)
    if size > DENSE_INTERNAL_STATES:
        outputs = output_covariance(A_z, np.eye(size, n, n - size), C.toarray())
    else:
        try:
            outputs = C @ covariance(squares(A_z), n, size) @ C.T
        except Diverges:  # within round-off of the unit circle
            return math.inf
    return float(stage_weight(plant).multiply(outputs).sum())


def covariance(powers: Iterable[Array], n: int, size: int) -> Array:
    """`S = A_z S A_z' + E E'`, given `squares(A_z)`. E puts w into the newest n entries."""
    return solve_lyapunov(powers, np.diag(np.arange(size) >= size - n).astype(float))
