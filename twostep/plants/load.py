"""A plant from a user's file."""

import os

from twostep.errors import InputError
from twostep.model.plant import Plant, make_plant
from twostep.plants.continuous import discretize
from twostep.plants.files import read_variables


def load_plant(
    path: str | os.PathLike[str], dt: float | None = None, discretization: str = "zoh"
) -> Plant:
    """Read a plant. With `dt`, the file holds a continuous-time plant, which is sampled."""
    found = read_variables(path, ("A", "B", "Q", "R", "state_node", "input_node", "graph"))
    try:
        if not {"A", "B"} <= found.keys():
            raise InputError("a plant needs A and B")
        plant = make_plant(**found)
        return plant if dt is None else discretize(plant, dt, discretization)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
