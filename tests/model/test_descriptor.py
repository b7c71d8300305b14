"""`E x[t+1] = A x + B u`."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from twostep import InputError, make_plant


@given(st.integers(0, 999), st.lists(st.integers(1, 3), min_size=1, max_size=5))
def test_blocks_in_any_order_and_any_units(seed, sizes):
    rng, n = np.random.default_rng(seed), sum(sizes)
    E = scipy.linalg.block_diag(*(rng.normal(size=(k, k)) + 4 * np.eye(k) for k in sizes))
    E = E[rng.permutation(n)][:, rng.permutation(n)]
    A, B = rng.normal(size=(n, n)), rng.normal(size=(n, 2))
    rows, columns = 10.0 ** rng.integers(-12, 12, (n, 1)), 10.0 ** rng.integers(-3, 3, n)
    plant = make_plant(rows * A, rows * B, E=rows * E * columns, W=2)
    assert_allclose(columns[:, None] * plant.A.toarray(), np.linalg.solve(E, A), atol=1e-10)
    assert_allclose(columns[:, None] * plant.B.toarray(), np.linalg.solve(E, B), atol=1e-10)
    assert_array_equal(plant.W.toarray(), 2 * np.eye(n))


def test_the_network_is_that_of_the_equations():
    links = np.eye(4, k=1) + np.eye(4, k=-1)
    plant = make_plant(np.eye(4), [1, 0, 0, 0], E=4 * np.eye(4) + links)
    assert (plant.A.nnz, plant.B.nnz) == (16, 4)
    assert_array_equal(plant.network.graph.toarray(), links)
    assert_array_equal(plant.network.input_nodes.toarray(), [[1, 0, 0, 0]])


def test_a_large_block_diagonal_descriptor_stays_sparse():
    identity = sp.eye_array(50_000)
    plant = make_plant(identity, identity, E=sp.kron(sp.eye_array(25_000), [[2, 1], [1, 1]]))
    assert (sp.kron(sp.eye_array(25_000), [[1, -1], [-1, 2]]) != plant.A).nnz == 0
    with pytest.raises(InputError, match="E couples 50,000 of 50,000 states"):
        make_plant(identity, identity, E=2 * identity + sp.eye_array(50_000, k=1))


@pytest.mark.parametrize(
    "E",
    [
        np.zeros((3, 3)),
        np.diag([1, 1, 0]),
        [[1, 1, 0], [0, 0, 1], [0, 0, 2]],
        np.ones((3, 3)),
        np.arange(1, 10).reshape(3, 3) / 7,  # singular but for round-off
    ],
)
def test_a_singular_descriptor_is_refused(E):
    with pytest.raises(InputError, match=r"E is singular.*algebraic"):
        make_plant(np.eye(3), np.eye(3), E=E)
