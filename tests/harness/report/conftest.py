from functools import cache

import pytest

from twostep.harness.config.plan import make_plan
from twostep.harness.records.record import Record
from twostep.harness.report.runs import make_runs
from twostep.harness.tracking.fields import job_params


@cache
def _params(overrides):
    rest = {"status": "solved", "job": "", "name": "", "swept": {}, "environment": {}}
    records = [
        Record(
            method=job.method, config=job.config, choices=job.choices, started=0, ended=0, **rest
        )
        for job in make_plan(overrides).jobs
    ]
    return [job_params(record) for record in records]


@pytest.fixture
def planned():
    """The runs that these overrides would make, without metrics."""

    def make(*overrides, metrics=None):
        rows = _params(overrides)
        tags = [{"method": params["method"], "status": "solved"} for params in rows]
        return make_runs([(p, metrics or {}, t) for p, t in zip(rows, tags, strict=True)])

    return make


@pytest.fixture
def invented():
    """Runs from `(method, params, outcome)`, where an outcome is a status or the metrics."""

    def make(*rows):
        def row(method, params, outcome):
            metrics = {} if isinstance(outcome, str) else dict(outcome)
            tags = {"method": method, "status": outcome if isinstance(outcome, str) else "solved"}
            tags |= {key: metrics.pop(key) for key in ("status", "estimated") if key in metrics}
            return {key: str(value) for key, value in params.items()}, metrics, tags

        return make_runs([row(*each) for each in rows])

    return make
