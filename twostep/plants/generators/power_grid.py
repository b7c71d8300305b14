"""The linearised swing equations on the network of a MATPOWER case."""

import logging
import os
from functools import partial

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from twostep import checks
from twostep.checks import Indices, Sparse
from twostep.errors import InputError
from twostep.model.plant import Plant, make_plant
from twostep.model.reading import first_few
from twostep.plants.continuous import check_discretization, discretize
from twostep.plants.formats.matpower import Case, read_case
from twostep.plants.generating import generator
from twostep.plants.generators.parts import Jitter, input_matrix, laplacian
from twostep.plants.generators.placement import Sensors, along_line

_log = logging.getLogger(__name__)


@generator("inertia", "damping")
def power_grid(
    case: str | os.PathLike[str] = "case14",
    inertia: float = 1.0,
    damping: float = 1.0,
    dt: float = 0.2,
    discretization: str = "euler",
    jitter: float = 0.0,
    seed: int = 0,
    *,
    feedback: str = "state",
    sensor_density: float = 1.0,
    sensor_noise: float = 1.0,
    sensors: str = "generators",
    measure: str = "angle",
) -> Plant:
    """The linearised swing equations of a power grid, sampled every `dt`.

        d angle_i / dt     = frequency_i
        d frequency_i / dt = -sum_j b_ij (angle_i - angle_j) / M_i - damping frequency_i + u_i

    `b_ij` sums `1 / |x tap|` over the branches in service from i to j. The inertia is
    `M_i = inertia sum_j b_ij`, and `u_i` is power per unit of inertia. Buses are in ascending
    order and keep their numbers as labels. Those that no generator can reach are left out.

    Args:
        case: a name such as `case39`, or the path of a MATPOWER `.m` or `.mat` file.
        inertia: a bus's inertia per unit of its total susceptance.
        damping: damping per unit of inertia.
        dt: the sample time.
        discretization: `euler` or `zoh`; see `discretize`.
        jitter, seed: each bus's inertia is scaled by a seeded factor, uniform in `1 ± jitter`.
        feedback: `state`, or `output` for a controller that has only the measurements.
        sensor_density: the share of the buses named by `sensors` that have one, evenly by number.
        sensor_noise: the variance of the measurement noise.
        sensors: where they are: at the `generators`, or at all `buses`.
        measure: `angle`, `frequency` or `both`. No frequency shows the drift of all angles
            together, so with `frequency` the first measured bus of each island gives its angle too.

    Returns:
        The discrete-time plant, with Q = R = I. Each bus is a node with the states (angle,
        frequency), and each bus that generates has one input.

    Example:
        >>> twostep.power_grid("case14")
        Plant(28 states, 5 inputs, 14 nodes)

    References:
        Poolla, Bolognani and Dörfler (2017), "Optimal placement of virtual inertia in power
            grids", arXiv:1510.01497, for such a model of inertia, damping and a Laplacian.
    """
    inertia, dt = checks.positive("inertia", inertia), checks.positive("dt", dt)
    damping = checks.number("damping", damping)
    factors = Jitter(jitter, seed)
    at_generators = checks.choice("sensors", sensors, ("generators", "buses")) == "generators"
    checks.choice("measure", measure, ("angle", "frequency", "both"))
    is_default = {"sensors": at_generators, "measure": measure == "angle"}
    meters = Sensors(feedback, sensor_density, sensor_noise, **is_default)
    check_discretization(discretization)

    buses, b, generating = _energised(case, read_case(case))
    size = len(buses)
    relative_inertia = inertia * factors(size)
    if discretization == "euler":
        _check_euler_step(dt, damping, relative_inertia.min())

    total = b.sum(axis=1)
    stiffness = sp.diags_array(1 / (relative_inertia * total)) @ laplacian(b)
    A = sp.kron(sp.eye_array(size), sp.csr_array([[0, 1], [0, -damping]]), format="csr")
    A -= sp.kron(stiffness, sp.csr_array([[0.0, 0], [1, 0]]), format="csr")
    B = input_matrix(2 * size, 2 * generating + 1)
    continuous = make_plant(A, B, state_node=np.repeat(buses, 2), input_node=buses[generating])
    plant = discretize(continuous, dt, discretization)
    metered = generating if at_generators else np.arange(size)
    return meters.attach(plant, partial(_measured, b, metered, measure))


def _measured(b: Sparse, buses: Indices, measure: str, density: float) -> Indices:
    """The states that are measured, with sensors at that share of these buses."""
    buses = buses[along_line(len(buses), density)]
    if measure == "angle":
        return 2 * buses
    _, first = np.unique(connected_components(b, directed=False)[1][buses], return_index=True)
    return np.union1d(2 * (buses if measure == "both" else buses[first]), 2 * buses + 1)


def _energised(name: str | os.PathLike[str], case: Case) -> tuple[Indices, Sparse, Indices]:
    """The numbers of the buses to keep, the susceptances between them, and which ones generate.

    An island without a generator has an angle that drifts beyond any input's reach, and a bus
    without a branch has no inertia. A negative reactance (a series capacitor, or a leg of a
    three-winding transformer) counts by its size: with its sign, the bus beside it, which is no
    machine, would topple like an inverted pendulum.
    """
    size = len(case.buses)
    b = sp.csr_array((1 / abs(case.reactance), tuple(case.ends.T)), shape=(size, size))
    b = b + b.T
    _, island = connected_components(b, directed=False)
    keep = np.isin(island, island[case.generators]) & (np.diff(b.indptr) > 0)
    if not keep.any():
        raise InputError(f"{name}: no generator in service is connected to another bus")
    if not keep.all():
        left_out = first_few(case.buses[~keep].tolist())
        _log.warning(
            "%s: left out, as isolated or cut off from all generators: bus %s", name, left_out
        )
    generating = np.isin(np.flatnonzero(keep), case.generators)
    return case.buses[keep], b[keep][:, keep], np.flatnonzero(generating)


def _check_euler_step(dt: float, damping: float, least_inertia: float) -> None:
    """Refuse a step at which Euler's rule could make a decaying mode grow.

    A mode has `s^2 + damping s + k = 0` with `0 <= k <= 2 / least_inertia` (Gershgorin), and
    `|1 + dt s| < 1` holds for all of them but s = 0 when `dt k < damping` and `dt damping < 2`.
    """
    longest = min(damping * least_inertia / 2, 2 / damping) if damping else 0
    if dt >= longest:
        shorter = f"`dt` below {longest:.3g}" if longest else "some `damping`"
        raise InputError(
            f"Euler's rule with dt = {dt:g} can make this grid unstable; use {shorter}, "
            'or `discretization="zoh"`'
        )
