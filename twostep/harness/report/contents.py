"""Which tables and figures a sweep gets."""

from collections.abc import Iterator

from twostep.harness.report import pairwise, ranking, stress
from twostep.harness.report.plots import overview, suite, sweeps
from twostep.harness.report.plots.canvas import Plot
from twostep.harness.report.plots.robustness import robustness
from twostep.harness.report.plots.winners import has_map, winners
from twostep.harness.report.runs import Runs
from twostep.harness.report.tables.comparison import beside_the_paper, comparison
from twostep.harness.report.tables.model import Table
from twostep.harness.report.tables.suite import has_named_problems, leaderboard, problems


def plots(runs: Runs) -> Iterator[Plot]:
    """The figures that need only metrics, each drawn when it is asked for; the main one first."""
    designs = stress.without_stress(runs)
    # Along three keys, curves would take a panel for each pair of values, and say less.
    only_map = has_map(designs) and len(pairwise.grid_keys(designs)) == 3
    if only_map:
        yield from winners(designs)
    shown_elsewhere = _is_benchmark(runs) or (has_map(designs) and stress.is_stressed(designs))
    if stress.is_stressed(runs) and not shown_elsewhere:
        yield from robustness(runs)
    if not only_map:
        yield from _of_designs(designs)


def _is_benchmark(runs: Runs) -> bool:
    """Whether methods meet on named problems under one stress, which the leaderboard then shows."""
    return has_named_problems(runs) and ranking.is_suite(runs) and not stress.swept_keys(runs)


def _of_designs(runs: Runs) -> Iterator[Plot]:
    yield from overview.tradeoff(runs)
    yield from sweeps.scaling(runs)
    yield from sweeps.order(runs)
    if not ranking.traded_weight(runs):  # the front shows those costs, beside what they buy
        yield from sweeps.costs(runs)
    yield from winners(runs)
    yield from overview.overview(runs)
    if ranking.is_suite(runs):
        yield from suite.outcomes(runs)
        yield from suite.profiles(runs)
    yield from overview.cost_against_norm(runs)


def tables(runs: Runs) -> list[Table]:
    """The main one first. A new method is ranked among published ones even on a single problem."""
    is_merged = runs.published.any()
    stressed = [stress.stress_table(runs)] if stress.is_stressed(runs) and not is_merged else []
    chosen, later = ([], stressed) if _is_benchmark(runs) else (stressed, [])
    runs = stress.without_stress(runs)
    if ranking.is_suite(runs) or is_merged:
        chosen.append(leaderboard(runs))
        if has_named_problems(runs):
            chosen.append(problems(runs))
    return [*chosen, comparison(runs), *later, *beside_the_paper(runs)]
