"""The tables of a suite: a row for each method, and a row for each problem."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from twostep.harness.records.numbers import ESTIMATE, duration, fixed, percent
from twostep.harness.report import ranking, stress
from twostep.harness.report.runs import INPUTS, OPEN_LOOP_RADIUS, STATES, Runs
from twostep.harness.report.tables.model import (
    MISSING,
    OTHER_MACHINE,
    OTHER_MACHINE_NOTE,
    Cell,
    Column,
    Table,
    block_starts,
    non_empty,
)

_NEAR = f"within {ranking.NEAR:.1%}"
_BOUND, _GAP = "lqr_lower_bound_ratio", "optimality_gap"
_LIMITS = ("hops", "speed", "delay")
# For each column of the data: its title, and how it is written if it is a number.
_PROBLEM_COLUMNS = {
    "problem": ("problem", None),
    "family": ("family", None),
    STATES: ("states", "{:.0f}".format),
    INPUTS: ("inputs", "{:.0f}".format),
    "feedback": ("feedback", None),
    **{limit: (limit, None) for limit in _LIMITS},
    OPEN_LOOP_RADIUS: ("radius of A", fixed(3)),
    _BOUND: ("bound", fixed(5)),
    "best_method": ("best method", None),
    _GAP: ("gap", percent),
}


def leaderboard(runs: Runs) -> Table:
    """The rows of `ranking.leaderboard`, with notes on what each average counts."""
    board = ranking.leaderboard(runs)
    ranked, problems = int((~board["reference"]).sum()), board["problems"].iloc[0]
    ranks = [Cell(str(row + 1) if row < ranked else "ref.", row + 1) for row in range(len(board))]
    times = board["shifted_geometric_mean_time_s"]
    elsewhere = board.index.isin(runs.names(runs.method_keys)[runs.published])
    marks = board["gap_estimated"].map({True: ESTIMATE, False: ""})
    without_gap = (board["solved"] - board["gaps"]).mask(board["reference"], 0)
    left_out = [
        ", ".join(filter(None, [text, f"{number} solved without a gap" if number else ""]))
        for text, number in zip(board["not_solved"], without_gap, strict=True)
    ]
    columns = [
        Column("rank", ranks, numeric=True),
        Column("method", [Cell(name) for name in board.index]),
        _shares("solved", board["solved"], problems),
        _shares(_NEAR, board["near_bound"].mask(board["reference"]), problems),
        *_by_feedback(runs, board),
        _numbers("lowest cost", board["lowest_cost"], "{:.0f}".format),
        *(
            _numbers(f"{kind} gap", board[f"{kind}_gap"], percent, marks)
            for kind in ("mean", "median", "worst")
        ),
        *_robustness(runs, board),
        _numbers("time", times, duration, pd.Series(np.where(elsewhere, OTHER_MACHINE, ""))),
        Column("not in the gaps", [Cell(text or MISSING) for text in left_out]),
    ]
    notes = [
        "Ranked by the share solved, then by the mean gap to the lower bound.",
        f"{_NEAR.capitalize()}: the problems on which its cost is that close to the bound.",
        "Gaps are over the problems that a method solved, so they flatter one that solved few.",
        f"Lowest cost: the problems on which it is within {ranking.TIE:.2%} of the best method.",
        f"Time: the geometric mean, shifted by {ranking.SHIFT_S:g} s, over all problems. "
        "One that is not solved is charged the longest time of any run on it.",
    ]
    if "stressed" in board:
        notes.append(
            f"At {stress.in_words(runs)}: the median of the cost over the centralized optimum, on "
            "the problems that it solved and was stressed on; of those, the ones that stay stable "
            "in mean square; and the ones on which it is the cheapest."
        )
    if "median_stability_margin" in board:
        notes.append(
            "Margin: the median share by which every entry of A and B may provably be off."
        )
    if elsewhere.any():
        notes.append(f"{OTHER_MACHINE} {OTHER_MACHINE_NOTE}")
    if times.isna().any() and times.notna().any():
        notes.append("A method has no time if its controllers were designed outside the run.")
    if ranked < len(board):
        notes.append("Ref.: ignores the constraint, so it is not ranked.")
    if marks.any():
        notes.append(f"{ESTIMATE} Includes estimates.")
    data, breaks = board.rename_axis("method").reset_index(), frozenset({ranked} - {0})
    return Table("leaderboard", "Leaderboard", non_empty(columns), notes, data, breaks)


def _robustness(runs: Runs, board: pd.DataFrame) -> list[Column]:
    """The columns of the stress and of the margin, for runs that have them."""
    columns = []
    if "stressed" in board:
        tried = board[board["stressed"] > 0].reindex(board.index)
        stable = [
            Cell(f"{count:.0f}/{of:.0f}", count) if of > 0 else Cell(MISSING)
            for count, of in zip(tried["stressed_stable"], tried["stressed"], strict=True)
        ]
        cost = _numbers(
            f"cost at {stress.in_words(runs)}", tried["stressed_median_cost_ratio"], _stressed
        )
        lowest = _numbers("lowest there", tried["stressed_lowest_cost"], "{:.0f}".format)
        columns += [
            cost,
            Column("stable there", stable, numeric=True, wide=True),
            replace(lowest, wide=True),
        ]
    if "median_stability_margin" in board:
        columns.append(_numbers("margin", board["median_stability_margin"], percent))
    return columns


def _stressed(ratio: float) -> str:
    return fixed(4)(ratio) if ratio < math.inf else "diverges"


def _shares(title: str, counts: pd.Series, problems: int) -> Column:
    return _numbers(title, counts, lambda n: f"{n:.0f}/{problems} ({n / problems:.0%})")


def _by_feedback(runs: Runs, board: pd.DataFrame) -> list[Column]:
    """How often the bound is reached with each kind of feedback, if the problems have both."""
    problems = runs.names(runs.problem_keys)
    has_outputs = runs.output_feedback.groupby(problems).any()
    if has_outputs.nunique() < 2:
        return []
    gaps = ranking.grid(runs, runs.metric("optimality_gap").where(runs.solved))
    statuses = ranking.grid(runs, runs.tags["status"])
    columns = []
    for feedback, kind in ("state", ~has_outputs), ("output", has_outputs):
        names, cells = kind.index[kind], []
        for method, is_reference in board["reference"].items():
            near = int((gaps.loc[method, names] <= ranking.NEAR).sum())
            if is_reference:
                cells.append(Cell(MISSING))
            elif (statuses.loc[method, names] == "skipped").all():
                cells.append(Cell("skipped", kind="skipped"))
            else:
                cells.append(Cell(f"{near}/{len(names)}", near))
        columns.append(Column(f"{ranking.NEAR:.1%}, {feedback}", cells, numeric=True, wide=True))
    return columns


def _numbers(
    title: str, values: pd.Series, write: Callable[[float], str], marks: pd.Series | None = None
) -> Column:
    prefixes = [""] * len(values) if marks is None else list(marks)
    cells = [Cell.of(value, write, mark) for value, mark in zip(values, prefixes, strict=True)]
    return Column(title, cells, numeric=True)


def has_named_problems(runs: Runs) -> bool:
    """Whether the sweep is over the group `problem`, whose names hide what each problem is."""
    return "problem" in runs.problem_keys


def problems(runs: Runs) -> Table:
    """What each problem is, its bound, and the method that came closest to it."""
    leaders = ranking.ranked(runs)
    rows = [
        _problem_row(name, each, leaders) for name, each in runs.split(runs.problem_keys).items()
    ]
    data = pd.DataFrame(rows)
    columns = [_problem_column(data, key) for key in _PROBLEM_COLUMNS]
    notes = [
        "Bound: no controller that obeys the constraint costs less, over the centralized optimum.",
        "Best method: that of the lowest cost, with its gap to the bound. "
        f"+2 means that two more are within {ranking.TIE:.2%} of it.",
    ]
    if (data["estimated"] != "").any():
        notes.append(f"{ESTIMATE} An estimate.")
    breaks = block_starts(list(data["family"]))
    return Table("problems", "Problems", non_empty(columns), notes, data, breaks)


def _problem_row(name: str, runs: Runs, leaders: pd.Index) -> dict[str, str | float]:
    """Of equal costs, that of the method which leads the leaderboard counts as the lowest."""
    methods = runs.names(runs.method_keys)
    ranked = methods[runs.solved & methods.isin(leaders)].map(leaders.get_loc).sort_values()
    costs = runs.metric("lqr_cost_ratio")[ranked.index].dropna()
    best = runs[[costs.idxmin()] if len(costs) else []]
    estimated = {_BOUND: runs.estimated(_BOUND).any(), _GAP: best.estimated(_GAP).any()}
    keys = ["plant", *(f"constraint.{limit}" for limit in _LIMITS)]
    given = runs.labelled_by(keys).labels.iloc[0]
    return {
        "problem": name,
        "family": given["plant"],
        **{fact: runs.metric(fact).max() for fact in (STATES, INPUTS, OPEN_LOOP_RADIUS)},
        "feedback": "output" if runs.output_feedback.any() else "state",
        **{limit: given[f"constraint.{limit}"].replace("null", "any") for limit in _LIMITS},
        _BOUND: runs.metric(_BOUND).max(),
        "best_method": "".join(methods[best.tags.index]),
        "tied": max(int((costs <= costs.min() * (1 + ranking.TIE)).sum()) - 1, 0),
        _GAP: best.metric(_GAP).max(),
        "estimated": ",".join(metric for metric in estimated if estimated[metric]),
    }


def _problem_column(data: pd.DataFrame, key: str) -> Column:
    title, write = _PROBLEM_COLUMNS[key]
    cells = []
    for value, tied, estimated in zip(data[key], data["tied"], data["estimated"], strict=True):
        if write is None:
            more = f" +{tied}" if tied and key == "best_method" else ""
            cells.append(Cell(value + more or MISSING))
        else:
            cells.append(Cell.of(value, write, ESTIMATE if key in estimated.split(",") else ""))
    return Column(title, cells, numeric=write is not None or key in _LIMITS, wide=key == "family")
