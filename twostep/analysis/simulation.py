"""Running a controller against its plant."""

from copy import copy
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from twostep import checks, scalars
from twostep.analysis.stress.channels import Dropping
from twostep.analysis.stress.faults import Faults
from twostep.analysis.stress.kinds import Stresses
from twostep.checks import Array, Sparse
from twostep.errors import InputError, Skipped
from twostep.model.arguments import checked, require_taps
from twostep.model.controller import Controller
from twostep.model.output_loop import measuring
from twostep.model.plant import Plant
from twostep.model.saturation import Saturation
from twostep.model.state_space import AnyController
from twostep.network.locality import UNCONSTRAINED


@dataclass(frozen=True, eq=False)
class Trajectory:
    """States `x[0..steps]` and inputs `u[0..steps]`, time first. Output feedback has `y` too."""

    x: Array
    u: Array
    y: Array | None = None


@checked
def simulate(
    plant: Plant,
    controller: AnyController,
    w: ArrayLike,
    x0: ArrayLike | None = None,
    *,
    v: ArrayLike | None = None,
    stress: Stresses | None = None,
    set_points: ArrayLike | None = None,
    input_limits: ArrayLike | None = None,
    anti_windup: bool = True,
) -> Trajectory:
    """Run `x[t+1] = A x[t] + B u[t] + w[t]` with `u[t] = controller.step(x[t])`.

    For output feedback the controller reads `y[t] = C x[t] + D u[t] + v[t]`, which is solved
    together with u[t]. The run starts from a controller at rest, and leaves this one as it was.

    Args:
        plant, controller: the loop.
        w: (steps, n) disturbances, or (steps, n, runs) for several runs side by side.
        x0: the first state, shaped like `w[0]`; zero by default.
        v: the sensors' noise, as w but with p values a step; zero by default. It may have one more
            step than w, for the last measurement, which is otherwise exact.
        stress: lost, late or quantised messages, drawn from the stress's seed.
        set_points: for a plant `with_integrators`, one for each of them, or a row of those for each
            step; zero by default.
        input_limits: clips u: one size, a size for each input, or rows of `[least, most]`.
        anti_windup: stop a node's integrators while they push its input past a limit.

    Returns:
        The `Trajectory`, of `steps + 1` states and inputs.

    Example:
        >>> plant = twostep.make_plant(A=1.0, B=1.0)
        >>> halving = twostep.Controller([[[1.0]]], [[[-0.5]]])
        >>> twostep.simulate(plant, halving, w=np.zeros((3, 1)), x0=[8.0]).x.ravel()
        array([8., 4., 2., 1.])
    """
    controller.require_fit(plant)
    direct = None if plant.D is None else controller.direct_term
    running: Running = controller.with_design()
    if stress is not None:
        require_taps(controller, "a stress acts on messages, so it")
        assert isinstance(controller, Controller)
        locality, missing = controller.design.locality or UNCONSTRAINED, controller.design.missing
        running = Dropping(
            plant, controller, Faults.simulated(plant.network, locality, stress, missing)
        )
    saturation = None
    if input_limits is not None:
        saturation = Saturation.of(plant, controller.direct_term, input_limits, anti_windup)
    return drive(plant, running, direct, w, x0, v, set_points, saturation)


class Running(Protocol):
    """A controller at work. `copy.copy` of it goes on by itself."""

    def step(self, measurement: Array, /) -> Array:
        """Take x[t] or y[t], and give u[t]."""


