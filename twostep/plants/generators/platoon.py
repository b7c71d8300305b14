"""Cars in one lane behind a leader, some of them automated and the rest driven by people."""

import math

import numpy as np
import scipy.sparse as sp

from twostep import checks
from twostep.checks import Indices
from twostep.model.plant import Plant, make_plant
from twostep.plants.continuous import sampled
from twostep.plants.generating import generator
from twostep.plants.generators.parts import Jitter, entries, input_matrix
from twostep.plants.generators.placement import Sensors, along_line, fraction
from twostep.plants.limits import check_states

# The optimal velocity is 0 at a gap of 5 m and 30 m/s at 35 m, with half a cosine wave between.
# This is the slope of that curve at 15 m/s, in 1/s.
_OPTIMAL_VELOCITY_SLOPE = math.pi / 2
_SENSOR_NOISE = 0.01


@generator("lag", "gap_gain", "speed_gain")
def platoon(
    n: int = 8,
    density: float = 1.0,
    jitter: float = 0.0,
    seed: int = 0,
    *,
    lag: float = 0.5,
    headway: float = 1.0,
    gap_gain: float = 0.6,
    speed_gain: float = 0.9,
    one_way: bool = False,
    input_weight: float = 1.0,
    disturbance: float = 0.1,
    dt: float = 0.2,
    discretization: str = "euler",
    feedback: str = "state",
    sensor_density: float = 1.0,
    sensor_noise: float = _SENSOR_NOISE,
) -> Plant:
    """A mixed platoon behind a leader at a steady 15 m/s, in deviations from that cruise.

    An automated car keeps a constant time headway, and its drive has a first-order lag. Its states
    are the gap error e (m), the speed v (m/s) and the acceleration a (m/s²), and its input u (m/s²)
    is the acceleration that it asks for. Car 0 is the leader, so v_0 = 0.

        de_i/dt = v_(i-1) - v_i - headway a_i      dv_i/dt = a_i + w_i      lag da_i/dt = u_i - a_i

    A person drives by the linearised optimal velocity model, with the gap s (m) and no input.

        ds_i/dt = v_(i-1) - v_i
        dv_i/dt = gap_gain (s_i pi / 2 - v_i) + speed_gain (v_(i-1) - v_i) + w_i

    Args:
        n: the number of cars behind the leader.
        density: the share that is automated, from car 1 on. At 0.5 they are cars 1, 3, 5, ...
        jitter, seed: each lag and gain is scaled by a seeded factor, uniform in `1 ± jitter`.
        lag: the time constant of an automated car's drive, in s.
        headway: an automated car wants this many seconds of its speed as extra gap.
        gap_gain: how fast a driver takes on the speed that suits the gap, in 1/s.
        speed_gain: how fast a driver takes on the speed of the car ahead, in 1/s.
        one_way: whether messages only travel backwards, so that no car hears those behind it.
        input_weight: the cost of u², in (m/s²)⁻².
        disturbance: the intensity of each white acceleration w_i, in (m/s²)² s.
        dt: the sample time, in s.
        discretization: `euler`, which keeps A sparse, or `zoh`; see `discretize`.
        feedback: `state`, or `output` for a controller that has only the measurements.
        sensor_density: the share of the cars driven by people that report their gap and speed.
            Every automated car does, since nothing else would show its gap drifting.
        sensor_noise: the variance of the measurement noise, in m² or (m/s)².

    Returns:
        The discrete-time plant, with a node for each car. A gap of 1 m and a speed of 1 m/s each
        cost 1, and the acceleration nothing.

    Example:
        >>> twostep.platoon(6, density=0.5)
        Plant(15 states, 3 inputs, 6 nodes)

    References:
        Wang, Zheng, Chen, Xu and Li, "Leading cruise control in mixed traffic flow",
            arXiv:2012.04313, for the drivers, their default gains, the cruise and the slope pi / 2.
        Xiao, Darbha and Gao (2008), "Stability of string of adaptive cruise control vehicles with
            parasitic delays and lags", IEEE Conference on Intelligent Transportation Systems.
    """
    n, density = checks.whole("n", n, 1), fraction("density", density)
    factors = Jitter(jitter, seed)
    lag, headway = checks.positive("lag", lag), checks.number("headway", headway)
    gap_gain = checks.positive("gap_gain", gap_gain)
    speed_gain = checks.number("speed_gain", speed_gain)
    one_way = checks.flag("one_way", one_way)
    input_weight = checks.positive("input_weight", input_weight)
    disturbance = checks.positive("disturbance", disturbance)
    sensors = Sensors(feedback, sensor_density, sensor_noise, _SENSOR_NOISE)
    check_states(f"a platoon of {n:,}", 3 * n)

    automated = np.isin(np.arange(n), along_line(n, density))
    human = np.flatnonzero(~automated)  # never the first car
    owned = np.where(automated, 3, 2)
    size, gap = owned.sum(), np.cumsum(owned) - owned
    speed, acceleration = gap + 1, gap[automated] + 2
    lags = (lag * factors(n))[automated]
    to_gap, to_speed = (gap_gain * factors(n))[human], (speed_gain * factors(n))[human]
    stiffness, damping = to_gap * _OPTIMAL_VELOCITY_SLOPE, to_gap + to_speed

    A = entries(
        (size, size),
        (gap[1:], speed[:-1], 1),
        (gap, speed, -1),
        (gap[automated], acceleration, -headway),
        (speed[automated], acceleration, 1),
        (acceleration, acceleration, -1 / lags),
        (speed[human], gap[human], stiffness),
        (speed[human], speed[human], -damping),
        (speed[human], speed[human - 1], to_speed),
    )
    continuous = make_plant(
        A,
        input_matrix(size, acceleration, 1 / lags),
        Q=~np.isin(np.arange(size), acceleration),
        R=input_weight,
        W=disturbance * np.isin(np.arange(size), speed),
        state_node=np.repeat(np.arange(1, n + 1), owned),
        graph=sp.eye_array(n, k=-1) if one_way else None,
    )
    # No state may overshoot its equilibrium within a step, and no driver's oscillation may grow.
    longest_step = np.concatenate([lags, 1 / damping, damping / stiffness]).min()

    def measured(share: float) -> Indices:
        reporting = np.union1d(np.flatnonzero(automated), human[along_line(len(human), share)])
        return np.union1d(gap[reporting], speed[reporting])

    return sensors.attach(sampled(continuous, dt, discretization, longest_step), measured)
