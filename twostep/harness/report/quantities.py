"""What each metric is called in a report, and how its values are written."""

from collections.abc import Callable
from dataclasses import dataclass

from twostep.harness.records import numbers
from twostep.harness.records.numbers import bound_above, duration, fixed, radius


@dataclass(frozen=True)
class Quantity:
    """`title` is plain text, and `latex` takes its place there if it needs mathematics or room."""

    title: str
    write: Callable[[float], str]
    latex: str | None = None


def percent(share: float) -> str:
    """To two decimals, unless it is huge."""
    return f"{share:,.0%}" if 10 <= share < 1e4 else numbers.percent(share)


def _general(value: float) -> str:
    return f"{value:z.4g}"


_QUANTITIES = {
    "lqr_cost_ratio": Quantity("cost / LQR", fixed(5)),
    "lqr_lower_bound_ratio": Quantity("lower bound", fixed(5), "bound"),
    "optimality_gap": Quantity("gap", percent),
    "hinf_norm": Quantity("H∞ norm", _general, r"$\mathcal{H}_\infty$ norm"),
    "hinf_ratio": Quantity("H∞ / optimum", fixed(4), r"$\mathcal{H}_\infty$ ratio"),
    "spectral_radius": Quantity("spectral radius", radius, "radius"),
    "spectral_radius_bound": Quantity("spectral radius bound", bound_above),
    "l1_norm": Quantity("L1 norm", fixed(3), r"$\mathcal{L}_1$ norm"),
    "l1_induced": Quantity("induced norm", fixed(3)),
    "delta_norm": Quantity("‖Δ‖", lambda value: f"{value:#.3g}", r"$\|\Delta\|$"),
    "cl_diff_x": Quantity("Φx diff.", percent, r"$\Phi_x$ diff."),
    "cl_diff_u": Quantity("Φu diff.", percent, r"$\Phi_u$ diff."),
    "stressed_cost_ratio": Quantity("stressed cost / LQR", fixed(5)),
    "solve_time_s": Quantity("solve time", duration, "time"),
}


def quantity(metric: str) -> Quantity:
    """Any other metric, a user's own too, goes by its name."""
    return _QUANTITIES.get(metric, Quantity(metric, _general))
