"""A metric is declared in one place, from which every table takes it."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from twostep import Evaluation
from twostep.analysis.metrics import METRICS, Metric
from twostep.harness.records.comparison import old_against_new
from twostep.harness.records.numbers import written
from twostep.harness.records.table import table
from twostep.harness.report.runs import recorded_runs
from twostep.harness.report.tables.comparison import comparison
from twostep.harness.tracking.view import sweep_view


def test_one_declaration_gives_a_metric_its_columns(make_record, monkeypatch):
    declared = Metric("stability margin", "percent", "all", (8, "margin"))
    monkeypatch.setitem(METRICS, "margin", declared)
    record = make_record(metrics={"l1_norm": 2, "margin": 0.168, "solve_time_s": 1})
    titles, _, row = table([record]).plain.splitlines()
    assert (titles.split()[2:], row.split()[3]) == (["l1_norm", "margin", "time"], "16.80%")
    columns = comparison(recorded_runs([record])).columns
    assert [(each.title, each.cells[0].text) for each in columns[-2:]] == [
        ("stability margin", "16.80%"),
        ("solve time", "1.00 s"),
    ]
    assert "metrics.`margin`" in sweep_view("parent", [], [])[1]
    assert any(line.plain.startswith("margin") for line in old_against_new(record, record))


def test_every_metric_is_declared_and_is_in_the_manual():
    numbers = [each.name for each in fields(Evaluation)][4:-1]
    assert list(METRICS)[: len(numbers)] == numbers
    pages = (Path(__file__).parents[3] / "docs").glob("*.md")
    named = {name for page in pages for name in re.findall(r"`(\w+)`", page.read_text("utf-8"))}
    assert set(METRICS) - named == set()


@pytest.mark.parametrize("metric", [*METRICS, "a_users_own"])
def test_every_style_writes_the_number(metric):
    assert re.fullmatch(r"0\.250*|25(\.00)?%|250 ms", written(metric, 0.25))
