"""Internal stability: the dynamics of the controller's disturbance estimate."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, eigs

from twostep.analysis import norms
from twostep.model.checks import Sparse
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.taps import Taps, require_fit, residual, stack

# A mode that lies exactly on the unit circle is computed on either side of it.
STABLE_RADIUS = 1 - 1e-9


def delta(plant: Plant, controller: Controller) -> Taps:
    """The taps `Delta(k) = Rc(k+1) - A Rc(k) - B Mc(k)`, k = 1..order, each (n, n)."""
    require_fit("the controller", plant, controller.Mc)
    return residual(plant, controller.Rc, controller.Mc)


def internal_dynamics(Delta: Taps) -> Sparse:
    """A_z of `z[t+1] = A_z z[t]`, where `z[t]` stacks `delta[t-Tc+1]`, ..., `delta[t]`.

    It is the block companion matrix with last row `-Delta(Tc), ..., -Delta(1)`.
    """
    n, order = Delta[0].shape[0], len(Delta)
    shift = sp.eye_array(n * (order - 1), n * order, k=n)
    return sp.csr_array(sp.vstack([shift, -sp.hstack(Delta[::-1])]))


def output_matrix(controller: Controller) -> Sparse:
    """C of `[x[t]; u[t]] = C z[t]`, for the z of `internal_dynamics`."""
    return sp.hstack(stack(controller.Rc, controller.Mc)[::-1], "csr")


def spectral_radius(plant: Plant, controller: Controller) -> float:
    """The spectral radius of A_z, from its dense eigenvalues.

    Where Delta is round-off the true radius is 0, and this is that round-off to the power 1/Tc.
    """
    A_z = internal_dynamics(delta(plant, controller))
    return float(np.abs(np.linalg.eigvals(A_z.toarray())).max())


def small_gain(plant: Plant, controller: Controller) -> bool:
    """The sufficient test `‖Delta‖ < 1`, by row or by column sums. False is not unstable."""
    return small_gain_radius(delta(plant, controller)) < STABLE_RADIUS


def small_gain_radius(Delta: Taps) -> float:
    """A bound on the spectral radius of A_z: `‖Delta‖^(1/Tc)` below 1, and `‖Delta‖` above."""
    gain = min(norms.l1_induced(Delta), norms.l1_columns(Delta))
    return max(gain, gain ** (1 / len(Delta)))


def growing_mode(Delta: Taps) -> float | None:
    """The modulus of an eigenvalue of A_z outside the unit circle, if Arnoldi finds one."""
    A_z = internal_dynamics(Delta)
    start = np.random.default_rng(0).standard_normal(A_z.shape[0])
    try:
        values = eigs(A_z, k=1, v0=start, tol=1e-6, maxiter=100, return_eigenvectors=False)
    except (ArpackNoConvergence, ArpackError):
        return None
    modulus = float(np.abs(values).max())
    return modulus if modulus > 1 + 1e-4 else None