def drive(
    plant: Plant,
    running: Running,
    direct: Sparse | Array | None,
    w: ArrayLike,
    x0: ArrayLike | None,
    v: ArrayLike | None,
    set_points: ArrayLike | None,
    saturation: Saturation | None,
) -> Trajectory:
    """Run the loop. `direct` is the controller's direct term, if the plant has a feedthrough."""
    noise = checks.real_array("w", w)
    if noise.ndim not in {2, 3} or noise.shape[1] != plant.n:
        raise InputError(f"w must be steps x {plant.n}, got {checks.dimensions(noise)}")
    x = np.zeros((len(noise) + 1, *noise.shape[1:]))
    if x0 is not None:
        start = checks.real_array("x0", x0)
        if start.shape != x[0].shape:
            raise InputError(f"x0 must have shape {x[0].shape}, got {start.shape}")
        x[0] = start
    y = _sensor_noise(plant, v, noise.shape) if plant.output_feedback or v is not None else None

    targets = _set_points(plant, set_points, noise.shape)
    if saturation and plant.D is not None:
        raise Skipped(
            "under a feedthrough D, a clipped input is part of a nonlinear algebraic loop"
        )
    measure = None if direct is None else measuring(plant, direct)

    def act(t: int) -> Array:
        if y is None:
            return running.step(x[t])
        y[t] += plant.output_matrix @ x[t]
        if measure:
            y[t] = measure(y[t], copy(running).step(np.zeros_like(y[t])))
        return running.step(y[t])

    sums, sources, gains = (
        [getattr(each, name) for each in plant.integrators] for name in ("state", "source", "gain")
    )
    u = np.zeros((len(x), plant.m, *x.shape[2:]))
    for t in range(len(x)):
        asked = act(t)
        u[t] = saturation.clipped(asked) if saturation else asked
        if t == len(noise):
            break
        x[t + 1] = plant.A @ x[t] + plant.B @ u[t] + noise[t]
        if sums:
            errors = ((x if y is None else y)[t, sources].T * gains).T - targets[t]
            stopped = saturation.stops(asked - u[t], errors) if saturation else False
            # With outputs, a node sums y itself, whose noise w only stands for.
            summed = x[t + 1, sums] - targets[t] if y is None else x[t, sums] + errors
            x[t + 1, sums] = summed - stopped * errors
    return Trajectory(x, u, y)


def _set_points(plant: Plant, given: ArrayLike | None, shape_of_w: tuple[int, ...]) -> Array:
    """One for each step, integrator and run."""
    (steps, _, *runs), count = shape_of_w, len(plant.integrators)
    if given is not None and not count:
        raise InputError("set_points need a plant with `integrators`")
    values = checks.real_array("set_points", 0 if given is None else given)
    if (
        values.shape not in {(), (count,), (steps, count), (steps + 1, count)}
        or not np.isfinite(values).all()
    ):
        raise InputError(
            f"set_points must be {count} finite numbers, one for each integrator, or {steps} rows "
            f"of those; got {scalars.shown(values)}"
        )
    by_step = np.broadcast_to(values[:steps] if values.ndim == 2 else values, (steps, count))
    return by_step.reshape(steps, count, *[1] * len(runs))


def _sensor_noise(plant: Plant, v: ArrayLike | None, shape_of_w: tuple[int, ...]) -> Array:
    """A copy of v that has a value for every measurement."""
    if not plant.output_feedback:
        raise InputError("v is the noise of sensors, but the plant has no C")
    steps, _, *runs = shape_of_w
    noise = np.zeros((steps + 1, plant.p, *runs))
    if v is not None:
        given = checks.real_array("v", v)
        if given.shape not in {noise.shape, noise[1:].shape}:
            raise InputError(
                f"v must be {checks.dimensions(noise[1:])}, or one step longer; "
                f"got {checks.dimensions(given)}"
            )
        noise[: len(given)] = given
    return noise


@checked
def draw_noise(
    plant: Plant, steps: int, runs: int | None = None, seed: int = 0
) -> tuple[Array, Array | None]:
    """Gaussian w and v for `simulate`, with the plant's covariances W, V and S.

    Args:
        plant: the plant.
        steps, runs: the length of a run, and how many go side by side; by default a single one.
        seed: seeds the draw.

    Returns:
        `(w, v)`, where v is None for state feedback.

    Example:
        >>> plant = twostep.make_plant(A=0.5, B=1.0, C=1.0)
        >>> w, v = twostep.draw_noise(plant, steps=100)
        >>> twostep.simulate(plant, twostep.lqg(plant).controller(plant), w, v=v).y.shape
        (101, 1)
    """
    of_w, of_v = plant.noise_sources
    steps = checks.whole("steps", steps)
    count = checks.whole("runs", 1 if runs is None else runs, 1)
    random = np.random.default_rng(checks.whole("seed", seed))
    e = random.standard_normal((steps + 1, of_w.shape[1], count))
    e = e[..., 0] if runs is None else e
    w, v = (np.array([F @ e_t for e_t in e]) for F in (of_w, of_v))
    return w[:-1], v if plant.output_feedback else None


@checked
def impulse_response(
    plant: Plant, controller: AnyController, steps: int, state: int | None = None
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
