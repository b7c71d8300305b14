"""Methods against one another over many problems. A run that is not solved always counts."""

import math

import numpy as np
import pandas as pd

from twostep.harness.report import stress
from twostep.harness.report.runs import Runs, number

SHIFT_S = 0.1  # differences between times well below this hardly count
TIE = 1e-4  # a cost within this share of the best is as good
NEAR = 1e-3  # a gap up to this counts as reaching the bound


def is_suite(runs: Runs) -> bool:
    """Whether several methods meet on several problems, which differ in more than size."""
    sides = (runs.problem_keys, runs.method_keys)
    if runs.is_scaling or traded_weight(runs):
        return False
    return min(runs.names(keys).nunique() for keys in sides) > 1


def traded_weight(runs: Runs) -> str | None:
    """The swept key that trades the cost for the H-infinity norm. The cost then ranks nothing."""
    return next((key for key in runs.keys if key.endswith((".h2_weight", ".objective.hinf"))), None)


def grid(runs: Runs, values: pd.Series) -> pd.DataFrame:
    """`values` with a row for each method and a column for each problem; NaN where not run."""
    methods, problems = runs.names(runs.method_keys), runs.names(runs.problem_keys)
    cells = values.groupby([methods, problems]).last().unstack()
    return cells.reindex(index=methods.unique(), columns=problems.unique())


def references(runs: Runs) -> list[str]:
    """The methods that ignore the constraint somewhere, and so are not ranked."""
    return list(runs.names(runs.method_keys)[runs.off_support].unique())


def ratios_to_best(runs: Runs, metric: str) -> pd.DataFrame:
    """Dolan and Moré's performance ratios of the ranked methods; infinite where not solved."""
    values = grid(runs, runs.metric(metric).where(runs.solved)).drop(references(runs))
    best = values.min()
    return (values / best).mask(values == best, 1.0).fillna(math.inf)


def leaderboard(runs: Runs) -> pd.DataFrame:
    """A row for each method: by share solved, then by mean gap, with the references last."""
    status = grid(runs, runs.tags["status"]).fillna("not run")
    solved = status == "solved"
    gaps = grid(runs, runs.metric("optimality_gap").where(runs.solved))
    estimates = grid(runs, runs.estimated("optimality_gap").astype(float))
    board = pd.DataFrame(
        {
            "reference": status.index.isin(references(runs)),
            "solved": solved.sum(axis=1),
            "problems": status.shape[1],
            "share_solved": solved.mean(axis=1),
            "near_bound": (gaps <= NEAR).sum(axis=1),
            "share_near_bound": (gaps <= NEAR).mean(axis=1),
            "lowest_cost": (ratios_to_best(runs, "lqr_cost_ratio") <= 1 + TIE).sum(axis=1),
            "gaps": gaps.count(axis=1),
            "mean_gap": gaps.mean(axis=1),
            "median_gap": gaps.median(axis=1),
            "worst_gap": gaps.max(axis=1),
            "gap_estimated": estimates.max(axis=1) == 1,
            "shifted_geometric_mean_time_s": _mean_time(runs, solved),
            "not_solved": status.apply(_not_solved, axis=1),
        },
        status.index,
    )
    if stress.is_stressed(runs):
        board = board.join(_under_stress(runs))
    if (margins := runs.metric("stability_margin").where(runs.solved)).notna().any():
        board["median_stability_margin"] = grid(runs, margins).median(axis=1)
    order = ["reference", "solved", "mean_gap"]
    return board.sort_values(order, ascending=[True, False, True], kind="stable")


def stressed_costs(runs: Runs) -> pd.Series:
    """The cost ratios under the runs' stress: infinite where a loop diverges under it."""
    costs = runs.metric(stress.COST).mask(runs.metric(stress.SHARE) < 1, math.inf)
    return costs.where(runs.solved & stress.like_the_first(runs))


def _under_stress(runs: Runs) -> pd.DataFrame:
    costs = grid(runs, stressed_costs(runs))
    best = costs.drop(references(runs)).min()
    is_best = (costs <= best * (1 + TIE)) & (costs < math.inf)
    return pd.DataFrame(
        {
            "stressed": costs.count(axis=1),
            "stressed_stable": (costs < math.inf).sum(axis=1),
            "stressed_lowest_cost": is_best.drop(references(runs)).sum(axis=1),
            "stressed_median_cost_ratio": costs.median(axis=1),
        }
    )


def ranked(runs: Runs) -> pd.Index:
    """The methods that obey the constraint, in the order of the leaderboard."""
    return leaderboard(runs).index.drop(references(runs))


def _mean_time(runs: Runs, solved: pd.DataFrame) -> pd.Series:
    """Giving up early must not pay, so it is charged the longest time of any run on the problem.

    A method has no mean if it solved a problem without being timed, as when taps are read.
    """
    limit = runs.param("timeout_s").map(number).where(runs.tags["status"] == "timeout")
    times = grid(runs, runs.metric("solve_time_s").fillna(limit))
    charged = times.where(solved).fillna(times.max())
    mean = np.exp(np.log(charged + SHIFT_S).mean(axis=1)) - SHIFT_S
    return mean.mask((solved & times.isna()).any(axis=1))


def _not_solved(statuses: pd.Series) -> str:
    counts = statuses[statuses != "solved"].value_counts()
    return ", ".join(f"{times} {status}" for status, times in counts.sort_index().items())
