"""What a sweep draws as it runs, for MLflow to keep with its runs."""

from collections.abc import Sequence
from pathlib import Path

from twostep.harness.record import Record
from twostep.harness.report.plots import maps
from twostep.harness.report.plots.canvas import render, theme
from twostep.harness.report.plots.snapshot import snapshot
from twostep.harness.storage import write_bytes, write_text
from twostep.model.controller import Controller
from twostep.model.plant import Plant


def draw_job(plant: Plant, controller: Controller, folder: Path) -> None:
    """`response.png`, for a small plant."""
    if plant.n <= maps.LARGEST:
        write_bytes(folder / "response.png", snapshot(plant, controller))


def draw_sweep(records: Sequence[Record], folder: Path) -> None:
    """`table.csv`, and the report's main figure as `figure.png`."""
    # Here, so that a job's process loads neither pandas nor MLflow.
    from twostep.harness.report import contents
    from twostep.harness.report.designs import stated_size
    from twostep.harness.report.runs import make_runs
    from twostep.harness.report.tables.comparison import comparison
    from twostep.harness.report.tables.csv import csv
    from twostep.harness.tracking.fields import job_params, job_tags

    runs = make_runs(
        [({p.key: p.value for p in job_params(r)}, r.metrics, job_tags(r)) for r in records]
    )
    write_text(folder / "table.csv", csv(comparison(runs)))
    with theme():
        if main := next(contents.plots(runs, stated_size), None):
            write_bytes(folder / "figure.png", render(main.figure, ["png"])["png"])
