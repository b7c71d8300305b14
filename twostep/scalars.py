"""Those of the `checks` that need no NumPy, so that a sweep is planned without waiting for it."""

import math
import sys
from numbers import Real
from typing import Any

from twostep.errors import InputError

_LONGEST = 80  # characters


def _is_finite_number(value: Any) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and abs(value) <= sys.float_info.max and math.isfinite(value)


def shown(value: Any) -> str:
    """A wrong value, short enough for a message of one line."""
    if shape := getattr(value, "shape", None):
        return f"an array of shape {shape}"
    line = " ".join(repr(value).split())
    return line if len(line) <= _LONGEST else f"{line[:_LONGEST]}..."


def whole(name: str, value: Any, minimum: int = 0) -> int:
    """A whole number of at least `minimum`; 1e6 counts as one."""
    if not _is_finite_number(value) or value != int(value) or value < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, got {shown(value)}")
    return int(value)


def count(name: str, value: Any, least: int, most: int) -> int:
    """A whole number within these limits."""
    if whole(name, value, least) > most:
        raise InputError(f"{name} must be at most {most:,}, got {shown(value)}")
    return int(value)


def number(name: str, value: Any, minimum: float = 0.0, maximum: float = math.inf) -> float:
    """A finite number from `minimum` to `maximum`, both included."""
    if not _is_finite_number(value) or not minimum <= value <= maximum:
        limits = [f" at least {minimum:g}"] if minimum > -math.inf else []
        limits += [f" at most {maximum:g}"] if maximum < math.inf else []
        wanted = "a finite number" + (" of" + " and".join(limits) if limits else "")
        raise InputError(f"{name} must be {wanted}, got {shown(value)}")
    return float(value)


def positive(name: str, value: Any) -> float:
    """A finite number above zero."""
    if not _is_finite_number(value) or value <= 0:
        raise InputError(f"{name} must be a finite number above 0, got {shown(value)}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    """True or false, and nothing that merely converts to one."""
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, got {shown(value)}")
    return bool(value)
