"""The call that made a plant, so that it can be made again with other parameters."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from twostep.errors import InputError

if TYPE_CHECKING:
    from twostep.model.plant import Plant


@dataclass(frozen=True, eq=False)
class Generator:
    """A function that makes a plant, with the arguments that it was given.

    Attributes:
        physical: the names of the arguments that are uncertain in a real plant.
    """

    function: Callable[..., "Plant"]
    arguments: Mapping[str, Any]
    physical: tuple[str, ...] = ()

    @classmethod
    def of(cls, function: Callable[..., "Plant"]) -> "Generator":
        """With the function's defaults, which for a `functools.partial` include its keywords."""
        parameters = inspect.signature(function).parameters.items()
        defaults = {
            name: each.default for name, each in parameters if each.default is not each.empty
        }
        return cls(function, defaults, getattr(getattr(function, "func", function), "physical", ()))

    def __call__(self, **changes: Any) -> "Plant":
        """The plant with these arguments changed."""
        if unknown := [name for name in changes if name not in self.arguments]:
            raise InputError(
                f"the plant's generator has no parameter {unknown[0]!r}, only "
                + (", ".join(self.arguments) or "none with a default")
            )
        return self.function(**{**self.arguments, **changes})

    def then(self, change: Callable[["Plant"], "Plant"]) -> "Generator":
        """The generator of these plants after a change."""
        return replace(self, function=functools.partial(_followed, self.function, change))

    def attach(self, plant: "Plant") -> "Plant":
        """Record in a new plant that this made it."""
        object.__setattr__(plant, "generator", self)
        return plant


def _followed(
    function: Callable[..., "Plant"], change: Callable[["Plant"], "Plant"], /, **arguments: Any
) -> "Plant":
    return change(function(**arguments))
