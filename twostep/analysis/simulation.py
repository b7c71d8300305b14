"""Running a controller against its plant."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twostep.errors import InputError
from twostep.model import checks
from twostep.model.checks import Array
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.taps import require_fit


@dataclass(frozen=True, eq=False)
class Trajectory:
    """States `x[0..steps]` and inputs `u[0..steps]`, time first."""

    x: Array
    u: Array


def simulate(
    plant: Plant, controller: Controller, w: ArrayLike, x0: ArrayLike | None = None
) -> Trajectory:
    """Run `x[t+1] = A x[t] + B u[t] + w[t]` with `u[t] = controller.step(x[t])`.

    The run starts from a controller at rest and leaves the one passed in as it was.

    Args:
        plant, controller: the loop.
        w: (steps, n) disturbances, or (steps, n, runs) for several runs side by side.
        x0: the first state, shaped like `w[0]`; zero by default.

    Returns:
        The `Trajectory`, of `steps + 1` states and inputs.

    Example:
        >>> plant = twostep.make_plant(A=1.0, B=1.0)
        >>> halving = twostep.Controller([[[1.0]]], [[[-0.5]]])
        >>> twostep.simulate(plant, halving, w=np.zeros((3, 1)), x0=[8.0]).x.ravel()
        array([8., 4., 2., 1.])
    """
    require_fit("the controller", plant, controller.Mc)
    noise = checks.real_array("w", w)
    if noise.ndim not in {2, 3} or noise.shape[1] != plant.n:
        raise InputError(f"w must be steps x {plant.n}, got {checks.dimensions(noise)}")
    x = np.zeros((len(noise) + 1, *noise.shape[1:]))
    if x0 is not None:
        start = checks.real_array("x0", x0)
        if start.shape != x[0].shape:
            raise InputError(f"x0 must have shape {x[0].shape}, got {start.shape}")
        x[0] = start
    running = controller.with_design()
    u = [running.step(x[0])]
    for t, w_t in enumerate(noise):
        x[t + 1] = plant.A @ x[t] + plant.B @ u[t] + w_t
        u.append(running.step(x[t + 1]))
    return Trajectory(x, np.array(u))


def impulse_response(
    plant: Plant, controller: Controller, steps: int, state: int | None = None
) -> Trajectory:
    """The first taps of the implemented closed loop, with tap 1 at index 0.

    Args:
        plant, controller: the loop.
        steps: the number of taps.
        state: an index from 0, to disturb only that state.

    Returns:
        A `Trajectory` whose `x` is (steps, n, n) and whose `u` is (steps, m, n). With `state`, the
        last axis is dropped.
    """
    steps = checks.whole("steps", steps, 1)
    if state is None:
        start = np.eye(plant.n)
    elif checks.whole("state", state) < plant.n:
        start = np.eye(1, plant.n, int(state))[0]
    else:
        raise InputError(f"state must be below {plant.n}, got {state}")
    return simulate(plant, controller, np.broadcast_to(0.0, (steps - 1, *start.shape)), start)
