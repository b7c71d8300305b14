"""One floor of a building, as a network of heat capacities and conductances."""

import math
from functools import partial

import numpy as np
import scipy.sparse as sp

from twostep import checks
from twostep.model.plant import Plant, make_plant
from twostep.plants.continuous import sampled
from twostep.plants.generating import generator
from twostep.plants.generators.parts import Jitter, entries, grid_links, input_matrix, laplacian
from twostep.plants.generators.placement import Sensors, fraction, grid_actuators, grid_sensors
from twostep.plants.limits import check_states

_WALLS_OF_A_ROOM = 4
_SENSOR_NOISE = 0.01


@generator(
    "room_capacity", "wall_capacity", "surface", "door", "facade", "ventilation", "self_heating"
)
def thermal(
    rows: int = 3,
    cols: int = 3,
    density: float = 1.0,
    jitter: float = 0.0,
    seed: int = 0,
    *,
    room_capacity: float = 3e5,
    wall_capacity: float = 2e6,
    surface: float = 75.0,
    door: float = 50.0,
    facade: float = 5.0,
    ventilation: float = 15.0,
    self_heating: float = 0.0,
    input_weight: float = 4e-6,
    disturbance: float = 3e6,
    dt: float = 300.0,
    discretization: str = "euler",
    feedback: str = "state",
    sensor_density: float = 1.0,
    sensor_noise: float = _SENSOR_NOISE,
) -> Plant:
    """The RC network model of a building: a grid of rooms, each with four walls.

    Each room's air has a temperature T and each wall a temperature θ, in K from the steady state.
    The input u and the disturbance w are heat flows into the air (W). The weather is steady.

        room_capacity dT_i/dt = sum(surface (θ_k - T_i) for its walls k)
                                + sum(door (T_j - T_i) for its neighbours j)
                                + (self_heating - ventilation) T_i + u_i + w_i
        wall_capacity dθ_k/dt = sum(surface (T_i - θ_k) for its rooms i) - facade θ_k

    Only an outer wall has the last term. The defaults suit masonry rooms of 5 x 5 x 3 m.

    Args:
        rows, cols: the number of rooms down and across.
        density: the share of the rooms that can heat and cool, rounded down and spread evenly.
        jitter, seed: each capacity, surface and door is scaled by a seeded factor, uniform in
            `1 ± jitter`.
        room_capacity: of a room's air and furniture, in J/K.
        wall_capacity: of one wall, in J/K.
        surface: the conductance from a room's air to the middle of a wall, in W/K.
        door: that from a room's air straight to a neighbour's, in W/K.
        facade: that from the middle of an outer wall to the outdoors, in W/K.
        ventilation: that from a room's air straight to the outdoors, in W/K.
        self_heating: how much more heat a room's equipment gives off as it warms, in W/K. Where
            that outweighs the losses, the temperatures run away.
        input_weight: the cost of u², in W⁻². By default 500 W cost 1.
        disturbance: the intensity of each white heat flow w_i, in W² s. By default its mean over
            five minutes has a standard deviation of 100 W.
        dt: the sample time, in s.
        discretization: `euler`, which keeps A sparse, or `zoh`; see `discretize`.
        feedback: `state`, or `output` for a controller that has only the measurements.
        sensor_density: the share of the rooms with a thermometer in the air, rounded up. Those
            without an actuator get one first.
        sensor_noise: the variance of the measurement noise, in K².

    Returns:
        The discrete-time plant. Its states are the rooms row by row, the inner walls and then the
        outer walls. Each room is a node, and an inner wall belongs to the first of its two rooms.
        1 K in a room costs 1, and the walls cost nothing.

    Example:
        >>> twostep.thermal(2, 3)
        Plant(23 states, 6 inputs, 6 nodes)

    References:
        Deng, Barooah, Mehta and Meyn (2010), "Building thermal model reduction via aggregation of
            states", American Control Conference. One capacity a wall and self-heating are ours.
    """
    rows, cols = checks.whole("rows", rows, 1), checks.whole("cols", cols, 1)
    density, factors = fraction("density", density), Jitter(jitter, seed)
    room_capacity = checks.positive("room_capacity", room_capacity)
    wall_capacity = checks.positive("wall_capacity", wall_capacity)
    surface, door = checks.positive("surface", surface), checks.number("door", door)
    facade, ventilation = checks.number("facade", facade), checks.number("ventilation", ventilation)
    self_heating = checks.number("self_heating", self_heating, -math.inf)
    input_weight = checks.positive("input_weight", input_weight)
    disturbance = checks.positive("disturbance", disturbance)
    sensors = Sensors(feedback, sensor_density, sensor_noise, _SENSOR_NOISE)
    rooms, floor = rows * cols, f"a floor of {rows} x {cols} rooms"
    size = 3 * rooms + rows + cols
    check_states(floor, size)

    first, second = grid_links(rows, cols)
    inner_walls = np.bincount(np.concatenate([first, second]), minlength=rooms)
    outside = np.repeat(np.arange(rooms), _WALLS_OF_A_ROOM - inner_walls)
    owner = np.concatenate([np.arange(rooms), first, outside])
    air, inner, outer = np.split(np.arange(size), [rooms, rooms + len(first)])

    is_air = np.arange(size) < rooms
    capacity = np.where(is_air, room_capacity, wall_capacity) * factors(size)
    inner_surface = surface * factors(len(inner))
    links = entries(
        (size, size),
        (first, inner, inner_surface),
        (second, inner, inner_surface),
        (outside, outer, surface * factors(len(outer))),
        (first, second, door * factors(len(inner))),
    )
    losses = entries((size, size), (air, air, ventilation - self_heating), (outer, outer, facade))
    A = sp.diags_array(-1 / capacity) @ (laplacian(links + links.T) + losses)

    heated = grid_actuators(rows, cols, density, floor)
    continuous = make_plant(
        A,
        input_matrix(size, heated, 1 / capacity[heated]),
        Q=is_air,
        R=input_weight,
        W=is_air * disturbance / capacity**2,
        state_node=owner + 1,
    )
    plant = sampled(continuous, dt, discretization, longest_euler_step=1 / abs(A.diagonal()).max())
    return sensors.attach(plant, partial(grid_sensors, rows, cols))
