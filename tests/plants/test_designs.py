"""Gains and closed loops from files."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from numpy.testing import assert_array_equal

import twostep

K = np.array([[0.5, -1, 0], [0, 2, 0.25]])


def taps(n, m, horizon):
    rng = np.random.default_rng(0)
    Phi_x, Phi_u = (rng.integers(-9, 9, (horizon, rows, n)) / 8 for rows in (n, m))
    Phi_x[0] = np.eye(n)
    return Phi_x, Phi_u


def cell(stack):
    cells = np.empty(len(stack), dtype=object)
    cells[:] = [sp.csc_array(tap) for tap in stack]
    return cells


def test_a_gain_in_every_container(save, any_format):
    if any_format in ("txt", "csv", "mtx", "dense_mtx", "npy", "save_npz"):
        path = save(any_format, A=K)
        file = next(path.iterdir())
        assert_array_equal(twostep.load_gain(file).toarray(), K)  # a single file, of any name
        file.rename(file.with_stem("k"))
    else:
        path = save(any_format, K=K)
    assert_array_equal(twostep.load_gain(path).toarray(), K)


@pytest.mark.parametrize("size", [(3, 2, 4), (3, 3, 3), (2, 5, 1), (1, 1, 3), (2, 1, 2)])
@pytest.mark.parametrize(
    ("name", "arrange"),
    [
        ("dense.npz", np.asarray),
        ("dense.npz", np.dstack),
        ("v5.mat", np.asarray),
        ("v5.mat", np.dstack),
        ("v5.mat", cell),
        ("v73.mat", np.dstack),
        ("v73.mat", list),
        ("plant.yaml", np.asarray),
        ("plant.xlsx", np.vstack),
        ("csv", np.hstack),
    ],
)
def test_arrangements_of_taps(save, size, name, arrange):
    Phi_x, Phi_u = taps(*size)
    loop = twostep.load_closed_loop(save(name, Phi_x=arrange(Phi_x), Phi_u=arrange(Phi_u)))
    assert_array_equal([tap.toarray() for tap in loop.Phi_x], Phi_x)
    assert_array_equal([tap.toarray() for tap in loop.Phi_u], Phi_u)


def test_a_single_file_is_named_as_it_was_given(folder, refusal, monkeypatch):
    monkeypatch.chdir(folder(K="1,x"))
    assert refusal("K.csv", twostep.load_gain).startswith("row 1, column 2")


def test_refusals(save, refusal, tmp_path):
    Phi_x, Phi_u = taps(3, 2, 4)
    assert "found no K" in refusal(save("dense.npz", F=K), twostep.load_gain)
    for variables, cause in [
        ({"Phi_x": Phi_x}, "found no Phi_u"),
        ({"Phi_x": Phi_x[1:], "Phi_u": Phi_u[1:]}, "Phi_x(1) must be the identity"),
        ({"Phi_x": Phi_x, "Phi_u": Phi_u[1:]}, "the same number of taps"),
        ({"Phi_x": np.eye(7, 3), "Phi_u": Phi_u}, "Phi_x is 7 x 3, which is not taps"),
    ]:
        assert cause in refusal(save("dense.npz", **variables), twostep.load_closed_loop)
    scipy.io.savemat(tmp_path / "grid.mat", {"Phi_x": cell(Phi_x).reshape(2, 2)})
    assert "single row or column" in refusal(tmp_path / "grid.mat", twostep.load_closed_loop)
