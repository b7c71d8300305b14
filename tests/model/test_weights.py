import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import twostep
from tests.reference import seeds
from twostep.model.weights import root


@given(seeds, st.integers(1, 8), st.sampled_from([0, 4]))
def test_the_root_gives_the_matrix_back_at_any_rank_and_in_any_units(seed, rank, decades):
    rng = np.random.default_rng(seed)
    F = rng.normal(size=(8, rank)) * (rng.random((8, rank)) < 0.5)
    units = 10 ** rng.uniform(-decades, decades, (8, 1))
    found = root(sp.csr_array((units * F) @ (units * F).T)).toarray() / units
    np.testing.assert_allclose(found @ found.T, F @ F.T, atol=1e-10)


def test_the_root_keeps_nodes_apart_and_has_one_column_for_each_disturbance():
    F = root(sp.csr_array(sp.kron(sp.eye_array(50), np.outer([1.0, 3], [1.0, 3]))))
    assert (F.shape, F.nnz) == ((100, 50), 100)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"N": [2, 0]}, "N is too large for Q and R"),
        ({"N": [1e-3, 0], "Q": [0, 1]}, "N is too large for Q and R"),
        ({"N": np.eye(2)}, "N must be 2 x 1, got 2 x 2"),
        ({"W": [[1, 2], [0, 1]]}, "W must be symmetric"),
        ({"W": [1, -1]}, "W must be positive semidefinite"),
    ],
)
def test_a_bad_cross_weight_or_covariance_is_named(given, message):
    with pytest.raises(twostep.InputError, match=message):
        twostep.make_plant(np.eye(2), [0, 1], **given)
