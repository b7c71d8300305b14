import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from twostep.harness.config.plan import make_plan
from twostep.harness.report import contents, pairwise
from twostep.harness.report.pairwise import Score
from twostep.harness.report.plots.canvas import WIDTH, render, theme
from twostep.harness.report.plots.gallery import gallery

A, B, C = "two_step", "virtually_local", "two_step_informed"  # a circle, a triangle and a diamond
LOST = {"stress.kind": "lost", "stress.level": 0.1}


@pytest.fixture(autouse=True)
def _theme():
    with theme():
        yield


def drawn(runs):
    return {plot.name: plot for plot in contents.plots(runs)}


def cost(value, **more):
    return {"lqr_cost_ratio": value} | more


def at(rho, delay, **more):
    return {"plant.rho": rho, "constraint.delay": delay} | more


def cells(axes):
    """The words in each cell, after its marker, by (column, row)."""
    found = {tuple(np.round(line.get_xydata()[0])): line.get_marker() + " " for line in axes.lines}
    places = {tuple(np.round(text.get_position())): text.get_text() for text in axes.texts}
    return {place: found.get(place, "") + text for place, text in places.items()}


def test_a_cell_names_its_winner_and_the_margin(invented):
    outcomes = {
        (1.2, "null"): [cost(2.0), cost(2.5), cost(1.6)],
        (1.2, 0): [cost(1.1), cost(1.0), "unstable"],
        (1.0, "null"): [cost(1.0), cost(1.0005), None],
        (1.0, 0): ["unstable", "timeout", cost(9.0)],
        (0.9, "null"): ["infeasible", cost(3.0), cost(6.0)],
        (0.9, 0): [cost(1.5), None, cost(1.5)],
    }
    rows = [
        (method, at(*place), outcome)
        for place, each in outcomes.items()
        for method, outcome in zip((A, B, C), each, strict=True)
        if outcome
    ]
    reference = ("centralized", at(1.2, 0), cost(0.5, on_support=0))
    plot = drawn(invented(*rows, reference))["winners"]
    first, second = plot.figure.axes
    assert cells(first) == {
        (1, 2): "o 25",
        (0, 2): "^ 10",
        (1, 1): "=",
        (0, 1): "–",
        (1, 0): "^ only",
    }
    assert cells(second) == {
        (1, 2): "D 25",
        (0, 2): "^ only",
        (0, 1): "D only",
        (1, 0): "^ 100",
        (0, 0): "=",
    }
    assert [tick.get_text() for tick in first.get_xticklabels()] == ["0", "∞"]
    assert [tick.get_text() for tick in first.get_yticklabels()] == ["0.9", "1", "1.2"]
    assert "Left out for ignoring the constraint: centralized" in plot.caption


def test_a_map_along_three_keys_stands_alone_and_has_a_row_for_each_measure(invented):
    def outcome(method, density):
        if method == A:
            return cost(1.0, l1_norm=3.0, stressed_stable_share=0)
        stressed = {"stressed_cost_ratio": 2.0, "stressed_stable_share": 1}
        return cost(1 + density, l1_norm=2.0, **stressed)

    grid = product((1, 2, 3), (0, 1), (0.2, 0.5), (A, B))
    rows = [(m, at(r, k, **{"plant.density": d}, **LOST), outcome(m, d)) for r, k, d, m in grid]
    plots = drawn(invented(*rows))
    assert list(plots) == ["winners"]
    figure = plots["winners"].figure
    assert [sorted(set(cells(axes).values())) for axes in figure.axes[::2]] == [
        ["o 20", "o 50"],
        ["^ 50"],
        ["^ only"],
    ]
    assert figure.axes[-1].get_ylabel() == "cost, 10% loss"
    assert render(figure, ["png"], dpi=30)["png"].startswith(b"\x89PNG")


def test_seeds_count_by_their_median_and_an_unstable_one_is_the_worst(invented):
    costs = {A: [cost(1.0), cost(3.0), "unstable"], B: [cost(1.5), cost(2.0), cost(9.0)]}
    grid = product((1, 2), (0, 1), range(3), costs)
    runs = invented(*[(m, at(r, k, **{"plant.seed": s}), costs[m][s]) for r, k, s, m in grid])
    found = pairwise.compare(pairwise.scores(runs, "lqr_cost_ratio")[1, 0], [A], [B])
    assert (found.winner, found.margin) == (B, 0.5)


def test_a_difference_within_the_error_of_a_simulation_is_a_tie():
    assert pairwise.compare([Score(A, 1.0, 0.03), Score(B, 1.09, 0.04)], [A], [B]).winner is None
    assert pairwise.compare([Score(A, 1.0, 0.03), Score(B, 1.11, 0.04)], [A], [B]).winner == A


@given(st.lists(st.floats(1e-3, 1e3) | st.just(math.inf), min_size=3, max_size=3))
def test_the_winner_has_the_least_value_on_whichever_side_it_stands(values):
    found = [Score(name, value) for name, value in zip((A, B, C), values, strict=True)]
    result = pairwise.compare(found, [C], [A, B])
    assert result.winner == pairwise.compare(found, [A, B], [C]).winner
    low, high = sorted([min(values[:2]), values[2]])
    if result.winner:
        assert values[(A, B, C).index(result.winner)] == low
        assert low * (1 + result.margin) == pytest.approx(high)
    else:
        assert high <= low * 1.0010001


def test_the_shipped_map_tunes_both_methods_alike():
    cell = ["plant.rho=1", "plant.density=1", "constraint.delay=0"]
    one, other, _ = (job.config["method"] for job in make_plan(["experiment=map", *cell]).jobs)
    assert one["_target_"] == "twostep.two_step_tuned"
    assert other["_target_"] == "twostep.virtually_local_tuned"
    assert all(one[key] == other[key] for key in ("horizon", "order", "attempts"))


def test_a_collection_goes_down_the_page_by_family_and_a_newcomer_may_lack_times(invented):
    rows = []
    for k in range(24):
        problem = {"problem": f"p{k}", "plant": ("chain", "mesh")[k % 2]}
        solved = cost(1.1, optimality_gap=k / 100, l1_norm=1.0)
        rows += [(A, problem, solved | {"solve_time_s": 1.0}), (B, problem, "skipped")]
        rows += [("mine", problem, solved)] if k else []
    runs = invented(*rows)
    plots = drawn(runs)
    assert list(plots) == ["outcomes", "profile"]
    assert not list(gallery(runs, designs=None, note=pytest.fail))
    figure = plots["outcomes"].figure
    names = [tick.get_text() for tick in figure.axes[0].get_yticklabels()]
    assert names == [f"p{k}" for k in (*range(0, 24, 2), *range(1, 24, 2))]
    words = [text.get_text() for text in figure.axes[0].texts]
    assert words[:6] == ["0.00", "", "S", "2.0", "2.0", "S"]
    assert figure.get_figwidth() <= WIDTH
    costs, times = plots["profile"].figure.axes
    assert (len(costs.lines), len(times.lines)) == (2 * 3, 2 * 2)
    assert "no times for mine. Run on only some of the problems: mine." in plots["profile"].caption
