"""Which tables and figures a sweep gets."""

from collections.abc import Callable, Iterator

from twostep.harness.report import ranking
from twostep.harness.report.plots import overview, suite, sweeps
from twostep.harness.report.plots.canvas import Plot
from twostep.harness.report.runs import Runs
from twostep.harness.report.tables.comparison import beside_the_paper, comparison
from twostep.harness.report.tables.leaderboard import leaderboard
from twostep.harness.report.tables.model import Table


def tables(runs: Runs) -> list[Table]:
    """The main one first."""
    board = [leaderboard(runs)] if ranking.is_suite(runs) else []
    return [*board, comparison(runs), *beside_the_paper(runs)]


def plots(runs: Runs, states: Callable[[Runs], float]) -> Iterator[Plot]:
    """The figures that need only metrics, each drawn when it is asked for; the main one first.

    Args:
        states: gives the size of a run's plant.
    """
    yield from sweeps.scaling(runs, states)
    yield from sweeps.order(runs)
    yield from sweeps.costs(runs)
    yield from overview.overview(runs)
    if ranking.is_suite(runs):
        yield from suite.outcomes(runs)
        yield from suite.profiles(runs)
    yield from overview.cost_against_norm(runs)
