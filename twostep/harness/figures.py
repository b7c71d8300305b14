"""Where a sweep draws, when `plots` is on. Every file in a folder becomes its run's artifact.

`report/artifacts.py` does the drawing, with two functions of the same names.
"""

import importlib.util
from collections.abc import Sequence
from pathlib import Path

from twostep.harness.record import Record
from twostep.model.controller import Controller
from twostep.model.plant import Plant

_DRAWINGS = "twostep.harness.report.artifacts"


def draw_job(plant: Plant, controller: Controller, folder: Path) -> None:
    """Called in the job's process, off the clock, once the controller is scored."""
    if _available():
        importlib.import_module(_DRAWINGS).draw_job(plant, controller, folder)


def draw_sweep(records: Sequence[Record], folder: Path) -> None:
    """Called once at the end of a sweep, before its parent run is closed."""
    if _available():
        importlib.import_module(_DRAWINGS).draw_sweep(records, folder)


def _available() -> bool:
    return (Path(__file__).parent / "report" / "artifacts.py").exists()
