"""Choosing the few controllers of a sweep whose heat maps are shown."""

from collections.abc import Iterator

import numpy as np

from twostep.harness.messages import Warn
from twostep.harness.report.designs import Designs, Unavailable
from twostep.harness.report.plots import maps
from twostep.harness.report.plots.canvas import Plot
from twostep.harness.report.published import published
from twostep.harness.report.runs import Runs

_MOST = 4


def gallery(runs: Runs, designs: Designs, note: Warn) -> Iterator[Plot]:
    """Both heat maps for one small problem, or a `note` on why there are none."""
    scored = runs[
        runs.metric("delta_norm").notna() & runs.tags["status"].isin(["solved", "unstable"])
    ]
    problems = sorted(scored.split(runs.problem_keys).items(), key=lambda item: _appeal(item[1]))
    cause = None
    for problem, each in problems:
        try:
            if designs.states(each) > maps.MOST_STATES:
                raise Unavailable(f"the plant has more than {maps.MOST_STATES} states")
            chosen = _spread(each).split(runs.method_keys)
            found = {name: designs.design(one) for name, one in chosen.items()}
        except Unavailable as error:
            cause = cause or str(error)
            continue
        plant = next(iter(found.values()))[0]
        unstable = {name: "" if one.solved.all() else " (unstable)" for name, one in chosen.items()}
        controllers = {name + unstable[name]: design[1] for name, design in found.items()}
        which = f" The problem is {problem}." if problem else ""
        if len(chosen) < len(each):
            which += f" Shown are {len(chosen)} of its {len(each)} controllers."
        state = maps.disturbed_state(plant) + 1
        caption = (
            f"States and inputs after a unit disturbance at state {state}; white is exactly 0."
        )
        yield Plot(
            "response", "Impulse response", caption + which, maps.responses(plant, controllers)
        )
        caption = "The entries of each tap, Rc above Mc; white is exactly 0, and needs no link."
        if max(controller.order for controller in controllers.values()) > 4:
            caption += " The last row has each entry's largest magnitude over the later taps."
        yield Plot("taps", "Sparsity of the taps", caption + which, maps.taps(plant, controllers))
        return
    if cause:
        note(f"There are no heat maps: {cause}.")


def _appeal(runs: Runs) -> tuple[int, int]:
    """The paper's problem first, and then those with the most to compare."""
    return -sum(row is not None for row in published(runs)), -min(int(runs.solved.sum()), _MOST)


def _spread(runs: Runs) -> Runs:
    """A few, evenly from first to last: by cost among methods, and as swept within one."""
    if len(runs) <= _MOST:
        return runs
    index = runs.tags.index
    if runs.labels["method"].nunique() > 1:
        costs = runs.metric("lqr_cost_ratio").sort_values(kind="stable")
        index = costs.index[: max(costs.count(), _MOST)]
        # A reference has the lowest cost, and must not crowd out the best of the rest.
        if runs.off_support[index[0]]:
            return runs[[index[0], *index[np.linspace(1, len(index) - 1, _MOST - 1).astype(int)]]]
    return runs[index[np.linspace(0, len(index) - 1, _MOST).astype(int)]]
