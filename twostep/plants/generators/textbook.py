"""Textbook plants, from their published parameters. The noises and the nodes are ours."""

import math
from typing import Any

import numpy as np

from twostep import checks
from twostep.checks import Array, Sparse
from twostep.model.plant import Plant, make_plant
from twostep.model.sensors import measures_outputs
from twostep.plants.continuous import discretize
from twostep.plants.generating import generator
from twostep.plants.generators.parts import entries, input_matrix
from twostep.plants.limits import MAX_HOLD_SIZE

_LINKED_PAIR = np.ones((2, 2))

_TANK_AREA = np.array([28, 32, 28, 32])  # cm²
_OUTLET_AREA = np.array([0.071, 0.057, 0.071, 0.057])  # cm²
_GRAVITY = 981  # cm/s²
_LEVEL_SENSOR = 0.5  # V/cm
# The levels in cm, each pump's flow in cm³/(V s), and the share of it that enters the lower tank.
_OPERATING_POINTS = {
    "minimum": ((12.4, 12.7, 1.8, 1.4), (3.33, 3.35), (0.70, 0.60)),
    "nonminimum": ((12.6, 13.0, 4.8, 4.9), (3.14, 3.29), (0.43, 0.34)),
}

# The gain, time constant and dead time (min) from reflux, steam and feed to each composition.
_COLUMN = (
    ((12.8, 16.7, 1), (-18.9, 21.0, 3), (3.8, 14.9, 8.1)),
    ((6.6, 10.9, 7), (-19.4, 14.4, 3), (4.9, 13.2, 3.4)),
)


@generator()
def four_tanks(phase: str = "minimum", dt: float = 5.0, *, feedback: str = "output") -> Plant:
    """Johansson's quadruple-tank process, linearised and sampled by a zero-order hold.

    Tanks 3 and 4 drain into tanks 1 and 2, whose levels are measured. Pump 1 fills tanks 1 and 4,
    and pump 2 tanks 2 and 3. Levels are in cm, and inputs and measurements in V.

    The cost is `y'y + 0.1 u'u`, with y free of noise. The white noises have the intensities
    0.01 cm²/s on each level's rate, and 0.005 V² s on each measurement.

    Args:
        phase: `minimum`, or `nonminimum`, at which most of the water goes to the upper tanks and a
            zero lies in the right half-plane.
        dt: the sample time, in s.
        feedback: `output` or `state`.

    Returns:
        The plant, in which node i has pump i, tank i and the tank above it.

    Example:
        >>> twostep.four_tanks("nonminimum", feedback="state")
        Plant(4 states, 2 inputs, 2 nodes)

    References:
        Johansson (2000), "The quadruple-tank process: a multivariable laboratory process with an
            adjustable zero", IEEE Transactions on Control Systems Technology 8(3).
    """
    levels, flow, share = _OPERATING_POINTS[checks.choice("phase", phase, tuple(_OPERATING_POINTS))]
    outflow = _OUTLET_AREA * np.sqrt(_GRAVITY / (2 * np.array(levels)))  # per cm of level
    drains = (np.eye(4, k=2) - np.eye(4)) * outflow
    fills = np.array([[share[0], 0], [0, share[1]], [0, 1 - share[1]], [1 - share[0], 0]]) * flow
    C = _LEVEL_SENSOR * np.eye(2, 4)
    continuous = make_plant(
        drains / _TANK_AREA[:, None],
        fills / _TANK_AREA[:, None],
        C.T @ C,
        0.1,
        W=0.01,
        state_node=[1, 2, 1, 2],
        input_node=[1, 2],
        graph=_LINKED_PAIR,
        **_sensors(feedback, C, 0.005),
    )
    return discretize(continuous, dt)


