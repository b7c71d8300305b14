"""How large a sweep may be. Each limit is far above real use, and only catches a typing error."""

import math
from fractions import Fraction
from typing import Any

MOST_JOBS = 100_000  # of a sweep, and so trials of a search and values of a range
MOST_THREADS = 1024  # of one job
MOST_WORKERS = 1024  # jobs at one time on this machine


def range_length(start: Any, stop: Any, step: Any) -> int | None:
    """How many values Hydra's `range` has, without listing them; None if it cannot be counted."""
    try:
        return max(0, math.ceil((Fraction(stop) - Fraction(start)) / Fraction(step)))
    except (ArithmeticError, ValueError):  # a step of 0, infinity or NaN
        return None
