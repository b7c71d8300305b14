"""What several figures draw alike: points, the runs that have no point, and their legend."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from twostep.harness.report.plots.style import GREY, LETTERS, Style
from twostep.harness.report.runs import Runs

BOUND_LINE: Mapping[str, Any] = {"color": GREY, "lw": 0.9, "ls": (0, (4, 1.5)), "zorder": 1.5}


def points(axes: Axes, x: pd.Series, y: pd.Series, style: Style, inexact: pd.Series) -> None:
    """Estimates and bounds are hollow."""
    for hollow in (False, True):
        if (chosen := (inexact == hollow) & x.notna() & y.notna()).any():
            axes.plot(x[chosen], y[chosen], **style.point(hollow), zorder=3)


def method_entries(styles: Mapping[str, Style], lines: bool = True) -> dict[str, Artist]:
    """The legend's entry for each series."""
    return {
        name: Line2D([], [], **style.point() | (style.line() if lines else {}))
        for name, style in styles.items()
    }


def bound_entry(bounds: pd.Series) -> dict[str, Artist]:
    """The legend's entry for the lower bound, if there is one."""
    return {"lower bound": Line2D([], [], **BOUND_LINE)} if bounds.notna().any() else {}


def inexact_entry(inexact: bool) -> dict[str, Artist]:
    """The legend's entry for hollow markers, if there are any."""
    return {"estimate or bound": Line2D([], [], **Style(GREY, "o").point(True))} if inexact else {}


def status_entries(runs: Runs) -> dict[str, Artist]:
    """The legend's entry for each letter that stands for a status."""
    return {
        status: Line2D([], [], ls="none", marker=rf"$\mathrm{{{letter}}}$", ms=5, mew=0, c="k")
        for status, letter in LETTERS.items()
        if status in runs.outcomes()
    }


def below_the_bound(runs: Runs) -> str:
    """The caption's word on the methods that the lower bound does not bind."""
    names = ", ".join(runs.labels["method"][runs.off_support].unique())
    return f" The lower bound does not apply to {names}, which ignores the constraint." * bool(
        names
    )


def left_out(runs: Runs, values: pd.Series) -> str:
    """Such as `2 infeasible, 1 unstable`, for the runs that have no value."""
    outcomes = runs[values.isna()].outcomes()
    words = {"solved": "solved without this value"}
    return ", ".join(f"{times} {words.get(status, status)}" for status, times in outcomes.items())
