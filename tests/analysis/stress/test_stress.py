"""Stress, against the literal jump-linear system and against closed forms."""

import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import twostep
from tests.networks import awkward_plant, random_taps
from twostep import InputError, Locality, Stress, under_stress
from twostep.analysis.stress import kinds, sampling
from twostep.model.controller import MISSING


def literal_cost(plant, controller, *stresses):
    """Enumerate what befalls each message. Each listener keeps a copy of all that it has heard.

    The state is x and, for each node, age and signal, the value that it uses and the one that it
    will have once late messages are in. For `hold`, a node also keeps the last that came in time.
    """
    nodes, order = twostep.split(plant, controller), controller.order
    n, m, p = plant.n, plant.m, plant.p
    messages = [each for node in nodes.values() for each in node.needs]
    F, G = (each.toarray() for each in plant.noise_sources)
    taps = {name: [tap.toarray() for tap in each] for name, each in controller.taps.items()}
    taps.setdefault("Lc", [np.eye(n), *np.zeros((order - 1, n, n))])
    taps.setdefault("Dc", np.zeros((order, m, n)))
    views, holds = len(nodes), any(each.missing == "hold" for each in stresses)
    sizes = n, (order - 1) * 2 * views * (n + p), views * (n + p)
    size, shares = sum(sizes), plant.network.input_nodes.sum(axis=1)
    by_kind = {each.kind: each for each in stresses}
    late_by = by_kind["late"].late_by if "late" in by_kind else order

    def chance(message, fate):
        def of(kind):
            stress = by_kind.get(kind, Stress(kind, 0))
            named = {link[:2]: link[2] for link in stress.links or ()}
            return named.get((message.speaker, message.listener), stress.level)

        return (
            of("lost") if fate == "lost" else (1 - of("lost")) * abs((fate != "late") - of("late"))
        )

    def step(fates):
        x, past, last, e = np.split(np.eye(size + F.shape[1]), np.cumsum(sizes))
        past = past.reshape(order - 1, 2, views, n + p, -1)
        kept = np.concatenate([np.zeros((1, *past.shape[1:])), past])
        last = holds * last.reshape(views, n + p, -1)
        part = {"delta": slice(n), "y": slice(n, None)}

        def publish(signal, value):
            kept[0, :, :, part[signal]] = value
            for message, fate in zip(messages, fates, strict=True):
                view = list(nodes).index(message.listener)
                entries = np.add(message.entries, n * (message.signal == "y"))
                if (age := message.deadline + late_by) < order:
                    kept[age, 0, view, entries] = kept[age, 1, view, entries]
                if message.signal != signal:
                    continue
                for version in range(["in time", "late", "lost"].index(fate)):
                    kept[0, version, view, entries] = last[view, entries]
                last[view, entries] = holds * kept[0, 0, view, entries]

        def filtered(name, signal, view, first=0):
            return sum(taps[name][k] @ kept[k, 0, view, part[signal]] for k in range(first, order))

        delta, u = np.zeros_like(x), np.zeros((m, x.shape[1]))
        publish("y", plant.output_matrix @ x + G @ e)
        for view, node in enumerate(nodes.values()):
            news = filtered("Lc", "y", view) - filtered("Rc", "delta", view, 1)
            delta[node.states] = news[node.states]
        publish("delta", delta)
        for view, node in enumerate(nodes.values()):
            own = filtered("Mc", "delta", view) + filtered("Dc", "y", view)
            u[node.inputs] += own[node.inputs] / shares[node.inputs, None]
        memory = (each.reshape(-1, x.shape[1]) for each in (kept[:-1], last))
        return np.vstack([plant.A @ x + plant.B @ u + F @ e, *memory]), np.vstack([x, u])

    cases = [
        (math.prod(map(chance, messages, fates)), *step(fates))
        for fates in itertools.product(["in time", *by_kind], repeat=len(messages))
    ]
    X = np.eye(size + F.shape[1])
    X[:size, :size] = 0
    for _ in range(400):
        before = X[:size, :size].copy()
        X[:size, :size] = sum(chance * A @ X @ A.T for chance, A, _ in cases)
        if abs(X[:size, :size] - before).max() < 1e-12:
            return sum(
                chance * np.trace(plant.stage_weight @ C @ X @ C.T) for chance, _, C in cases
            )
    raise AssertionError("the second moments did not settle")


