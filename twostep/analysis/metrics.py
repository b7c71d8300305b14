"""The metrics of a controller. Each is declared here once, with how it is shown and compared.

The command line reads the declarations as it starts, so this module does not import NumPy.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, Literal


@dataclass(frozen=True)
class Tolerance:
    """A baseline's value may move by `relative` times its size, or by `absolute` if that is more.

    Attributes:
        worse: the direction that fails.
        searched: replaces `relative` for a method that iterates. It stops on a flat optimum, where
            round-off moves the taps and not the cost. None leaves the metric out.
        if_exact: whether it is compared where Delta = 0, which makes some metrics round-off.
        if_hinf: whether it is compared after a descent on the H-infinity norm, whose minimiser is
            not unique.
    """

    worse: Literal["up", "down", "either"]
    relative: float
    searched: float | None
    absolute: float = 0.0
    if_exact: bool = True
    if_hinf: bool = False


@dataclass(frozen=True)
class Metric:
    """How the harness treats a metric. Records, MLflow and CSV files hold it in any case.

    Attributes:
        title: in a report; by default its name. `latex` replaces it there in LaTeX.
        style: a number of decimals, a format such as `.3g`, or `percent`, `radius`, `upper_bound`
            or `duration`.
        report: which sweeps give it a column in the report: all, those about the H-infinity norm,
            or those of the order. A `wide` column is left out of LaTeX.
        terminal: the position and the heading of its column in the table that ends a sweep.
        tolerance: in the regression check; None leaves it out.
    """

    title: str | None = None
    style: int | str = "z.4g"
    report: Literal["all", "hinf", "order"] | None = None
    terminal: tuple[int, str] | None = None
    tolerance: Tolerance | None = None
    latex: str | None = None
    wide: bool = False


def _metric(*arguments: Any, **options: Any) -> Any:
    """A field of `Evaluation`, from the arguments of `Metric`."""
    return field(default=None, metadata={"metric": Metric(*arguments, **options)})


_COST = Tolerance("up", 1e-4, 1e-3)
_BOUND = Tolerance("either", 1e-6, 1e-6, if_hinf=True)  # one that rises may no longer be a bound
_NORM = Tolerance("up", 5e-3, 0.1)
_RADIUS, _HINF = replace(_NORM, if_exact=False), replace(_NORM, if_hinf=True)
_RESIDUAL = replace(_NORM, absolute=1e-5)


@dataclass(frozen=True)
class Evaluation:
    """The verdict on a controller and its metrics. A metric without a value is None.

    Attributes:
        status: `solved`; `unstable`; or `failed`, when an exact design has a residual or stability
            could not be decided. `reason` says more.
        estimated: the names of the metrics that are estimates, not exact values.
        extra: the numbers that the method reported about its own search.
        input_rms: the RMS of each input under the plant's noise, wherever there is a cost.
    """

    status: Literal["solved", "unstable", "failed"]
    reason: str | None = None
    estimated: tuple[str, ...] = ()
    extra: Mapping[str, float] = field(default_factory=dict)

    lqr_cost: float | None = _metric(tolerance=_COST)
    lqr_cost_ratio: float | None = _metric("cost / LQR", 5, "all", (1, "cost/LQR"), _COST)
    lqr_cost_error: float | None = _metric()
    lqr_cost_ratio_error: float | None = _metric()
    lqr_lower_bound_ratio: float | None = _metric(
        "lower bound", 5, "all", tolerance=_BOUND, latex="bound"
    )
    optimality_gap: float | None = _metric("gap", "percent", "all", (2, "gap"))

    spectral_radius: float | None = _metric(
        "spectral radius", "radius", "all", (6, "radius"), _RADIUS, latex="radius"
    )
    spectral_radius_bound: float | None = _metric(
        "spectral radius bound", "upper_bound", tolerance=_RADIUS
    )
    certificate_iterations: int | None = _metric()

    l1_norm: float | None = _metric(
        "L1 norm", 3, "all", (7, "l1_norm"), _NORM, latex=r"$\mathcal{L}_1$ norm"
    )
    l1_induced: float | None = _metric("induced norm", 3, "all", tolerance=_NORM, wide=True)
    delta_norm: float | None = _metric("‖Δ‖", "#.3g", "all", tolerance=_RESIDUAL, wide=True)
    objective: float | None = _metric(tolerance=Tolerance("up", 1e-5, 1e-3, 1e-6, if_hinf=True))
    cl_diff_x: float | None = _metric(
        "Φx diff.", "percent", "order", tolerance=_RESIDUAL, latex=r"$\Phi_x$ diff."
    )
    cl_diff_u: float | None = _metric(
        "Φu diff.", "percent", "order", tolerance=_RESIDUAL, latex=r"$\Phi_u$ diff."
    )
    truncation_error: float | None = _metric(tolerance=Tolerance("up", 1e-3, 1e-3, 1e-5))

    nonzeros: int | None = _metric(tolerance=Tolerance("up", 0.1, None, if_exact=False))
    links: int | None = _metric()
    hops_needed: float | None = _metric()
    speed_needed: float | None = _metric()
    active_inputs: int | None = _metric()
    on_support: bool | None = _metric(tolerance=Tolerance("down", 0, 0, if_hinf=True))

    lqr_lower_bound: float | None = _metric()
    outputs: int | None = _metric()

    hinf_norm: float | None = _metric("H∞ norm", tolerance=_HINF)
    hinf_ratio: float | None = _metric(
        "H∞ / optimum", 4, "hinf", (5, "hinf_ratio"), _HINF, latex=r"$\mathcal{H}_\infty$ ratio"
    )
    hinf_norm_continuous: float | None = _metric(
        "continuous H∞ norm", "#.5g", "hinf", latex=r"continuous $\mathcal{H}_\infty$ norm"
    )

    stability_margin: float | None = _metric(
        "margin", "percent", "all", (9, "margin"), Tolerance("down", 5e-3, 0.1), wide=True
    )

    max_input_rms: float | None = _metric("largest input RMS", "#.4g", "all", wide=True)
    input_rms: tuple[float, ...] | None = field(default=None, repr=False)

    def metrics(self) -> dict[str, float]:
        """The metrics that have a finite value, by name."""
        own = {f.name: getattr(self, f.name) for f in fields(self)}
        return {
            name: int(value) if isinstance(value, int) else float(value)
            for name, value in {**self.extra, **own}.items()
            if isinstance(value, Real) and math.isfinite(value)
        }


METRICS: dict[str, Metric] = {
    **{each.name: each.metadata["metric"] for each in fields(Evaluation) if each.metadata},
    # A run adds these to those of `evaluate`.
    "stressed_cost_ratio": Metric("stressed cost / LQR", 5, terminal=(3, "stressed")),
    "stressed_stable_share": Metric(style=".0%", terminal=(4, "stable")),
    "critical_loss": Metric("critical loss", "percent", terminal=(8, "critical loss")),
    "solve_time_s": Metric("solve time", "duration", "all", (100, "time"), latex="time"),
}
