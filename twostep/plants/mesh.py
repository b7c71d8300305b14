"""The chain's two-dimensional sibling: a rectangular grid of scalar nodes."""

import math

import numpy as np
import scipy.sparse as sp

from twostep.errors import InputError
from twostep.model import checks
from twostep.model.plant import Plant, make_plant
from twostep.plants.limits import MAX_STATES
from twostep.plants.sensing import sensing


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
    """A grid with `A = rho I - L`, where L is the Laplacian of the links between four neighbours.

    The node in row r and column c, both from 0, has the state with index `r * cols + c`.

    Args:
        rows: the number of rows of nodes.
        cols: the number of nodes in a row.
        coupling: the entry of A between neighbours. Half the chain's, for twice the neighbours.
        rho: every row's sum, and so an eigenvalue of A.
        density: actuators per node, rounded down. They are spread evenly, not at random.
        jitter: each link is scaled by a factor drawn uniformly from `1 ± jitter`.
        seed: seeds that draw.
        feedback: `state`, or `output` for a controller that reads only the sensors.
        sensor_density: sensors per node, rounded up. They are spread evenly, and take the nodes
            without an actuator first.
        sensor_noise: the variance of each sensor's noise.

    Returns:
        The plant, with one state per node and Q = R = I.

    Example:
        >>> twostep.mesh(4, 5, density=0.5)
        Plant(20 states, 10 inputs, 20 nodes)
    """
    rows, cols = checks.whole("rows", rows, 1), checks.whole("cols", cols, 1)
    coupling = checks.number("coupling", coupling, -math.inf)
    rho = checks.number("rho", rho, -math.inf)
    density = checks.number("density", checks.positive("density", density), 0, 1)
    jitter = checks.number("jitter", jitter, 0, 1)
    rng = np.random.default_rng(checks.whole("seed", seed))
    sensors = sensing(feedback, sensor_density, sensor_noise)
    n, size = rows * cols, f"{rows} x {cols}"
    if n > MAX_STATES:
        raise InputError(f"a mesh of {size} is past the limit of {MAX_STATES:,} states")

    node = np.arange(n).reshape(rows, cols)
    first = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()])
    second = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()])
    weights = coupling * (1 + jitter * rng.uniform(-1, 1, first.size))
    links = sp.csr_array((weights, (first, second)), shape=(n, n))
    links = links + links.T
    A = links + sp.diags_array(rho - links.sum(axis=1))

    m = math.floor(n * density * (1 + 1e-12))  # the factor keeps 0.29 * 100 from becoming 28
    if m == 0:
        raise InputError(f"density {density:g} puts no actuator on a mesh of {size}; raise it")
    ranked = np.argsort(_dither(rows, cols), axis=None, kind="stable")
    B = sp.csr_array((np.ones(m), (np.sort(ranked[:m]), np.arange(m))), shape=(n, m))
    plant = make_plant(A, B)
    return sensors.of(plant, np.sort(ranked[-len(sensors.spaced(n)) :])) if sensors else plant


def _dither(rows: int, cols: int) -> checks.Array:
    """A rank in [0, 1) per node, such that the nodes below any threshold are evenly spread.

    The steps are irrational (powers of the plastic number), so no width of the grid lines the
    actuators up in columns, as the chain's rule would.
    """
    plastic = 1.324717957244746
    return np.add.outer(np.arange(1, rows + 1) / plastic, np.arange(1, cols + 1) / plastic**2) % 1
