"""How a metric is written and where it is shown, alike in the terminal and in a report."""

import math
from collections.abc import Callable, Iterable, Mapping

from twostep.analysis.metrics import METRICS, Metric
from twostep.harness.messages import as_typed, flatten

ESTIMATE, BOUND = "~", "<"  # in front of a value that is an estimate or an upper bound
HINF_WEIGHTS = ("method.objective.hinf", "method.step_one.objective.hinf")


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


def upper_bound(value: float) -> str:
    """Three decimals, rounded up so that an upper bound stays one."""
    return fixed(3)(math.ceil(value * 1000) / 1000)


def percent(share: float) -> str:
    """A share in percent, to two decimals unless it is huge."""
    return f"{share:,.0%}" if 10 <= share < 1e4 else fixed(2)(100 * share) + "%"


def written(metric: str, value: float) -> str:
    """The value in its metric's style."""
    style = METRICS.get(metric, Metric()).style
    if isinstance(style, int):
        return fixed(style)(value)
    named = {each.__name__: each for each in (percent, radius, upper_bound, duration)}
    return named[style](value) if style in named else format(value, style)


def title_of(metric: str) -> str:
    """What a report calls the metric. One of a user's own goes by its name."""
    return METRICS.get(metric, Metric()).title or metric


def terminal_metrics() -> dict[str, str]:
    """The headings of the table that ends a sweep, by their metrics, from left to right."""
    columns = sorted((each.terminal, name) for name, each in METRICS.items() if each.terminal)
    return {name: heading for (_, heading), name in columns}


def main_metrics() -> list[str]:
    """Those of `terminal_metrics` that any sweep has."""
    shown = {name: METRICS[name] for name in terminal_metrics()}
    return [name for name, each in shown.items() if each.report == "all" and not each.wide]


def is_about_hinf(config: Mapping[str, object]) -> bool:
    """Whether this config, nested or flat, asks for the H-infinity norm or minimises it."""
    texts = {key: as_typed(value) for key, value in flatten(config).items()}
    return (
        texts.get("hinf", "").lower() == "true"
        or texts.get("method._target_") == "twostep.hinf_refined"
        or any(texts.get(key, "") not in {"", "0", "0.0"} for key in HINF_WEIGHTS)
    )


def optimum_name(has_outputs: Iterable[bool]) -> str:
    """What cost ratios are measured against, given which of their plants have outputs."""
    kinds = set(has_outputs)
    return "LQR" if True not in kinds else "optimum" if False in kinds else "LQG"
