"""The differences between a sweep and its baseline."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from twostep.harness.records.record import FAULTS
from twostep.harness.regression.baseline import Baseline, Case
from twostep.harness.regression.rules import RULES

Verdict = Literal["worse", "changed", "missing", "failed", "better", "new"]


@dataclass(frozen=True)
class Difference:
    """`what` is a metric or `status`. `tolerance` is in the metric's own units."""

    case: str
    what: str
    old: float | str | None
    new: float | str | None
    tolerance: float | None
    verdict: Verdict

    @property
    def fails(self) -> bool:
        """An improvement and a new case are only reported."""
        return self.verdict not in {"better", "new"}


def compare(baseline: Baseline, cases: Mapping[str, Case]) -> dict[str, list[Difference]]:
    """The differences of every case of either side, by name. Most lists are empty."""
    found = {}
    for name, new in cases.items():
        if name in baseline.cases:
            found[name] = list(_differences(name, baseline.cases[name], new, baseline.tolerances))
        else:
            verdict: Verdict = "failed" if new.status in FAULTS else "new"
            found[name] = [Difference(name, "status", None, new.status, None, verdict)]
    for name, old in baseline.cases.items():
        found.setdefault(name, [Difference(name, "status", old.status, None, None, "missing")])
    return found


def _differences(name: str, old: Case, new: Case, own: Mapping[str, float]) -> Iterator[Difference]:
    if old.status != new.status:
        yield Difference(name, "status", old.status, new.status, None, "changed")
        return
    for metric, before in old.metrics.items():
        after = new.metrics.get(metric)
        # The baseline says whether it is a search: a method must not loosen its own check.
        tolerance = _tolerance(metric, old, own)
        if after is None:
            yield Difference(name, metric, before, None, tolerance, "missing")
        elif abs(after - before) > tolerance:
            yield Difference(name, metric, before, after, tolerance, _way(metric, after > before))


def _tolerance(metric: str, case: Case, own: Mapping[str, float]) -> float:
    size = abs(case.metrics[metric])
    if metric not in RULES:
        return own[metric] * size
    rule = RULES[metric]
    usual = rule.searched if case.search and rule.searched is not None else rule.relative
    return max(own.get(metric, usual) * size, rule.absolute)


def _way(metric: str, rose: bool) -> Verdict:
    if metric not in RULES or RULES[metric].worse == "either":
        return "changed"
    return "worse" if rose == (RULES[metric].worse == "up") else "better"
