"""The collection keeps its rules, and no published problem drifts."""

import inspect
from collections import Counter
from pathlib import Path

import pytest
import yaml

import twostep
from tests.plants.problems import assert_every_kind, assert_no_fixed_mode, figures, posed

# States, inputs, readings, one-way links, hops, delay, and the LQR or LQG cost. Results on these
# problems are published, so a changed problem needs a new name.
PUBLISHED = {
    "chain_paper": (10, 3, 10, 18, 2, 0, 17.1246918),
    "chain_paper_delayed": (10, 3, 10, 18, 2, 1, 17.1246918),
    "chain_stable": (20, 6, 20, 38, 2, 0, 29.9009583),
    "chain_unstable_full_delayed": (10, 10, 10, 18, 2, 1, 13.395346),
    "chain_very_unstable": (10, 3, 10, 18, 2, 0, 292.151328),
    "chain_output": (10, 3, 5, 18, 2, 1, 20.1087658),
    "chain_long": (100, 30, 100, 198, 3, 0, 159.720652),
    "mesh": (16, 4, 16, 48, 2, 0, 25.4126228),
    "mesh_delayed": (16, 4, 16, 48, 2, 1, 25.4126228),
    "mesh_unstable": (25, 12, 25, 80, 2, 0, 37.843612),
    "mesh_stable_late": (20, 20, 20, 62, 1, 2, 22.5814222),
    "mesh_output": (16, 8, 8, 48, 2, 0, 26.4548529),
    "case14": (28, 5, 28, 40, 2, 0, 273.248887),
    "case14_delayed": (28, 5, 28, 40, 2, 1, 273.248887),
    "case39": (78, 10, 78, 92, 2, 0, 1002.87539),
    "case39_output": (78, 10, 10, 92, 2, 0, 1160.81804),
    "power_grid_late": (18, 3, 18, 18, 3, 2, 185.956404),
    "power_grid_output": (28, 5, 14, 40, 2, 1, 293.59089),
    "platoon_automated": (24, 8, 24, 14, 2, 0, 2.31724486),
    "platoon_one_way": (24, 8, 24, 7, 1, 1, 2.31724486),
    "platoon_mixed": (27, 3, 27, 22, 3, 0, 2.54222256),
    "platoon_long": (60, 12, 60, 46, 2, 1, 6.22974277),
    "platoon_output": (18, 6, 12, 10, 2, 0, 1.84156058),
    "platoon_mixed_output": (25, 5, 20, 18, 2, 1, 2.55044682),
    "mass_spring_damped": (20, 10, 20, 18, 1, 0, 1.77086234),
    "mass_spring_undamped": (20, 5, 20, 18, 2, 0, 3.77419202),
    "mass_spring_sparse": (32, 4, 32, 30, 2, 1, 7.39264093),
    "mass_spring_pendulums": (20, 5, 20, 18, 2, 0, 2.93202159),
    "mass_spring_pendulums_delayed": (16, 8, 16, 14, 2, 1, 1.5513584),
    "mass_spring_output": (16, 8, 4, 14, 2, 0, 2.47356862),
    "mass_spring_pendulums_output": (12, 6, 6, 10, 2, 1, 1.47085937),
    "thermal_floor": (33, 9, 33, 24, 1, 0, 0.122831266),
    "thermal_corridor": (25, 6, 25, 10, 2, 1, 0.0758189803),
    "thermal_sparse_late": (33, 4, 33, 24, 2, 2, 0.133311782),
    "thermal_runaway": (30, 4, 30, 20, 2, 0, 0.164653709),
    "thermal_large": (85, 12, 85, 80, 2, 0, 0.353037085),
    "thermal_output": (23, 6, 3, 14, 2, 0, 0.0936518532),
    "graph_ring": (20, 5, 20, 40, 2, 0, 14.8885524),
    "graph_ring_unstable_late": (12, 12, 12, 24, 2, 2, 9.14298731),
    "graph_tree": (31, 16, 31, 60, 2, 0, 15.5275722),
    "graph_tree_unstable": (15, 15, 15, 28, 1, 1, 11.6673178),
    "graph_geometric": (30, 15, 30, 118, 2, 1, 10.9524588),
    "graph_geometric_large": (80, 40, 80, 342, 2, 0, 35.2325337),
    "graph_directed": (20, 10, 20, 40, 2, 0, 13.3434507),
    "graph_directed_output": (16, 16, 8, 32, 2, 0, 8.10125593),
    "three_players_state": (3, 3, 3, 4, 2, 1, 12.2426866),
    "three_players": (6, 3, 3, 4, 2, 1, 587.423322),
    "lower_triangular": (5, 5, 5, 10, 1, 0, 32.1443182),
}
CONFIGS = sorted((Path(__file__).parents[2] / "conf" / "plant").glob("*.yaml"))
GENERATORS = {"chain", "mesh", "power_grid", "platoon", "mass_spring", "thermal", "graph"}


@pytest.fixture(scope="module")
def problems():
    return posed("collection")


def test_no_problem_is_dropped_or_changed(problems):
    assert problems.keys() == PUBLISHED.keys()
    for name, problem in problems.items():
        assert figures(problem) == pytest.approx(PUBLISHED[name], rel=1e-7), name
        assert problem.locality.speed == 1, name


def test_there_are_forty_problems_and_no_family_has_over_a_quarter(problems):
    families = Counter(problem.family for problem in problems.values())
    assert len(problems) >= 40
    assert families.keys() == GENERATORS | {"known"}
    assert max(families.values()) <= len(problems) / 4


def test_every_kind_of_problem_is_there(problems):
    assert_every_kind(problems)


def test_the_network_fixes_no_mode_that_must_move(problems):
    assert_no_fixed_mode(problems)


def test_the_three_players_with_state_feedback_have_their_known_optimum(problems):
    _, plant, locality, _ = problems["three_players_state"]
    assert twostep.lower_bound(plant, locality).ratio == pytest.approx(2.5378258, abs=1e-7)


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.stem)
def test_a_config_is_its_functions_defaults(path):
    config = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert config.pop("defaults") == ["shared/augment@_here_", "_self_"]
    config |= yaml.safe_load((path.parent / "shared/augment.yaml").read_text(encoding="utf-8"))
    function = getattr(twostep, config.pop("_target_").removeprefix("twostep."))
    parameters = inspect.signature(function).parameters.values()
    assert config == {p.name: "???" if p.default is p.empty else p.default for p in parameters}
