"""The stability and cost of a large loop that is slow, as a power grid's is, and so not local."""

from contextlib import suppress
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

from twostep.adi.lyapunov import DECAYED, Energies, Grows, Responses
from twostep.adi.solves import Shifted, Unsolved
from twostep.analysis.local_cost import ROUND_OFF, Cost
from twostep.checks import Array
from twostep.linalg.balancing import rescaled, sparse_scales
from twostep.model.loop import STABLE_RADIUS, Loop
from twostep.model.weights import root

_TAIL = 1e-6  # the share of the cost that is estimated, and not summed
_TRUSTED = 1e-3  # the residual of a growing mode, as a share of its distance from the circle
_ARNOLDI = {"tol": 1e-8, "maxiter": 30, "return_eigenvectors": False}


class SlowLoop:
    """What shifted sparse solves show of a loop.

    Args:
        decayed: the share of their first size at which random impulses count as gone.

    Attributes:
        decays: whether random impulses on all states die out. That is as good as certain, but only
            `radius_bound` is a proof.
        growing_mode: the modulus of an eigenvalue outside the unit circle, if one was found.
        growth: how large each entry of delta has become, if those impulses grew.
    """

    def __init__(self, loop: Loop, workers: int = 1, decayed: float = DECAYED) -> None:
        plant, self._workers = loop.plant, workers
        self._responses: Responses | None = None
        self.growing_mode: float | None = None
        self.growth: Array | None = None
        self._units = sparse_scales(sp.csr_array(sum(map(abs, loop.Delta))))
        self._noise = sp.csr_array(sp.diags_array(1 / self._units) @ loop.noise)
        units = np.tile(self._units, loop.order)
        A, C = rescaled(loop.A, 1 / units, units), sp.csr_array(loop.C @ sp.diags_array(units))
        try:
            self._shifted = Shifted(A, loop.width)
            weighted = sp.csr_array(root(plant.stage_weight).T @ C)
            self._responses = Responses(self._shifted, weighted, C[plant.n :], decayed)
        except Grows as found:
            self.growing_mode = _growing_mode(A, found.columns)
            self.growth = abs(found.columns[-loop.width :]).max(axis=1) * self._units
        except Unsolved:
            pass
        self.decays = self._responses is not None

    def costs(self, impulses: Array) -> Array:
        """Those of a few impulses on delta, if the loop `decays`."""
        assert self._responses is not None
        return self._responses.costs(impulses / self._units[:, None])

    @cached_property
    def _energies(self) -> Energies | None:
        with suppress(Unsolved):
            if self._responses:
                return self._responses.energies(self._noise, _TAIL, "slow loop", self._workers)
        return None

    @property
    def radius_bound(self) -> float:
        """A proved bound on the spectral radius, which may be infinite."""
        return self._energies.radius_bound if self._energies else np.inf

    @property
    def cost(self) -> Cost | None:
        """None unless the loop is proved stable."""
        if (found := self._energies) is None or not found.radius_bound < STABLE_RADIUS:
            return None
        return Cost(found.cost + found.tail, found.error + ROUND_OFF * found.cost, found.variances)

    @cached_property
    def radius(self) -> float | None:
        """The largest mode that Arnoldi's method finds: next to the slowest shift, or large."""
        if self._responses is None:
            return self.growing_mode
        shifted, shift, modes = self._shifted, max(self._responses.shifts, key=abs), list[complex]()
        start = np.random.default_rng(0).standard_normal(shifted.size)
        inverse = LinearOperator(
            shifted.A.shape, lambda z: shifted.solve(shift, np.array(z).reshape(-1, 1)), dtype=float
        )
        for operator in (inverse, shifted.A) if shifted.size > 3 else ():
            try:
                values = eigs(operator, k=2, v0=start, **_ARNOLDI)
            except ArpackNoConvergence as partial:
                values = partial.eigenvalues
            except ArpackError:
                continue
            modes += list((1 - 1 / values) / shift if operator is inverse else values)
        return float(np.abs(modes).max()) if modes else None


def _growing_mode(A: sp.csr_array, grown: Array) -> float | None:
    """From columns in which the unstable modes have outgrown the rest."""
    basis = np.linalg.qr(grown)[0]
    values, vectors = np.linalg.eig(basis.T @ (A @ basis))
    vectors = basis @ vectors
    residuals = np.linalg.norm(A @ vectors - vectors * values, axis=0)
    sure = abs(values)[residuals < _TRUSTED * (abs(values) - 1)]
    return float(sure.max()) if sure.size else None
