"""Times as ratios to a calibration workload, which carry over between machines as seconds don't."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twostep.errors import InputError, TwostepError
from twostep.harness.regression import document

CALIBRATION = "calibration_s"  # where bench/conftest.py leaves it in a benchmark's extra_info


@dataclass(frozen=True)
class Timing:
    """`ratio` is `seconds` over the calibration's, and `figures` are the benchmark's own."""

    seconds: float
    ratio: float
    figures: Mapping[str, Any]


def read_timings(path: Path) -> dict[str, Timing]:
    """The medians in a file of `pytest --benchmark-json`, by file and test."""
    contents = path.read_bytes() if path.exists() else b""
    timings = {}
    for each in json.loads(contents)["benchmarks"] if contents else []:
        name = each["fullname"].partition("::")[0].rpartition("/")[2] + "::" + each["name"]
        figures, seconds = dict(each["extra_info"]), each["stats"]["median"]
        if CALIBRATION not in figures:
            raise TwostepError(f"{name} has no calibration; benchmarks belong in bench/")
        timings[name] = Timing(seconds, seconds / figures.pop(CALIBRATION), figures)
    return timings


def read_ratios(path: Path) -> dict[str, float]:
    """The accepted ratio of each benchmark."""
    return document.read(path, _ratios)


def write_ratios(ratios: Mapping[str, float], path: Path) -> None:
    """To three digits, which is more than a time is good for."""
    document.write(
        path, {"ratios": {name: float(f"{ratios[name]:.3g}") for name in sorted(ratios)}}
    )


def _ratios(contents: Any) -> dict[str, float]:
    found = document.entries(contents, "the file", ["format", "ratios"], [])
    ratios = document.json_object(found["ratios"], "ratios")
    for name, value in ratios.items():
        if document.finite(value, name) <= 0:
            raise InputError(f"{name} must be positive, got {value!r}")
    return ratios
