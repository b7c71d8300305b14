"""What every function that a config of `conf/plant` names has in common."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec

from numpy.typing import ArrayLike

from twostep.errors import InputError
from twostep.model.generator import Generator
from twostep.model.plant import Plant
from twostep.plants.augment import with_coloured_noise, with_input_delay, with_integrators

Arguments = ParamSpec("Arguments")

_DESCRIPTION = """\
    input_delay: the steps for with_input_delay.
    integrators, integrator_weight: the states and their weight for with_integrators.
    coloured_noise, coloured_pole, coloured_variance: the same for with_coloured_noise.
"""


def augmented(
    plant: Plant,
    *,
    input_delay: ArrayLike = 0,
    integrators: ArrayLike | None = None,
    integrator_weight: ArrayLike = 1.0,
    coloured_noise: ArrayLike | None = None,
    coloured_pole: ArrayLike = 0.9,
    coloured_variance: ArrayLike = 1.0,
) -> Plant:
    """The plant with its delays, then its integrators, then its coloured noise."""
    try:
        keys = {"steps": "input_delay"}
        if not (isinstance(input_delay, int) and input_delay == 0):
            plant = with_input_delay(plant, input_delay)
        keys = {"states": "integrators", "weight": "integrator_weight"}
        if integrators is not None:
            plant = with_integrators(plant, integrators, integrator_weight)
        keys = {
            "states": "coloured_noise",
            "pole": "coloured_pole",
            "variance": "coloured_variance",
        }
        if coloured_noise is not None:
            plant = with_coloured_noise(plant, coloured_noise, coloured_pole, coloured_variance)
    except InputError as error:  # which begins with the argument that is wrong, if one is
        name, _, rest = str(error).partition(" ")
        raise InputError(f"{keys.get(name, name)} {rest}") from None
    return plant


AUGMENTATIONS = dict(list(inspect.signature(augmented).parameters.items())[1:])


def generator(*physical: str) -> Callable[[Callable[Arguments, Plant]], Callable[Arguments, Plant]]:
    """Gives a function the keywords of `augmented`, and its plants their `Generator`.

    Args:
        physical: the names of its parameters that are uncertain in a real plant.
    """

    def extend(function: Callable[Arguments, Plant]) -> Callable[Arguments, Plant]:
        own = inspect.signature(function)
        signature = own.replace(parameters=[*own.parameters.values(), *AUGMENTATIONS.values()])

        @functools.wraps(function)
        def generate(*positional: Any, **named: Any) -> Plant:
            more = {name: named.pop(name) for name in AUGMENTATIONS.keys() & named}
            plant = augmented(function(*positional, **named), **more)
            (call := signature.bind(*positional, **named, **more)).apply_defaults()
            return Generator(generate, call.arguments, physical).attach(plant)

        vars(generate).update(physical=physical, __signature__=signature)
        for name in ("__defaults__", "__kwdefaults__"):  # which `wraps` does not copy
            setattr(generate, name, getattr(function, name))
        described = inspect.cleandoc(function.__doc__ or "")
        arguments = ("" if "\nArgs:\n" in described else "\nArgs:\n") + _DESCRIPTION
        generate.__doc__ = described.replace("\nReturns:\n", f"{arguments}\nReturns:\n", 1)
        return generate

    return extend
