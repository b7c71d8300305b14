"""Plants from state-space objects: python-control's `StateSpace`, and SciPy's."""

from typing import Any

from numpy.typing import ArrayLike

from twostep.errors import InputError
from twostep.model.checks import MatrixLike
from twostep.model.plant import Plant, make_plant
from twostep.model.statespace import is_statespace, time_base
from twostep.plants.continuous import check_discretization, discretize


def from_statespace(
    system: Any,
    Q: MatrixLike | None = None,
    R: MatrixLike | None = None,
    *,
    N: MatrixLike | None = None,
    W: MatrixLike | None = None,
    E: MatrixLike | None = None,
    dt: float | None = None,
    discretization: str = "zoh",
    state_node: ArrayLike | None = None,
    input_node: ArrayLike | None = None,
    graph: MatrixLike | None = None,
) -> Plant:
    """The plant with the A and B of `system`. C and D are not used: the whole state is measured.

    Args:
        system: a `control.StateSpace` or a `scipy.signal.StateSpace`.
        dt: the sample time, which a continuous-time system needs.
        discretization: `zoh` or `euler`; see `discretize`.
        Q, R, N, W, E, state_node, input_node, graph: as for `make_plant`. For a continuous-time
            system, W is an intensity, and is sampled with it.

    Returns:
        The discrete-time `Plant`.
    """
    if not is_statespace(system):
        raise InputError(f"system must be a StateSpace, got {type(system).__name__}")
    check_discretization(discretization)
    continuous, dt = time_base(system, dt)
    network = {"state_node": state_node, "input_node": input_node, "graph": graph}
    plant = make_plant(system.A, system.B, Q, R, N=N, W=W, E=E, dt=dt, **network)
    return discretize(plant, dt, discretization) if continuous and dt is not None else plant
