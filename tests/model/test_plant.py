import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from twostep import InputError, make_plant

A, B = [[1, 2], [0, 3]], [[0], [1]]


@pytest.mark.parametrize("convert", [list, np.array, np.uint8, sp.coo_matrix, sp.csc_array])
def test_any_kind_of_matrix_becomes_sparse_floats(convert):
    plant = make_plant(convert(A), convert(B))
    for matrix, expected in [(plant.A, A), (plant.B, B), (plant.Q, np.eye(2)), (plant.R, [[1]])]:
        assert isinstance(matrix, sp.csr_array)
        assert matrix.dtype == float
        assert_array_equal(matrix.toarray(), expected)
    assert repr(plant) == "Plant(2 states, 1 inputs, 2 nodes)"


def test_the_callers_matrix_is_copied():
    given = sp.csr_array(np.array(A, float))
    plant = make_plant(given, B)
    given.data[:] = 0
    assert_array_equal(plant.A.toarray(), A)


def test_short_forms():
    plant = make_plant(A, [0, 1], Q=[2, 0], R=3)
    assert_array_equal(plant.B.toarray(), B)
    assert_array_equal(plant.Q.toarray(), [[2, 0], [0, 0]])
    assert_array_equal(plant.R.toarray(), [[3]])
    scalar = make_plant(0.5, [1, 2, 3])
    assert (scalar.n, scalar.m) == (1, 3)


def test_weights_in_very_different_units_and_round_off_pass():
    plant = make_plant(A, np.eye(2), Q=[[1, 1 + 1e-13], [1, 1]], R=[1e-12, 1e12])
    assert (plant.Q != plant.Q.T).nnz == 0
    assert make_plant(A, B, Q=0).Q.nnz == 0


@given(st.integers(0, 999), st.integers(2, 6), st.sampled_from([-1e-6, 0, 1e-6]))
def test_definiteness_follows_the_least_eigenvalue(seed, n, least):
    basis = np.linalg.qr(np.random.default_rng(seed).normal(size=(n, n))).Q
    W = basis @ np.diag([least, *range(1, n)]) @ basis.T

    def accepted(**weight):
        try:
            make_plant(np.eye(n), np.eye(n), **weight)
        except InputError:
            return False
        return True

    assert accepted(Q=W) == (least >= 0)
    assert accepted(R=W) == (least > 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": [[1, 2]]}, "A must be square and not empty, got 1 x 2"),
        ({"A": []}, "A must be square and not empty"),
        ({"A": [[1, 2], [3]]}, "A has rows of different lengths"),
        ({"A": [[1, 2], [np.nan, 0]]}, "A has NaN at row 2, column 1"),
        ({"A": [[1, 2j], [0, 0]]}, "A has complex entries"),
        ({"A": np.ones((2, 2, 2))}, "A must be a matrix, got 3 dimensions"),
        ({"B": None}, "B must hold numbers only"),
        ({"B": [1, 2, 3]}, "B must have 2 rows"),
        ({"B": [np.inf, 0]}, "B has an infinite entry"),
        ({"Q": np.eye(3)}, "Q must be 2 x 2, a vector of 2 or a scalar"),
        ({"Q": [[1, 1], [0, 1]]}, "Q must be symmetric"),
        ({"Q": [[0, 1], [1, 0]]}, "Q must be positive semidefinite"),
        ({"R": 0}, "R must be positive definite"),
        ({"dt": -1}, "dt must be a finite number above 0"),
    ],
)
def test_errors_name_the_argument(change, message):
    with pytest.raises(InputError, match=f"^{message}"):
        make_plant(**{"A": A, "B": B} | change)
