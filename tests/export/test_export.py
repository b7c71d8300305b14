import csv
import math
import sys

import control
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import twostep


def random_controller(seed, n, m, order, density=1.0):
    rng = np.random.default_rng(seed)
    Rc, Mc = (
        0.3 * rng.normal(size=(order, rows, n)) * (rng.random((order, rows, n)) < density)
        for rows in (n, m)
    )
    return twostep.Controller([np.eye(n), *Rc[1:]], Mc)


@given(st.integers(0, 999), st.integers(1, 3), st.integers(1, 3), st.integers(1, 4))
def test_the_realisation_has_the_transfer_function_of_the_taps(seed, n, m, order):
    controller, z = random_controller(seed, n, m, order), 2 + 1j
    Rc, Mc = (
        sum(tap.toarray() / z**k for k, tap in enumerate(taps))
        for taps in (controller.Rc, controller.Mc)
    )
    system = twostep.to_statespace(controller)
    assert_allclose(system(z, squeeze=False), Mc @ np.linalg.inv(Rc), atol=1e-12)
    assert (system.nstates, system.dt) == (n * (order - 1), True)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_closing_the_loop_in_python_control_gives_our_cost(order):
    chain = twostep.chain(6, density=0.5, jitter=0.2)
    Q, R = np.diag([1.0, 2, 3, 4, 5, 6]), np.diag([0.5, 1, 2])
    G = control.ss(chain.A.toarray(), chain.B.toarray(), np.eye(6), 0, 0.1)
    plant = twostep.from_statespace(G, Q, R)
    controller = twostep.two_step(plant, twostep.Locality(hops=2, speed=1), order=order, horizon=8)

    K = twostep.to_statespace(controller, plant.dt)
    disturbed = control.ss(G.A, np.eye(6), np.eye(6), 0, 0.1)
    w_to_x = control.feedback(disturbed, G.B * K, sign=1)
    cost = 0
    for loop in (np.sqrt(Q) * w_to_x, np.sqrt(R) * K * w_to_x):
        assert abs(loop.poles()).max() < 1
        cost += np.trace(loop.C @ control.dlyap(loop.A, loop.B @ loop.B.T) @ loop.C.T)
    assert cost == pytest.approx(twostep.evaluate(plant, controller).lqr_cost, rel=1e-9)


def test_statespace_refusals(monkeypatch):
    identity = sp.eye_array(20_000)
    with pytest.raises(twostep.InputError, match=r"twostep\.realise"):
        twostep.to_statespace(twostep.Controller([identity], [identity]))
    with pytest.raises(twostep.InputError, match="must be a Controller"):
        twostep.to_statespace(twostep.chain())
    monkeypatch.setitem(sys.modules, "control", None)
    with pytest.raises(twostep.InputError, match=r"twostep\[control\]"):
        twostep.to_statespace(random_controller(0, 1, 1, 1))


@pytest.mark.parametrize("order", [1, 3])
def test_the_mat_file_runs_as_the_controller_does(tmp_path, order):
    controller = random_controller(0, 3, 2, order)
    twostep.save_mat(controller, tmp_path / "K.mat")
    saved = scipy.io.loadmat(tmp_path / "K.mat")
    assert (saved["Rc"].shape, saved["Ts"]) == ((1, order), -1)
    for name in ("Rc", "Mc"):
        for tap, expected in zip(saved[name][0], getattr(controller, name), strict=True):
            assert_array_equal(tap.toarray(), expected.toarray())
    xi = np.zeros(3 * (order - 1))
    for x in np.random.default_rng(1).normal(size=(6, 3)):
        assert_allclose(saved["Ck"] @ xi + saved["Dk"] @ x, controller.step(x), atol=1e-14)
        xi = saved["Ak"] @ xi + saved["Bk"] @ x