def two_nodes(outputs, locality):
    """One node owns two states, an input sits at both, and the noises are correlated."""
    rng = np.random.default_rng(3)
    more = {"C": [[1, 0.5, 0], [0, 0, 1]], "S": np.full((3, 2), 0.1)} if outputs else {}
    B, W, N = [[1, 0], [0, 1], [0, 0.5]], np.eye(3) + 0.5, np.full((3, 2), 0.1)
    A = [[0.5, 0.2, 0], [-0.1, 0.3, 0.3], [0.2, 0, 0.4]]
    plant = twostep.make_plant(A, B, N=N, W=W, state_node=[1, 1, 2], **more)
    taps = random_taps(rng, plant, locality, 3, size=0.1 if outputs else 0.2)
    if outputs and locality.unconstrained:
        taps["Lc"][0] += 0.2
    return plant, twostep.Controller(**taps)


@pytest.mark.parametrize(("kind", "late_by"), [("lost", 1), ("late", 1), ("late", 2)])
@pytest.mark.parametrize("locality", [Locality(), Locality(1, 1, 1)], ids=["prompt", "delayed"])
@pytest.mark.parametrize("outputs", [False, True])
def test_both_routes_give_the_cost_of_the_literal_system(outputs, locality, kind, late_by):
    plant, controller = two_nodes(outputs, locality)
    stress = Stress(kind, 0.3, late_by)
    truth, exact = literal_cost(plant, controller, stress), under_stress(plant, controller, stress)
    assert (exact.cost, exact.cost_error, exact.estimated) == (pytest.approx(truth, 1e-9), 0, ())
    sampled = under_stress(plant, controller, Stress(kind, 0.3, late_by, trials=16, exact=False))
    assert abs(sampled.cost - truth) < 4 * sampled.cost_error
    assert sampled.cost_error < 0.005 * truth


@pytest.mark.parametrize(
    "stresses",
    [
        [Stress("lost", 0.3, missing="hold")],
        [Stress("late", 0.3, missing="hold")],
        [Stress("lost", 0.1, links={(1, 2): 0.4})],
        [Stress("lost", 0, links=[(2, 1, 1)], missing="hold"), Stress("late", 0.3)],
        [Stress("lost", 0.2), Stress("late", 0.1, links=[(1, 2, 0.5)])],
        [Stress("lost", 0.2, missing="hold"), Stress("late", 0.3)],
    ],
    ids=["held", "late, held", "by link", "one link dead", "both", "both, held"],
)
@pytest.mark.parametrize(("outputs", "locality"), [(False, Locality(1, 1, 1)), (True, Locality())])
def test_so_they_do_with_held_values_unequal_links_and_both_faults(outputs, locality, stresses):
    plant, controller = two_nodes(outputs, locality)
    truth = literal_cost(plant, controller, *stresses)
    assert under_stress(plant, controller, stresses).cost == pytest.approx(truth, 1e-9)
    simulated = [replace(each, trials=8, exact=False) for each in stresses]
    sampled = under_stress(plant, controller, simulated)
    assert abs(sampled.cost - truth) < 4 * sampled.cost_error < 0.03 * truth


