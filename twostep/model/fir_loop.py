"""The loop of state feedback with `Rc = I`, which needs no state for delta."""

import scipy.sparse as sp

from twostep.model.controller import Controller
from twostep.model.loop import Loop
from twostep.model.plant import Plant
from twostep.model.state_space import AnyController
from twostep.model.taps import Taps


def is_fir(controller: Controller) -> bool:
    """Whether it is state feedback with `Rc = I`."""
    return controller.Lc is None and not any(tap.nnz for tap in controller.Rc[1:])


def smallest_loop(plant: Plant, controller: AnyController) -> Loop:
    """`controller.close(plant)`, in fewer states where that can be."""
    controller.require_fit(plant)
    if (
        isinstance(controller, Controller)
        and controller.order > 1
        and plant.m < plant.n
        and is_fir(controller)
    ):
        return observer_form(plant, controller.Mc)
    return controller.close(plant)


def observer_form(plant: Plant, Mc: Taps) -> Loop:
    """The state is x, and what past states have put aside for each of the next inputs."""
    n, m, memory = plant.n, plant.m, plant.m * (len(Mc) - 1)
    to_x = sp.eye_array(n, n + memory, format="csr")
    to_u = sp.csr_array(Mc[0] @ to_x + sp.eye_array(m, n + memory + m, k=n).tocsr()[:, :-m])
    later = sp.vstack([sp.csr_array((0, n)), *Mc[1:]], "csr") @ to_x
    shift = sp.eye_array(memory, n + memory + m, k=n + m).tocsr()[:, :-m]
    A = sp.vstack([plant.A @ to_x + plant.B @ to_u, later + shift], "csr")
    return Loop(plant, (-A,), (to_x,), (to_u,), sp.csr_array(to_x.T @ plant.noise))