@pytest.mark.parametrize(
    "plant",
    [
        twostep.make_plant(np.eye(3, k=1), [1, 0, 1], 2, 3, dt=0.1),
        twostep.make_plant(np.eye(3, k=1), [1, 0, 1], state_node=list("bab"), input_node=["hub"]),
        twostep.make_plant(np.eye(3), [1, 0, 0], state_node=[9, 4, 4], graph=[[0, 1], [0, 0]]),
        twostep.make_plant(np.eye(3), [1, 0, 0], N=[0.5, 0, 0.1], W=np.ones((3, 3))),
        twostep.make_plant(0.5, 1, N=1, W=2),
        twostep.discretize(twostep.make_plant(np.eye(3, k=1), [0, 0, 1], W=1, input_node=[3]), 0.1),
    ],
)
def test_the_plant_comes_back_from_the_mat_file(tmp_path, plant):
    twostep.save_mat(random_controller(0, plant.n, 1, 2), tmp_path / "K.mat", plant)
    back = twostep.load_plant(tmp_path / "K.mat")
    assert (back.N is None, back.W is None) == (plant.N is None, plant.W is None)
    for name in ("A", "B", "stage_weight", "covariance"):
        assert_array_equal(getattr(back, name).toarray(), getattr(plant, name).toarray())
    for name in ("graph", "state_nodes", "input_nodes"):
        assert (getattr(back.network, name) != getattr(plant.network, name)).nnz == 0
    assert (back.dt, back.network.labels.tolist()) == (plant.dt, plant.network.labels.tolist())


@pytest.mark.parametrize(
    ("path", "cause"),
    [(None, "must name a file"), ("", "must name a file"), (".", "Is a dir"), ("/", "Is a dir")],
)
def test_an_export_needs_the_path_of_a_file(tmp_path, monkeypatch, path, cause):
    monkeypatch.chdir(tmp_path)
    plant, controller = twostep.make_plant(0.5, 1), random_controller(0, 1, 1, 1)
    with pytest.raises(twostep.InputError, match=cause):
        twostep.save_mat(controller, path)
    with pytest.raises(twostep.InputError, match=cause):
        twostep.communication(plant, controller).save_csv(path)
    assert not list(tmp_path.iterdir())


def test_an_export_may_go_to_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    twostep.save_mat(random_controller(0, 1, 1, 1), "~/K.mat")
    assert [file.name for file in tmp_path.iterdir()] == ["K.mat"]


def test_save_mat_refusals(tmp_path):
    controller = random_controller(0, 3, 1, 2)
    with pytest.raises(twostep.InputError, match="No such file"):
        twostep.save_mat(controller, tmp_path / "absent" / "K.mat")
    with pytest.raises(twostep.InputError, match="is for 3 states"):
        twostep.save_mat(controller, tmp_path / "K.mat", twostep.chain())
    assert not list(tmp_path.iterdir())


@given(st.integers(0, 999), st.integers(1, 4), st.sampled_from([0, 0.1, 0.5]))
def test_links_against_a_loop_over_the_entries(seed, order, density):
    state_node, input_nodes = [7, 3, 3, 9, 1], [[7, 9], [1]]
    B = [[1, 0], [0, 0], [0, 0], [1, 0], [0, 1]]
    plant = twostep.make_plant(np.eye(5), B, state_node=state_node)
    controller = random_controller(seed, 5, 2, order, density)
    ages = {}
    for taps, owners in ((controller.Rc, [[s] for s in state_node]), (controller.Mc, input_nodes)):
        for age, i, j in np.argwhere([tap.toarray() for tap in taps]):
            for node in set(owners[i]) - {state_node[j]}:
                ages.setdefault((node, state_node[j]), []).append(age)
    expected = [(*pair, math.inf, min(used), max(used)) for pair, used in sorted(ages.items())]
    assert list(twostep.communication(plant, controller)) == expected


def test_a_design_keeps_its_promised_delays():
    plant = twostep.chain()
    controller = twostep.two_step(plant, twostep.Locality(hops=2, speed=1), order=3, horizon=8)
    links = twostep.communication(plant, controller)
    assert {link.hops for link in links} == {1, 2}
    for link in links:
        assert link.hops == abs(link.listener - link.speaker)
        assert link.hops - 1 <= link.delay <= link.oldest <= 2


def test_the_report(tmp_path):
    plant = twostep.make_plant(np.eye(3, k=1), [1, 0, 0], state_node=["a", "b", "c, d"])
    controller = twostep.Controller([np.eye(3), np.zeros((3, 3))], [[1, 1, 0], [0, 1, 1]])
    links = twostep.communication(plant, controller)
    assert str(links).splitlines() == [
        "listener  speaker  hops  delay  oldest",
        "       a        b     1      0       1",
        "       a     c, d     2      1       1",
    ]
    assert (links.heard_by("a"), links.heard_by("b")) == (list(links), [])
    with pytest.raises(twostep.InputError, match="no node 'z'"):
        links.heard_by("z")
    links.save_csv(tmp_path / "links.csv")
    rows = list(csv.reader((tmp_path / "links.csv").read_text().splitlines()))
    assert rows[::2] == [list(links.heard_by("a")[0]._fields), ["a", "c, d", "2", "1", "1"]]
