"""The table with a row for each method of a suite."""

import math
from collections.abc import Callable

import pandas as pd

from twostep.harness.records.numbers import ESTIMATE, duration
from twostep.harness.report import ranking
from twostep.harness.report.quantities import percent
from twostep.harness.report.runs import Runs
from twostep.harness.report.tables.model import MISSING, Cell, Column, Table


def leaderboard(runs: Runs) -> Table:
    """The rows of `ranking.leaderboard`, with notes on what each average counts."""
    board = ranking.leaderboard(runs)
    ranked, problems = int((~board["reference"]).sum()), board["problems"].iloc[0]
    ranks = [Cell(str(row + 1) if row < ranked else "ref.", row + 1) for row in range(len(board))]
    solved = [Cell(f"{each}/{problems} ({each / problems:.0%})", each) for each in board["solved"]]
    marks = board["gap_estimated"].map({True: ESTIMATE, False: ""})
    without_gap = (board["solved"] - board["gaps"]).mask(board["reference"], 0)
    left_out = [
        ", ".join(filter(None, [text, f"{times} solved without a gap" if times else ""]))
        for text, times in zip(board["not_solved"], without_gap, strict=True)
    ]
    columns = [
        Column("rank", ranks, numeric=True),
        Column("method", [Cell(name) for name in board.index]),
        Column("solved", solved, numeric=True),
        _numbers("lowest cost", board["lowest_cost"], "{:.0f}".format),
        *(
            _numbers(f"{kind} gap", board[f"{kind}_gap"], percent, marks)
            for kind in ("mean", "median", "worst")
        ),
        _numbers("time", board["shifted_geometric_mean_time_s"], duration),
        Column("not in the gaps", [Cell(text or MISSING) for text in left_out]),
    ]
    notes = [
        "Ranked by the share solved, then by the mean gap to the lower bound.",
        "Gaps are over the problems that a method solved, so they flatter one that solved few.",
        f"Lowest cost: the problems on which it is within {ranking.TIE:.2%} of the best method.",
        f"Time: the geometric mean, shifted by {ranking.SHIFT_S:g} s, over all problems. "
        "One that is not solved is charged the longest time of any run on it.",
    ]
    if ranked < len(board):
        notes.append("Ref.: ignores the constraint, so it is not ranked.")
    if marks.any():
        notes.append(f"{ESTIMATE} Includes estimates.")
    return Table(
        "leaderboard",
        "Leaderboard",
        [column for column in columns if any(cell.text != MISSING for cell in column.cells)],
        notes,
        board.rename_axis("method").reset_index(),
        frozenset({ranked} - {0}),
    )


def _numbers(
    title: str, values: pd.Series, write: Callable[[float], str], marks: pd.Series | None = None
) -> Column:
    prefixes = [""] * len(values) if marks is None else list(marks)
    cells = [
        Cell(MISSING) if math.isnan(value) else Cell(prefix + write(value), value)
        for value, prefix in zip(values, prefixes, strict=True)
    ]
    return Column(title, cells, numeric=True)
