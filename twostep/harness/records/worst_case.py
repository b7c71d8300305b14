"""Whether a job is about the H-infinity norm. Tables give that a column only where one is."""

from collections.abc import Mapping
from typing import Any

HINF_WEIGHTS = ("method.objective.hinf", "method.step_one.objective.hinf")


def is_about_hinf(config: Mapping[str, Any]) -> bool:
    """Whether this config, nested or flat, asks for the norm or minimises it."""
    return (
        _text(config, "hinf") == "true"
        or _text(config, "method._target_") == "twostep.hinf_refined"
        or any(_text(config, key) not in {"", "0", "0.0"} for key in HINF_WEIGHTS)
    )


def _text(config: Any, key: str) -> str:
    if not isinstance(config, Mapping):
        return ""
    if key in config:
        return str(config[key]).lower()
    group, _, rest = key.partition(".")
    return _text(config.get(group), rest)
