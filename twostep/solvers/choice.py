"""Which back end solves a problem, and with what options."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from twostep.errors import InputError
from twostep.model import checks

NAMES = ("auto", "clarabel", "scs", "mosek", "structured")


@dataclass(frozen=True)
class Solver:
    """A back end and its options, under the names that the back end gives them.

    `auto` is `structured` for a quadratic problem and `clarabel`, with `options`, for the rest.
    """

    name: str = "auto"
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checks.choice("solver", self.name, NAMES)
        if not isinstance(self.options, Mapping):
            raise InputError(f"solver options must be a mapping, got {self.options!r}")

    @property
    def prefers_structured(self) -> bool:
        """Whether a quadratic problem goes to the structured back end."""
        return self.name in {"auto", "structured"}


SolverLike: TypeAlias = Solver | str


def as_solver(solver: SolverLike) -> Solver:
    """A solver from its name, or the solver itself."""
    return solver if isinstance(solver, Solver) else Solver(solver)