@pytest.mark.parametrize("missing", ["zero", "hold"])
def test_a_run_that_really_drops_messages_has_the_exact_cost(missing):
    plant, locality = twostep.chain(4, density=0.5, rho=0.9), Locality(2, 1)
    controller = twostep.two_step_informed(plant, locality, order=3).with_design(missing=missing)
    stresses = [Stress("lost", 0.3), Stress("late", 0.3)]
    w, _ = twostep.draw_noise(plant, 300, runs=400)
    runs = [twostep.simulate(plant, controller, w, stress=each) for each in (stresses, None)]
    costs = [((run.x**2).sum(axis=1) + (run.u**2).sum(axis=1))[50:].mean(axis=0) for run in runs]
    added = costs[0] - costs[1]
    truth = (
        under_stress(plant, controller, stresses).cost
        - twostep.evaluate(plant, controller).lqr_cost
    )
    assert abs(added.mean() - truth) < 4 * added.std() / 20 < 0.1 * truth


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(["zero", "hold"]), st.integers(0, 2))
def test_the_nodes_lose_the_same_messages_and_do_the_same(seed, outputs, missing, delay):
    rng, locality = np.random.default_rng(seed), Locality(2, 1, delay)
    plant = awkward_plant(rng, outputs)
    design = twostep.Design(locality=locality, missing=missing)
    controller = twostep.Controller(design=design, **random_taps(rng, plant, locality, 5))
    stresses = [
        Stress("lost", 0.2, seed=seed, links=[(1, 2, 0.7)]),
        Stress("late", 0.4, 1 + seed % 2),
        Stress("quantised", 0.1),
    ]
    w, v = twostep.draw_noise(plant, 12, runs=2 if seed % 3 else None)
    whole = twostep.simulate(plant, controller, w, v=v, stress=stresses)
    nodes = twostep.split(plant, controller)
    apart = twostep.simulate_nodes(plant, nodes, locality, w, v=v, stress=stresses)
    assert apart.u == pytest.approx(whole.u, rel=1e-9, abs=1e-9)


def test_holding_removes_nine_tenths_of_the_canals_penalty():
    plant = twostep.canal()
    controller = twostep.two_step_auto(plant, Locality(1, 1, 1))
    zero, hold = (under_stress(plant, controller, Stress("lost", 0.1, missing=m)) for m in MISSING)
    nominal = twostep.evaluate(plant, controller).lqr_cost_ratio
    assert (nominal, zero.cost_ratio) == pytest.approx((1.279224, 1.606505), abs=1e-6)
    assert hold.cost_ratio - nominal < 0.11 * (zero.cost_ratio - nominal)
    assert under_stress(plant, controller.with_design(missing="hold"), Stress("lost", 0.1)) == hold


@pytest.mark.parametrize("name", ["c.npz", "c.mat"])
def test_the_rule_travels_into_the_files(tmp_path, name):
    plant, controller = remote(0.5, -0.2)
    for format_of_nodes, missing in enumerate(MISSING, 1):
        twostep.save_controller(controller.with_design(missing=missing), tmp_path / name)
        nodes = twostep.split(plant, twostep.load_controller(tmp_path / name))
        twostep.save_nodes(nodes, tmp_path / "nodes.json")
        saved = json.loads((tmp_path / "nodes.json").read_text())
        assert (saved["format"], saved["nodes"][1]["missing"]) == (format_of_nodes, missing)


def remote(a, gain):
    """`x+ = a x + u + w`, where `u = gain x` is computed at another node."""
    plant = twostep.make_plant(a, 1, state_node=[1], input_node=[2])
    return plant, twostep.Controller([1], [gain])


def remote_cost(a, gain, lost):
    growth = lost * a**2 + (1 - lost) * (a + gain) ** 2
    return (1 + (1 - lost) * gain**2) / (1 - growth)


@pytest.mark.parametrize(
    ("a", "gain", "lost"),
    [(2, -2, 0.22), (0.98, -0.02, 0.5)],
    ids=["nearly unstable in mean square", "slow"],
)
def test_the_stated_error_holds(a, gain, lost):
    loop, truth = remote(a, gain), remote_cost(a, gain, lost)
    assert under_stress(*loop, Stress("lost", lost)).cost == pytest.approx(truth, 1e-8)
    found = [under_stress(*loop, Stress("lost", lost, 1, 16, seed, False)) for seed in range(6)]
    scores = np.array([(each.cost - truth) / each.cost_error for each in found])
    assert 0.35 < math.sqrt(np.mean(scores**2)) < 2  # 99% of the draws of six true scores
    assert max(each.cost_error for each in found) < 0.1 * truth


@pytest.mark.parametrize("exact", [True, False])
def test_a_loop_whose_every_run_is_bounded_but_not_its_mean_square_has_no_cost(exact):
    found = under_stress(*remote(2, -2), Stress("lost", 0.27, exact=exact))
    assert found.metrics() == {"stressed_stable_share": 0}
    assert "diverges in mean square" in found.reason


