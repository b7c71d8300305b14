"""An irrigation canal: pools in a row, each fed by a gate at its upstream end."""

import numpy as np
import scipy.sparse as sp

from twostep import checks
from twostep.model import weights
from twostep.model.plant import Plant, make_plant, with_sample_time
from twostep.plants.augment import with_coloured_noise, with_input_delay, with_integrators
from twostep.plants.generating import generator
from twostep.plants.generators.placement import Sensors
from twostep.plants.limits import check_states

_SENSOR_NOISE = 0.01
_SLOWEST = 0.999999  # an offtake that is a random walk has no finite cost


@generator("gain")
def canal(
    n: int = 5,
    *,
    gain: float = 0.2,
    travel: int = 3,
    offtake_pole: float = 0.95,
    offtake_variance: float = 0.1,
    disturbance: float = 0.01,
    integral_weight: float = 0.01,
    input_weight: float = 1.0,
    dt: float = 60.0,
    feedback: str = "state",
    sensor_noise: float = _SENSOR_NOISE,
) -> Plant:
    """The integrator-delay model of a canal, with an integrator and an offtake for each pool.

    The level x of a pool, at its downstream end, counts from its set-point. The flow u through its
    gate leaves the pool above at once, and arrives after `travel` steps. Farms draw the flow d.

        x_i[t+1] = x_i[t] + gain (u_i[t - travel] - u_{i+1}[t] - d_i[t]) + w_i[t]

    Args:
        n: the number of pools. Each is a node, and talks to its neighbours.
        gain: the rise of the level in a step, for a unit of flow.
        travel: the steps that water takes from a gate to the end of its pool.
        offtake_pole, offtake_variance: the `pole` and `variance` of d; see `with_coloured_noise`.
        disturbance: the variance of w.
        integral_weight, input_weight: the costs of the summed level and of u, each squared. A unit
            of level costs 1. The second may be a list, with one for each gate.
        dt: the sample time to record, in s.
        feedback: `state`, which measures the offtakes too, or `output` for the levels alone.
        sensor_noise: the variance of the measurement noise.

    Returns:
        The plant. Its states are the levels, the past flows of each gate, the summed levels, and
        the offtakes.

    Example:
        >>> twostep.canal()
        Plant(30 states, 5 inputs, 5 nodes)

    References:
        Schuurmans, Bosgra and Brouwer (1995), "Open-channel flow model approximation for controller
            design", Applied Mathematical Modelling. The numbers are ours.
    """
    n, travel = checks.whole("n", n, 1), checks.whole("travel", travel)
    gain, integral_weight = (
        checks.positive("gain", gain),
        checks.positive("integral_weight", integral_weight),
    )
    checks.number("offtake_variance", offtake_variance)
    checks.number("offtake_pole", offtake_pole, -_SLOWEST, _SLOWEST)
    sensors = Sensors(feedback, 1, sensor_noise, _SENSOR_NOISE)
    check_states(f"a canal of {n:,} pools", n * (travel + 3))
    levels, own, below = np.arange(n), sp.eye_array(n), sp.eye_array(n + 1, k=1).tocsr()[:n, :n]
    pools = make_plant(
        own,
        gain * (own - below),
        R=weights.weight("input_weight", input_weight, n, definite=True),
        W=checks.number("disturbance", disturbance),
        state_node=levels + 1,
        input_node=levels + 1,
        graph=below + below.T,
    )
    plant = sensors.attach(with_sample_time(pools, dt), lambda _: levels)
    plant = with_integrators(with_input_delay(plant, travel, only=own), levels, integral_weight)
    return with_coloured_noise(plant, levels, offtake_pole, offtake_variance, -gain)
