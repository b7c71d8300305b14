"""Diffusion in discrete time on a line or a grid of scalar nodes: `A = rho I - L`."""

import math
from functools import partial

import numpy as np
import scipy.sparse as sp

from twostep import checks
from twostep.errors import InputError
from twostep.model.plant import Plant, make_plant
from twostep.plants.generating import generator
from twostep.plants.generators.parts import Jitter, entries, grid_links, input_matrix
from twostep.plants.generators.placement import (
    ROUND_UP,
    Sensors,
    along_line,
    fraction,
    grid_actuators,
    grid_sensors,
)
from twostep.plants.limits import check_states


@generator("coupling", "rho")
def chain(
    n: int = 10,
    coupling: float = 0.4,
    rho: float = 1.0,
    density: float = 0.3,
    jitter: float = 0.0,
    seed: int = 0,
    *,
    feedback: str = "state",
    sensor_density: float = 1.0,
    sensor_noise: float = 1.0,
) -> Plant:
    """Diffusion, or consensus, on a line of scalar nodes. The defaults are Li and Ho's example.

        x_i[t+1] = rho x_i[t] + coupling sum(x_j[t] - x_i[t] for neighbours j) + u_i[t] + w_i[t]

    Only the actuated nodes have a u_i.

    Args:
        n: the number of nodes, with one state each.
        coupling: the entry of A between neighbours.
        rho: every row's sum, and so an eigenvalue of A.
        density: actuators per node. They sit at the 1-based nodes `floor(i / density)`.
        jitter, seed: each link is scaled by a seeded factor, uniform in `1 ± jitter`.
        feedback: `state`, or `output` for a controller that has only the measurements.
        sensor_density: sensors per node, from node 1 on. At 0.5 they sit at nodes 1, 3, 5, ...
        sensor_noise: the variance of the measurement noise.

    Returns:
        The plant, with a symmetric tridiagonal A and Q = R = I.

    Example:
        >>> twostep.chain()
        Plant(10 states, 3 inputs, 10 nodes)
        >>> twostep.chain(3, density=1).A.toarray()
        array([[0.6, 0.4, 0. ],
               [0.4, 0.2, 0.4],
               [0. , 0.4, 0.6]])

    References:
        Li and Ho (2020), "Separating controller design from closed-loop design", arXiv:2006.05040.
    """
    n = checks.whole("n", n, 1)
    coupling = checks.number("coupling", coupling, -math.inf)
    rho = checks.number("rho", rho, -math.inf)
    density = fraction("density", density)
    factors = Jitter(jitter, seed, most=1)
    sensors = Sensors(feedback, sensor_density, sensor_noise)
    check_states(f"a chain of {n:,}", n)

    links = coupling * factors(n - 1)
    diagonal = rho - np.append(links, 0) - np.append(0, links)
    A = sp.diags_array([links, diagonal, links], offsets=[-1, 0, 1], shape=(n, n))

    nodes = np.floor(np.arange(1, n + 1) / density * ROUND_UP)
    nodes = nodes[nodes <= n].astype(int) - 1
    if not nodes.size:
        raise InputError(f"`density={density:g}` puts no actuator on a chain of {n}; raise it")
    return sensors.attach(make_plant(A, input_matrix(n, nodes)), partial(along_line, n))


@generator("coupling", "rho")
def mesh(
    rows: int = 5,
    cols: int = 5,
    coupling: float = 0.2,
    rho: float = 1.0,
    density: float = 0.3,
    jitter: float = 0.0,
    seed: int = 0,
    *,
    feedback: str = "state",
    sensor_density: float = 1.0,
    sensor_noise: float = 1.0,
) -> Plant:
    """Diffusion on a grid of scalar nodes: the heat equation by five-point finite differences.

    `A = rho I - L`, where L is the Laplacian of the links between four neighbours. The node in row
    r and column c, both from 0, has the state with index `r * cols + c`.

    Args:
        rows, cols: the number of nodes down and across.
        coupling: the entry of A between neighbours. Half the chain's, for twice the neighbours.
        density: actuators per node, rounded down. They are spread evenly, not at random.
        sensor_density: sensors per node, rounded up. They are spread evenly, and take the nodes
            without an actuator first.
        rho, jitter, seed, feedback, sensor_noise: as for `chain`.

    Returns:
        The plant, with one state per node and Q = R = I.

    Example:
        >>> twostep.mesh(4, 5, density=0.5)
        Plant(20 states, 10 inputs, 20 nodes)
    """
    rows, cols = checks.whole("rows", rows, 1), checks.whole("cols", cols, 1)
    coupling = checks.number("coupling", coupling, -math.inf)
    rho = checks.number("rho", rho, -math.inf)
    density = fraction("density", density)
    factors = Jitter(jitter, seed, most=1)
    sensors = Sensors(feedback, sensor_density, sensor_noise)
    n, name = rows * cols, f"a mesh of {rows} x {cols}"
    check_states(name, n)

    first, second = grid_links(rows, cols)
    links = entries((n, n), (first, second, coupling * factors(first.size)))
    links = links + links.T
    A = links + sp.diags_array(rho - links.sum(axis=1))
    plant = make_plant(A, input_matrix(n, grid_actuators(rows, cols, density, name)))
    return sensors.attach(plant, partial(grid_sensors, rows, cols))
