"""Which metrics are compared, which way is worse, and by how much a value may move."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Rule:
    """A value may move by `relative` times its old size, or by `absolute` if that is more.

    Attributes:
        worse: the way that fails.
        searched: takes the place of `relative` for a method that iterates. It stops on a flat
            optimum, at a point that round-off picks: the cost is settled there and the taps are
            not. None leaves the metric out.
    """

    worse: Literal["up", "down", "either"]
    relative: float
    searched: float | None
    absolute: float = 0.0


RULES = {
    "lqr_cost_ratio": Rule("up", 1e-4, 1e-3),
    "lqr_cost": Rule("up", 1e-4, 1e-3),
    # A bound that rises may have stopped being one.
    "lqr_lower_bound_ratio": Rule("either", 1e-6, 1e-6),
    "objective": Rule("up", 1e-5, 1e-3, 1e-6),
    "hinf_norm": Rule("up", 5e-3, 0.1),
    "hinf_ratio": Rule("up", 5e-3, 0.1),
    "spectral_radius": Rule("up", 5e-3, 0.1),
    "spectral_radius_bound": Rule("up", 5e-3, 0.1),
    "l1_norm": Rule("up", 5e-3, 0.1),
    "l1_induced": Rule("up", 5e-3, 0.1),
    "delta_norm": Rule("up", 5e-3, 0.1, 1e-5),
    "cl_diff_x": Rule("up", 5e-3, 0.1, 1e-5),
    "cl_diff_u": Rule("up", 5e-3, 0.1, 1e-5),
    "truncation_error": Rule("up", 1e-3, 1e-3, 1e-5),
    "nonzeros": Rule("up", 0.1, None),
    "on_support": Rule("down", 0, 0),
}
# With Delta = 0 these are round-off, or count it.
ROUND_OFF_IF_EXACT = ("spectral_radius", "spectral_radius_bound", "nonzeros")
# Many controllers share the least H-infinity norm, so a descent on it settles only these.
SETTLED_BY_HINF = ("objective", "hinf_norm", "hinf_ratio", "lqr_lower_bound_ratio", "on_support")
