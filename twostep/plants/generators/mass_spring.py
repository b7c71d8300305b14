"""Masses in a row between two walls, joined by springs, and optionally on inverted pendulums."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from twostep import checks
from twostep.checks import Array, Sparse
from twostep.model.plant import Plant, make_plant
from twostep.plants.continuous import check_step, discretize
from twostep.plants.generating import generator
from twostep.plants.generators.parts import Jitter, input_matrix
from twostep.plants.generators.placement import Sensors, along_line, fraction
from twostep.plants.limits import check_hold_size, check_states

_GRAVITY = 9.81  # m/s²
_STATE_WEIGHTS = (1e4, 1e2)  # 1 cm and 10 cm/s each cost 1
_SENSOR_NOISE = 1e-6


@generator("mass", "stiffness", "damping", "pendulum")
def mass_spring(
    n: int = 10,
    density: float = 1.0,
    jitter: float = 0.0,
    seed: int = 0,
    *,
    mass: float = 1.0,
    stiffness: float = 100.0,
    damping: float = 1.0,
    pendulum: float | None = None,
    input_weight: float = 1.0,
    disturbance: float = 0.01,
    dt: float = 0.05,
    discretization: str = "symplectic",
    feedback: str = "state",
    sensor_density: float = 1.0,
    sensor_noise: float = _SENSOR_NOISE,
) -> Plant:
    """The mass-spring-damper chain: a row of masses between two walls.

    Each has the states position p (m) and velocity v (m/s). The input u and the disturbance w are
    forces (N). The sum is over the two neighbours j, and a wall has p = v = 0.

        mass dv_i/dt = sum(stiffness (p_j - p_i) + damping (v_j - v_i))
                       + mass g p_i / pendulum + u_i + w_i

    Args:
        n: the number of masses.
        density: the share that has an actuator, from mass 1 on. At 0.5 they are 1, 3, 5, ...
        jitter, seed: each mass, and each spring with its damper, is scaled by a seeded factor,
            uniform in `1 ± jitter`.
        mass: in kg.
        stiffness: of each spring, in N/m.
        damping: of each damper, in N s/m. At 0 the plant is marginally stable.
        pendulum: stands each mass on a hinged rod of this length, in m. Gravity then topples the
            modes that the springs are too soft to hold. None leaves the rods out.
        input_weight: the cost of u², in N⁻².
        disturbance: the intensity of each white force w_i, in N² s.
        dt: the sample time, in s.
        discretization: `symplectic` Euler, which steps the velocities and then the positions by
            the new velocities, or `zoh`, which is exact and dense.
        feedback: `state`, or `output` for a controller that has only the measurements.
        sensor_density: the share of the masses whose position is measured, from mass 1 on.
        sensor_noise: the variance of the measurement noise, in m².

    Returns:
        The discrete-time plant, with a node for each mass. 1 cm and 10 cm/s each cost 1.

    Example:
        >>> twostep.mass_spring(6, density=0.5, pendulum=0.3)
        Plant(12 states, 3 inputs, 6 nodes)

    References:
        Lin, Fardad and Jovanović (2013), "Design of optimal sparse feedback gains via the
            alternating direction method of multipliers", IEEE Transactions on Automatic Control
            58(9). Their example has no dampers or pendulums.
    """
    n, density = checks.whole("n", n, 1), fraction("density", density)
    factors = Jitter(jitter, seed)
    mass, stiffness = checks.positive("mass", mass), checks.positive("stiffness", stiffness)
    damping = checks.number("damping", damping)
    gravity = 0 if pendulum is None else _GRAVITY / checks.positive("pendulum", pendulum)
    input_weight = checks.positive("input_weight", input_weight)
    disturbance = checks.positive("disturbance", disturbance)
    checks.choice("discretization", discretization, ("symplectic", "zoh"))
    sensors = Sensors(feedback, sensor_density, sensor_noise, _SENSOR_NOISE)
    check_states(f"a row of {n:,} masses", 2 * n)

    masses, springs = mass * factors(n), factors(n + 1)
    coupling = _coupling(masses, springs)
    by_position = stiffness * coupling + gravity * sp.eye_array(n)
    forces = sp.kron(by_position, [[0, 0], [1, 0]]) + sp.kron(damping * coupling, [[0, 0], [0, 1]])
    motion = sp.kron(sp.eye_array(n), [[0, 1], [0, 0]], format="csr")
    actuated = along_line(n, density)
    kick = make_plant(  # the velocities' equations alone
        forces,
        input_matrix(2 * n, 2 * actuated + 1, 1 / masses[actuated]),
        Q=np.tile(_STATE_WEIGHTS, n),
        R=input_weight,
        W=np.kron(disturbance / masses**2, [0, 1]),
        state_node=np.repeat(np.arange(1, n + 1), 2),
    )
    if discretization == "zoh":
        check_hold_size(kick.n + kick.m, "symplectic")
        plant = discretize(replace(kick, A=checks.matrix("A", forces + motion)), dt)
    else:
        check_step(dt, _longest_step(coupling, stiffness, damping))
        plant = _with_drift(discretize(kick, dt, "euler"), dt * motion)
    return sensors.attach(plant, lambda share: 2 * along_line(n, share))


def _coupling(masses: Array, springs: Array) -> Sparse:
    """`-M^-1 K`, for the mass matrix M and the stiffness matrix K of these springs."""
    n, inner = len(masses), springs[1:-1]
    diagonals = [inner, -springs[:-1] - springs[1:], inner]
    forces = sp.diags_array(diagonals, offsets=[-1, 0, 1], shape=(n, n))
    return sp.csr_array(sp.diags_array(1 / masses) @ forces)


def _longest_step(coupling: Sparse, stiffness: float, damping: float) -> float:
    """The step below which the symplectic rule makes no mode grow that does not grow in truth.

    A mode with the eigenvalue -r of `coupling` needs `r (stiffness dt² + 2 damping dt) < 4`, and
    no r exceeds the largest absolute row sum.
    """
    fastest = abs(coupling).sum(axis=1).max()
    return float(4 / fastest / (damping + np.sqrt(damping**2 + 4 * stiffness / fastest)))


def _with_drift(kick: Plant, motion: Sparse) -> Plant:
    """Symplectic Euler's step: after the kick, each position drifts at its new velocity."""
    drift = sp.eye_array(kick.n) + motion
    return replace(
        kick,
        A=checks.matrix("A", drift @ kick.A),
        B=checks.matrix("B", drift @ kick.B),
        W=checks.matrix("W", drift @ kick.covariance @ drift.T),
    )
