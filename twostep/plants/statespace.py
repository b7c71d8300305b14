"""Plants from state-space objects: python-control's `StateSpace`, and SciPy's."""

from typing import Any

from numpy.typing import ArrayLike

from twostep.errors import InputError
from twostep.model.checks import MatrixLike
from twostep.model.plant import Plant, make_plant
from twostep.plants.continuous import check_discretization, discretize


def from_statespace(
    system: Any,
    Q: MatrixLike | None = None,
    R: MatrixLike | None = None,
    *,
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
        Q, R, state_node, input_node, graph: as for `make_plant`.
    """
    if not _is_statespace(system):
        raise InputError(f"system must be a StateSpace, got {type(system).__name__}")
    check_discretization(discretization)
    # No dt is "continuous" in SciPy, but "either" in python-control, where 0 is "continuous".
    either = system.dt is None and hasattr(system, "isctime")
    continuous = dt is not None if either else not system.dt
    own_dt = None if system.dt is True or not system.dt else system.dt  # True: discrete, unknown
    if continuous and dt is None:
        raise InputError(
            "the system is continuous-time; give a sample time: from_statespace(system, dt=...)"
        )
    if own_dt is not None and dt not in (None, own_dt):
        raise InputError(f"the system is already discrete-time with dt = {own_dt:g}; leave dt out")
    plant = make_plant(
        system.A,
        system.B,
        Q,
        R,
        state_node=state_node,
        input_node=input_node,
        graph=graph,
        dt=own_dt or dt,
    )
    return discretize(plant, dt, discretization) if continuous and dt is not None else plant


def as_plant(plant: Any) -> Plant:
    """A `Plant` as it is, and a discrete-time `StateSpace` with the default weights and network."""
    if isinstance(plant, Plant):
        return plant
    if not _is_statespace(plant):
        raise InputError(
            f"plant must be a Plant or a StateSpace, got {type(plant).__name__}; "
            "make one with make_plant(A, B) or load_plant(path)"
        )
    return from_statespace(plant)


def _is_statespace(value: Any) -> bool:
    """By its attributes, so that python-control need not be installed."""
    return all(hasattr(value, name) for name in ("A", "B", "C", "D", "dt"))
