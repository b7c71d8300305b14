"""The table that ends a sweep."""

import pytest

from twostep.harness.records.numbers import duration, radius
from twostep.harness.records.table import table

METRICS = {
    "lqr_cost_ratio": 1.033493,
    "optimality_gap": 0.01951,
    "spectral_radius": 0.87902,
    "l1_norm": 1.47785,
    "solve_time_s": 0.82,
}


def test_rows_marks_and_reasons(make_record):
    large = {"lqr_cost_ratio": 1.01, "spectral_radius_bound": 0.9001, "optimality_gap": -1e-9}
    records = [
        make_record(metrics=METRICS),
        make_record("[b]mine", metrics=large, estimated=["lqr_cost_ratio"]),
        make_record("exact", "infeasible", reason="no\x1b[2J way"),
        make_record("exact", "infeasible", reason="no\x1b[2J way"),
    ]
    assert table(records).plain.splitlines() == [
        "method    status      cost/LQR    gap  radius  l1_norm    time",
        "--------------------------------------------------------------",
        "two_step  solved       1.03349  1.95%   0.879    1.478  820 ms",
        "[b]mine   solved      ~1.01000  0.00%  <0.901        -       -",
        "exact     infeasible         -      -       -        -       -",
        "exact     infeasible         -      -       -        -       -",
        "",
        "~ an estimate, < an upper bound",
        "exact and 1 more: no [2J way",
    ]


def test_a_long_reason_wraps_between_words(make_record):
    lines = table([make_record(reason="contained " * 9)], 60).plain.splitlines()
    assert lines[-2:] == ["two_step:" + " contained" * 5, " " + " contained" * 4]


def test_a_narrow_terminal_gets_headings_and_a_pipe_one_line_for_each_job(make_record):
    records = [
        make_record(method, metrics=METRICS, swept={"method": method, "problem": problem})
        for method in ("two_step_low_order", "virtually_local_tuned")
        for problem in ("unstable_sparse_chain", "power_grid_case39")
    ]
    narrow = table(records, 80).plain.splitlines()
    assert max(map(len, narrow)) <= 80
    assert [line.split()[0] for line in narrow[2:] if line] == [
        "problem=unstable_sparse_chain",
        "two_step_low_order",
        "virtually_local_tuned",
        "problem=power_grid_case39",
        "two_step_low_order",
        "virtually_local_tuned",
    ]
    piped = table(records).plain.splitlines()[2:]
    assert [line.split()[:2] for line in piped] == [[r.swept["problem"], r.method] for r in records]


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.00123, "1.2 ms"), (0.9996, "1.00 s"), (12.34, "12.3 s"), (4000, "4000 s")],
)
def test_duration(seconds, text):
    assert duration(seconds) == text


def test_a_stable_radius_never_reads_as_one():
    shown = [radius(value) for value in (0.8506, 0.99984, 0.9999999, 1.0)]
    assert shown == ["0.851", "0.9998", "0.9999999", "1.000"]
