"""How far the implemented closed loop is from the desired one."""

import numpy as np
import scipy.sparse as sp

from twostep.analysis import norms
from twostep.analysis.local_loop import fastest_form
from twostep.analysis.stability import delta
from twostep.model.closed_loop import ClosedLoop
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.taps import require_fit, residual, stack

_MOST_STEPS = 100_000


def closed_loop_difference(
    plant: Plant, controller: Controller, desired: ClosedLoop
) -> dict[str, float]:
    """`cl_diff_x` and `cl_diff_u`: `‖implemented - desired‖ / ‖desired‖` in the H2 norm.

    The impulse response of the stable controller is summed until it has decayed to round-off. Both
    are left out if that takes over 100,000 steps, and one is if its desired map is zero.
    """
    n, wanted = plant.n, stack(desired.Phi_x, desired.Phi_u)
    last_row = fastest_form(-sp.hstack(delta(plant, controller)[::-1], "csr"))
    C = fastest_form(sp.hstack(stack(controller.Rc, controller.Mc)[::-1], "csr"))
    z = np.eye(n * controller.order, n, n - n * controller.order)
    squared = np.zeros(n + plant.m)  # per row of [x; u]
    for k in range(_MOST_STEPS):
        miss = C @ z - wanted[k] if k < len(wanted) else C @ z
        squared += np.einsum("ij,ij->i", miss, miss)
        z = np.concatenate([z[n:], last_row @ z])
        if k >= len(wanted) and np.vdot(z, z) <= 1e-20 * n:
            break
    else:
        return {}
    parts = (("cl_diff_x", squared[:n], desired.Phi_x), ("cl_diff_u", squared[n:], desired.Phi_u))
    return {
        name: float(np.sqrt(rows.sum())) / size
        for name, rows, taps in parts
        if (size := norms.frobenius(taps)) > 1e-12
    }


def truncation_error(plant: Plant, desired: ClosedLoop) -> float:
    """‖Delta‖∞ of the desired taps: how far they are from a closed loop that the plant can have.

    For the response of a gain K cut to T taps, this is the first tap left out, `‖(A + BK)^T‖∞`.
    """
    require_fit("the desired closed loop", plant, desired.Phi_u)
    return norms.l1_induced(residual(plant, desired.Phi_x, desired.Phi_u))
