"""How a metric's value is written, alike in the terminal and in a report."""

import math
from collections.abc import Callable, Iterable

ESTIMATE, BOUND = "~", "<"  # in front of a value that is an estimate or an upper bound


def duration(seconds: float) -> str:
    """A time to about three digits."""
    if seconds < 0.9995:
        return f"{seconds * 1000:.{1 if seconds < 0.00995 else 0}f} ms"
    return f"{seconds:.{2 if seconds < 9.995 else 1 if seconds < 99.95 else 0}f} s"


def fixed(decimals: int) -> Callable[[float], str]:
    """Writes a number with these decimals, or with an exponent if it is large."""
    return lambda value: f"{value:z.{decimals}f}" if abs(value) < 1000 else f"{value:.1e}"


def radius(value: float) -> str:
    """Three decimals, or as many as it takes for a stable loop not to read as 1.000."""
    return fixed(next(d for d in range(3, 18) if value >= 1 or round(value, d) < 1))(value)


def bound_above(value: float) -> str:
    """Three decimals, rounded up so that an upper bound stays one."""
    return fixed(3)(math.ceil(value * 1000) / 1000)


def percent(share: float) -> str:
    """A share in percent, to two decimals."""
    return fixed(2)(100 * share) + "%"


def optimum_name(has_outputs: Iterable[bool]) -> str:
    """What cost ratios are measured against, given which of their plants have outputs."""
    kinds = set(has_outputs)
    return "LQR" if True not in kinds else "optimum" if False in kinds else "LQG"
