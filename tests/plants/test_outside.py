"""No problem from outside drifts, on another machine or with another release of its package."""

import pytest
from scipy.sparse.csgraph import shortest_path

from tests.plants.problems import assert_every_kind, assert_no_fixed_mode, figures, posed
from twostep.harness.config.plan import make_plan

# The `figures` of each problem. The list is fixed, so a changed problem needs a new name.
PUBLISHED = {
    "kundur": (52, 4, 52, 6, 2, 1, 464276.424),
    "kundur_exciter": (52, 4, 52, 6, 2, 0, 0.0629429268),
    "kundur_speeds": (52, 4, 52, 6, 1, 1, 0.0171075985),
    "kundur_output": (52, 4, 4, 6, 2, 1, 0.0242669259),
    "ieee39": (123, 10, 123, 18, 2, 1, 0.0954982009),
    "ieee39_output": (123, 10, 10, 18, 2, 0, 0.119764418),
    "nordic44": (366, 61, 366, 120, 2, 1, 322845.908),
    "dis1": (8, 4, 8, 2, 0, 0, 7.16472534),
    "dis1_delayed": (8, 4, 8, 2, 1, 1, 7.16472534),
    "dis5": (4, 2, 2, 2, 0, 0, 0.123145692),
    "dis5_delayed": (4, 2, 2, 2, 1, 1, 0.123145692),
    "psm": (7, 2, 3, 2, 0, 0, 2.36010484),
    "tanks_minimum_phase": (4, 2, 2, 2, 0, 0, 0.0683492916),
    "tanks_nonminimum_phase": (4, 2, 2, 2, 0, 0, 0.193823989),
    "tanks_nonminimum_phase_delayed": (4, 2, 2, 2, 1, 1, 0.193823989),
    "wood_berry": (25, 2, 2, 2, 0, 0, 0.0528377545),
    "wood_berry_late": (25, 2, 2, 2, 1, 2, 0.0528377545),
    "vehicle_string": (39, 20, 39, 38, 1, 0, 41.360386),
    "vehicle_string_output": (19, 10, 9, 18, 2, 1, 39.2857407),
    "batch_reactor": (4, 2, 2, 2, 0, 0, 2.47934555),
    "batch_reactor_state": (4, 2, 4, 2, 1, 1, 2.08009603),
}
# All trees have as many links, so the hops between all pairs of nodes are summed.
TOTAL_HOPS = {"kundur": 10, "ieee39": 117, "nordic44": 11808}


@pytest.fixture(scope="module")
def problems():
    return posed("outside")


@pytest.mark.slow
def test_no_problem_is_dropped_or_changed(problems):
    assert problems.keys() == PUBLISHED.keys()
    for name, problem in problems.items():
        assert figures(problem) == pytest.approx(PUBLISHED[name], rel=1e-7), name
        assert problem.locality.speed == 1, name
    for name, total in TOTAL_HOPS.items():
        assert shortest_path(problems[name].plant.network.graph, unweighted=True).sum() == 2 * total


def test_every_kind_of_problem_is_there(problems):
    assert_every_kind(problems)


def test_the_network_fixes_no_mode_that_must_move(problems):
    assert_no_fixed_mode(problems)


def test_the_methods_are_the_collections_but_for_one_time_budget():
    outside, collection = (
        [job.config["method"] for job in make_plan([f"experiment={name}", "problem=dis1"]).jobs]
        for name in ("outside", "collection")
    )
    assert outside == [*collection[:-2], {**collection[-2], "time_budget_s": 60}, collection[-1]]
