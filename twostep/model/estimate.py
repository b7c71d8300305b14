"""A number that may not be exact."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A value, and an estimate of its absolute error: 0 where it is exact."""

    value: float
    error: float = 0.0
