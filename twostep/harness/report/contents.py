"""Which tables and figures a sweep gets."""

from collections.abc import Callable, Iterator

from twostep.harness.report import ranking, stress
from twostep.harness.report.plots import overview, suite, sweeps
from twostep.harness.report.plots.canvas import Plot
from twostep.harness.report.plots.robustness import robustness
from twostep.harness.report.plots.tradeoff import tradeoff
from twostep.harness.report.runs import Runs
from twostep.harness.report.tables.comparison import beside_the_paper, comparison
from twostep.harness.report.tables.leaderboard import leaderboard
from twostep.harness.report.tables.model import Table


def tables(runs: Runs) -> list[Table]:
    """The main one first."""
    stressed = [stress.stress_table(runs)] if stress.is_stressed(runs) else []
    runs = stress.without_stress(runs)
    board = [leaderboard(runs)] if ranking.is_suite(runs) else []
    return [*stressed, *board, comparison(runs), *beside_the_paper(runs)]


def plots(runs: Runs, states: Callable[[Runs], float]) -> Iterator[Plot]:
    """The figures that need only metrics, each drawn when it is asked for; the main one first.

    Args:
        states: gives the size of a run's plant.
    """
    if stress.is_stressed(runs):
        yield from robustness(runs)
    runs = stress.without_stress(runs)
    yield from tradeoff(runs)
    yield from sweeps.scaling(runs, states)
    yield from sweeps.order(runs)
    if not ranking.traded_weight(runs):  # the front shows those costs, beside what they buy
        yield from sweeps.costs(runs)
    yield from overview.overview(runs)
    if ranking.is_suite(runs):
        yield from suite.outcomes(runs)
        yield from suite.profiles(runs)
    yield from overview.cost_against_norm(runs)