@generator()
def wood_berry() -> Plant:
    """Wood and Berry's distillation column, sampled every minute, with output feedback.

    The top and bottom compositions answer the flows of reflux, steam and feed, each through a
    first-order lag with a dead time. The flows are held for a minute, so the sampling is exact.
    The states are the six lags, and then each flow's past values.

    The cost is `y'y + 10 u'u`, with y free of noise. The feed is the disturbance, and is white with
    the variance 0.1. The measurement noise has the variance 0.001.

    Returns:
        The plant, in which node 1 has the top and the reflux, and node 2 the bottom and the steam.

    Example:
        >>> twostep.wood_berry().n
        25

    References:
        Wood and Berry (1973), "Terminal composition control of a binary distillation column",
            Chemical Engineering Science 28(9).
    """
    gain, lag, dead_time = np.reshape(_COLUMN, (6, 3)).T
    memory = np.ceil(dead_time.reshape(2, 3).max(axis=0)).astype(int)
    newest = len(gain) + np.cumsum(memory) - memory  # the state with each flow of a minute ago
    n = len(gain) + memory.sum()
    A = np.zeros((n, n))
    older = np.setdiff1d(np.arange(len(gain), n), newest)
    A[older, older - 1] = 1
    for i, flow in enumerate(np.tile(newest, 2)):
        # The flow of `whole + 1` minutes ago acts for the first `part` of a minute, then the next.
        part, whole = math.modf(dead_time[i])
        A[i, i], rest = np.exp(-1 / lag[i]), np.exp((part - 1) / lag[i])
        A[i, flow + int(whole) - 1] = gain[i] * (1 - rest)
        if part:
            A[i, flow + int(whole)] = gain[i] * (rest - A[i, i])
    C = np.repeat(np.eye(2, 3), [3, 3, memory.sum()], axis=1)
    return make_plant(
        A,
        input_matrix(n, newest[:2]),
        C.T @ C,
        10,
        W=0.1 * (np.arange(n) == newest[2]),
        state_node=np.repeat([1, 2, 1, 2, 1], [3, 3, *memory]),
        graph=_LINKED_PAIR,
        dt=1.0,
        C=C,
        V=0.001,
    )


@generator()
def vehicle_string(n: int = 20, dt: float = 0.1, *, feedback: str = "state") -> Plant:
    """Levine and Athans's string of vehicles, with unit mass and drag, by a zero-order hold.

        d speed_i / dt = -speed_i + u_i + w_i        d gap_i / dt = speed_(i-1) - speed_i

    The cost is `10 sum gap_i² + u'u`, as in the CAREX benchmarks. The white noises have the
    intensities 1 on each force, and 0.01 on each measurement.

    Args:
        n: the number of vehicles.
        dt: the sample time.
        feedback: `state`, or `output` for a controller that has only the gaps.

    Returns:
        The plant. Each vehicle is a node, with the gap ahead of it, if any, and then its speed.

    Example:
        >>> twostep.vehicle_string(5)
        Plant(9 states, 5 inputs, 5 nodes)

    References:
        Levine and Athans (1966), "On the optimal error regulation of a string of moving
            vehicles", IEEE Transactions on Automatic Control 11(3).
        Abels and Benner (1999), "CAREX - A collection of benchmark examples for continuous-time
            algebraic Riccati equations", SLICOT Working Note 1999-14, example 3.1.
    """
    n = checks.count("n", n, 2, MAX_HOLD_SIZE // 3)
    size = 2 * n - 1
    speed, gap = np.arange(0, size, 2), np.arange(1, size, 2)
    A = entries((size, size), (speed, speed, -1), (gap, gap - 1, 1), (gap, gap + 1, -1))
    B, C = input_matrix(size, speed), input_matrix(size, gap).T
    continuous = make_plant(
        A,
        B,
        10 * C.T @ C,
        W=B @ B.T,
        state_node=np.repeat(np.arange(1, n + 1), 2)[1:],
        **_sensors(feedback, C, 0.01),
    )
    return discretize(continuous, dt)


@generator()
def batch_reactor(dt: float = 0.05, *, feedback: str = "output") -> Plant:
    """The unstable batch reactor of networked control, sampled by a zero-order hold.

    The cost is `y'y + u'u`, with y free of noise. The white noises have the intensities 1 on each
    state's rate, and 0.001 on each measurement.

    Args:
        dt: the sample time.
        feedback: `output` or `state`.

    Returns:
        The plant, with a node for each loop of its usual PI controller. Node 1 has input 1 and
        output 2, which is state 2. Node 2 has the rest.

    Example:
        >>> twostep.batch_reactor(feedback="state")
        Plant(4 states, 2 inputs, 2 nodes)

    References:
        Walsh and Ye (2001), "Scheduling of networked control systems", IEEE Control Systems
            Magazine 21(1).
    """
    A = [
        [1.38, -0.2077, 6.715, -5.676],
        [-0.5814, -4.29, 0, 0.675],
        [1.067, 4.273, -6.654, 5.893],
        [0.048, 4.273, 1.343, -2.104],
    ]
    B = [[0, 0], [5.679, 0], [1.136, -3.146], [1.136, 0]]
    C = np.array([[1, 0, 1, -1], [0, 1, 0, 0]])
    continuous = make_plant(
        A,
        B,
        C.T @ C,
        W=1,
        state_node=[2, 1, 2, 2],
        input_node=[1, 2],
        **_sensors(feedback, C, 0.001),
    )
    return discretize(continuous, dt)


def _sensors(feedback: str, C: Array | Sparse, V: float) -> dict[str, Any]:
    """The arguments of `make_plant` for that kind of feedback."""
    return {"C": C, "V": V} if measures_outputs(feedback) else {}
