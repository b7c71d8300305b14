"""Power systems with published machine models, which the `tops` package simulates."""

import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from twostep import checks
from twostep.checks import Array, Indices, Sparse
from twostep.errors import InputError
from twostep.model.plant import Plant, make_plant
from twostep.plants.continuous import discretize
from twostep.plants.generating import generator
from twostep.plants.generators.parts import entries, input_matrix, laplacian
from twostep.plants.generators.placement import Sensors, along_line

_MODULES = {"kundur": "k2a", "ieee39": "ieee39", "nordic44": "n44"}
# Central differences are good to about 1e-10 with this step, which reaches no limiter.
_STEP = 1e-5
_POWER_NOISE = 1e-4  # pu² s
_ANGLE_NOISE = 1e-6  # rad²


@generator()
def multimachine(
    case: str = "kundur",
    dt: float = 0.05,
    *,
    actuator: str = "power",
    cost: str = "states",
    disturbance: str = "states",
    feedback: str = "state",
    sensor_density: float = 1.0,
    sensor_noise: float = _ANGLE_NOISE,
) -> Plant:
    """A multimachine power system, linearised at its power flow and sampled by a zero-order hold.

    The models and their data are those of the `tops` package: machines of sixth order and loads of
    constant impedance. `kundur` and `ieee39` also have governors (TGOV1), exciters (SEXS) and
    stabilisers (STAB1). `nordic44` has none, and is unstable. Angles are in rad, and speeds and
    powers in per unit of each machine's rating.

    The inputs, cost, noises and network are ours. The machines at a bus talk to the first of them,
    and those talk along the spanning tree with the least series impedance between its buses.

    Args:
        case: `kundur` (two areas, 4 machines), `ieee39` (10) or `nordic44` (61).
        dt: the sample time, in s.
        actuator: `power` adds to each shaft's power, and `exciter` to each voltage reference.
        cost: `states` for Q = I. `speeds` sums the squared speeds, in rad/s. `swing` adds to those
            the squared angle difference across each link. These two do not see the common angle.
        disturbance: `states` for W = I, or `power` for a white power on each shaft, of intensity
            1e-4 pu² s.
        feedback: `state`, or `output` for a controller that has only rotor angles.
        sensor_density: the share of the machines whose angle is measured, evenly by number.
        sensor_noise: the variance of the measurement noise, in rad².

    Returns:
        The discrete-time plant, with R = I. Each machine is a node, numbered from 1 in the case's
        order, and owns the states of its controls too.

    Example:
        >>> twostep.multimachine("ieee39", actuator="exciter", cost="swing")
        Plant(123 states, 9 inputs, 10 nodes)

    References:
        Kundur (1994), "Power System Stability and Control", example 12.6.
        Haugdal, "TOPS: Tiny Open Power System Simulator", github.com/hallvar-h/TOPS.
    """
    checks.choice("case", case, tuple(_MODULES))
    checks.choice("actuator", actuator, ("power", "exciter"))
    checks.choice("cost", cost, ("states", "swing", "speeds"))
    checks.choice("disturbance", disturbance, ("states", "power"))
    sensors = Sensors(feedback, sensor_density, sensor_noise, _ANGLE_NOISE)
    data = case_data(case)
    if actuator == "exciter" and "avr" not in data:
        raise InputError(f'{case} has no exciters; use `actuator="power"`')

    system = Linearisation(data)
    n, angle, speed = len(system.A), system.angle, system.speed
    links, power = system.links(), system.power_inputs()
    Q = entries((n, n), (speed, speed, (2 * np.pi * data["f"]) ** 2))
    if cost == "swing":
        Q += input_matrix(n, angle) @ laplacian(links) @ input_matrix(n, angle).T
    continuous = make_plant(
        system.A,
        power if actuator == "power" else system.exciter_inputs(),
        None if cost == "states" else Q,
        W=None if disturbance == "states" else _POWER_NOISE * power @ power.T,
        state_node=system.machine + 1,
        graph=links,
    )
    plant = discretize(continuous, dt)
    return sensors.attach(plant, lambda density: angle[along_line(len(angle), density)])


def case_data(case: str) -> dict[str, Any]:
    """The tables of a case, as `tops` has them."""
    try:
        return import_module(f"tops.ps_models.{_MODULES[case]}").load()
    except ImportError:
        raise InputError(
            f"{case} comes with the tops package: pip install 'twostep[machines]'"
        ) from None


class Linearisation:
    """A case at its power flow, with the network's equations eliminated.

    Attributes:
        A: the Jacobian of dx/dt.
        machine: the index of the machine that each state belongs to.
        angle, speed: the index of each machine's state of that name.
    """

    def __init__(self, data: dict[str, Any]) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # tops uses numpy.core
            self._system = import_module("tops.dynamic").PowerSystemModel(data)
            self._system.init_dyn_sim()
        self._machines = self._system.gen["GEN"]
        self.angle: Indices = self._machines.state_idx_global["angle"]
        self.speed: Indices = self._machines.state_idx_global["speed"]
        self.machine = self._owners()
        self.A = _jacobian(lambda x: self._system.ode_fun(0, x), self._system.x0)
        # Turning all rotors alike changes nothing, so each row's angle terms sum to 0. What the
        # differences leave of that sum would move the common angle's eigenvalue off 0.
        rows = np.arange(len(self.A))
        self.A[rows, self.angle[self.machine]] -= self.A[:, self.angle].sum(axis=1)

    def power_inputs(self) -> Sparse:
        """The B of a power added on each shaft. `tops` refers H to the rated active power."""
        data = self._machines.par
        return input_matrix(len(self.A), self.speed, data["PF_n"] / (2 * data["H"]))

    def exciter_inputs(self) -> Array:
        """The B of a voltage added to each exciter's reference."""
        bias = self._system.avr["SEXS"].int_par["bias"]
        nominal = bias.copy()

        def derivative(value: Array) -> Array:
            bias[:] = value
            return self._system.ode_fun(0, self._system.x0)

        B = _jacobian(derivative, nominal)
        bias[:] = nominal
        return B

    def links(self) -> Sparse:
        """The machines' adjacency. It rests on the branches' data, and so on no round-off in A."""
        buses, first, bus = np.unique(
            self._machines.bus_idx["terminal"], return_index=True, return_inverse=True
        )
        impedance = sp.csr_array(abs(self._system.y_bus_lf)).power(-1.0)
        distance = shortest_path(impedance, directed=False, indices=buses)[:, buses]
        near, far = minimum_spanning_tree(distance).nonzero()
        others = np.setdiff1d(np.arange(len(bus)), first)
        shape = len(bus), len(bus)
        tree = entries(shape, (first[near], first[far], 1), (first[bus[others]], others, 1))
        return tree + tree.T

    def _owners(self) -> Indices:
        """A state's name starts with that of its unit, as in `PSS1/Washout`."""
        index = {name: i for i, name in enumerate(self._machines.par["name"])}
        for model in self._system.dyn_mdls:
            if "gen" in model.par.dtype.names:
                index |= {name: index[machine] for name, machine in model.par[["name", "gen"]]}
        return np.array([index[name.partition("/")[0]] for name in self._system.state_desc[:, 0]])


def _jacobian(function: Callable[[Array], Array], at: Array) -> Array:
    steps = _STEP * np.eye(len(at))
    return np.column_stack([function(at + h) - function(at - h) for h in steps]) / (2 * _STEP)
