"""From `dx/dt = A x + B u` to a discrete-time plant."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.linalg import expm

from twostep.errors import InputError
from twostep.model import checks
from twostep.model.checks import Sparse
from twostep.model.plant import Plant

MAX_HOLD_SIZE = 5000  # states plus inputs; the exponential needs about ten such dense arrays


def discretize(continuous: Plant, dt: float, discretization: str = "zoh") -> Plant:
    """Sample `dx/dt = A x + B u` every `dt`.

        zoh:    A <- exp(A dt)    B <- integral of exp(A s) B over 0 <= s <= dt    exact, dense
        euler:  A <- I + dt A     B <- dt B                                        sparse

    The network stays that of the continuous plant, since the hold couples every pair of states.
    Q and R stay as they are: they weigh the samples.

    Args:
        continuous: a plant from `make_plant` whose A and B are continuous-time.
        dt: the sample time.
        discretization: `zoh`, which holds u between samples, or `euler`, which needs a small `dt`.

    Returns:
        The discrete-time plant, with `dt` recorded.

    Example:
        >>> cart = twostep.make_plant([[0, 1], [0, 0]], [0, 1])
        >>> twostep.discretize(cart, dt=0.1).A.toarray()
        array([[1. , 0.1],
               [0. , 1. ]])
    """
    if not isinstance(continuous, Plant):
        raise InputError(f"continuous must be a Plant, got {type(continuous).__name__}")
    dt = checks.positive("dt", dt)
    sample = _hold if check_discretization(discretization) == "zoh" else _euler
    with np.errstate(all="ignore"):
        A, B = sample(continuous.A * dt, continuous.B * dt)
    if not (np.isfinite(A.data).all() and np.isfinite(B.data).all()):
        raise InputError(f"the plant overflows within one step of dt = {dt:g}; use a smaller dt")
    return replace(continuous, A=checks.matrix("A", A), B=checks.matrix("B", B), dt=dt)


def check_discretization(value: str) -> str:
    """`zoh` or `euler`."""
    return checks.choice("discretization", value, ("zoh", "euler"))


def _euler(A_dt: Sparse, B_dt: Sparse) -> tuple[Sparse, Sparse]:
    return sp.csr_array(sp.eye_array(A_dt.shape[0]) + A_dt), B_dt


def _hold(A_dt: Sparse, B_dt: Sparse) -> tuple[Sparse, Sparse]:
    n, m = B_dt.shape
    if n + m > MAX_HOLD_SIZE:
        raise InputError(
            f"a zero-order hold makes A dense, and {n + m} states and inputs are past its limit "
            f"of {MAX_HOLD_SIZE}; use discretization=euler"
        )
    top = expm(np.block([[A_dt.toarray(), B_dt.toarray()], [np.zeros((m, n + m))]]))[:n]
    return sp.csr_array(top[:, :n]), sp.csr_array(top[:, n:])