def test_a_simulation_just_past_that_edge_gives_no_cost_either():
    found = under_stress(*remote(2, -2), Stress("lost", 0.252, exact=False))
    assert found.metrics() == {"stressed_stable_share": 0}


def test_the_edge_of_mean_square_stability_is_sharp():
    shares = [
        under_stress(*remote(2, -2), Stress("lost", p)).stable_share for p in (0.249999, 0.250001)
    ]
    assert shares == [1, 0]


def test_a_loop_too_slow_to_simulate_has_no_cost(monkeypatch):
    monkeypatch.setattr(sampling, "MOST_STEPS", 50)
    found = under_stress(*remote(0.99, -0.02), Stress("quantised", 0.1))
    assert (found.cost, found.stable_share) == (None, 0)
    assert "too slow" in found.reason


@pytest.mark.parametrize("kind", kinds.KINDS[:4])
def test_no_stress_gives_the_nominal_cost_and_an_unstable_loop_none(kind):
    plant, controller = two_nodes(True, Locality(1, 1))
    found = under_stress(plant, controller, Stress(kind, 0, trials=2))
    assert found.cost_ratio == pytest.approx(twostep.evaluate(plant, controller).lqr_cost_ratio)
    assert under_stress(*remote(2, -0.5), Stress(kind, 0.1, trials=2)).cost is None


def test_fine_rounding_is_a_noise_of_a_twelfth_of_the_squared_step():
    a, gain, step = 0.9, -0.5, 0.8
    noise = gain**2 * step**2 / 12
    truth = (1 + gain**2) * (1 + noise) / (1 - (a + gain) ** 2) + noise
    found = under_stress(*remote(a, gain), Stress("quantised", step))
    assert abs(found.cost - truth) < 4 * found.cost_error < noise / 2
    alone = twostep.make_plant(a, 1), twostep.Controller([1], [gain])
    assert under_stress(*alone, Stress("quantised", step)).cost == twostep.evaluate(*alone).lqr_cost


def test_mismatch_against_the_integral_over_the_plants():
    loop, stress = remote(0.7, 0), Stress("mismatch", 0.2, trials=50)
    found = under_stress(*loop, stress)
    truth = (math.atanh(0.84) - math.atanh(0.56)) / 0.28  # the mean of 1 / (1 - a²)
    assert abs(found.cost - truth) < 3 * found.cost_error < 0.2 * truth
    few = [under_stress(*loop, Stress("mismatch", 0.2, trials=3, seed=s)) for s in (1, 1, 2)]
    assert few[0] == few[1] != few[2]
    wide = under_stress(*loop, Stress("mismatch", 6 / 7, trials=50))  # a > 1 in a quarter of them
    assert (wide.cost, wide.cost_ratio) == (None, None)
    assert wide.stable_share == pytest.approx(0.75, abs=3 * math.sqrt(0.75 * 0.25 / 50))


def test_a_cost_that_a_few_plants_dominate_is_withheld():
    found = under_stress(*remote(0.8, 0), Stress("mismatch", 0.25))  # the mean is infinite
    assert found.metrics() == {"stressed_stable_share": 1}
    assert "dominate" in found.reason


def test_a_large_loop_is_simulated_in_batches(monkeypatch):
    plant = twostep.chain()
    controller = twostep.two_step_informed(plant, Locality(2, 1))
    exact = under_stress(plant, controller, Stress("lost", 0.2))
    monkeypatch.setattr("twostep.limits.EXACT_STRESS", 0)
    monkeypatch.setattr(sampling, "_BATCH", 4000)
    found = under_stress(plant, controller, Stress("lost", 0.2, trials=12))
    assert found.estimated == ("stressed_cost", "stressed_cost_ratio")
    assert abs(found.cost_ratio - exact.cost_ratio) < 4 * found.cost_ratio_error < 0.01


@pytest.mark.parametrize(
    "wrong",
    [
        {"missing": "last"},
        {"kind": "noisy"},
        {"level": 1.5},
        {"late_by": 0},
        {"trials": 1},
        {"seed": -1},
        {"exact": 1},
    ],
)
def test_a_wrong_key_is_named(wrong):
    with pytest.raises(InputError, match=f"stress's {next(iter(wrong))} must be"):
        Stress(**{"kind": "lost", "level": 0.1} | wrong)
