"""Energies by shifted solves against SciPy's Lyapunov solver, and the proof against eigenvalues."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from twostep.adi.lyapunov import Grows, Responses
from twostep.adi.solves import Shifted, Unsolved
from twostep.descent.gradient import companion


def slow_system(seed, order, radius, width=40):
    """A companion matrix of sparse taps, whose slowest mode is real and has this modulus."""
    rng = np.random.default_rng(seed)
    taps = [sp.random_array((width, width), density=0.08, rng=rng).toarray() for _ in range(order)]
    taps[0] += np.eye(width) * rng.uniform(0.5, 3)
    scale = radius / abs(np.linalg.eigvals(companion(-np.vstack(taps)))).max()
    A = companion(-np.vstack([tap * scale**k for k, tap in enumerate(taps, 1)]))
    return sp.csr_array(A), sp.random_array((7, len(A)), density=0.3, rng=rng, format="csr"), rng


@settings(max_examples=12)
@given(
    st.integers(0, 10**6), st.integers(1, 3), st.sampled_from([0.5, 0.99, 0.99999]), st.booleans()
)
def test_the_energies_are_within_their_error_and_the_radius_below_its_bound(
    seed, order, radius, coupled
):
    A, C, rng = slow_system(seed, order, radius)
    noise = rng.normal(size=(40, 3)) if coupled else np.diag(rng.uniform(0, 2, 40))[:, ::2]
    responses = Responses(Shifted(A, 40), C[:4], C[4:])
    found = responses.energies(sp.csr_array(noise), 1e-6, "test", workers=1 + seed % 2)
    P = scipy.linalg.solve_discrete_lyapunov(A.toarray().T, (C[:4].T @ C[:4]).toarray())
    F = np.pad(noise, [(A.shape[0] - 40, 0), (0, 0)])
    X, cost = scipy.linalg.solve_discrete_lyapunov(A.toarray(), F @ F.T), np.trace(F.T @ P @ F)
    assert -1e-9 * cost <= cost - found.cost <= found.error + 1e-9 * cost < 1e-4 * cost
    assert found.variances == pytest.approx(np.diag(C[4:] @ X @ C[4:].T), rel=1e-3)
    assert found.impulse_costs == pytest.approx(np.diag(P)[-40:], abs=1e-4 * P.max())
    assert radius <= found.radius_bound < 1
    assert responses.times(sp.csr_array(F)) == pytest.approx(P @ F, abs=1e-8 * abs(P @ F).max())


@pytest.mark.parametrize("radius", [1.5, 1 + 1e-5])
def test_an_unstable_system_grows(radius):
    A, C, _ = slow_system(0, 2, radius)
    with pytest.raises(Grows):
        Responses(Shifted(A, 40), C)


def test_the_proof_does_not_rest_on_the_random_columns():
    A, C, _ = slow_system(0, 2, 0.99)
    responses = Responses(Shifted(A, 40), C)
    responses._shifted = Shifted(slow_system(0, 2, 1.001)[0], 40)  # as if they had missed a mode
    assert responses.energies(sp.eye_array(40, format="csr"), 1e-6, "test").radius_bound == np.inf


def test_what_does_not_suit_is_given_up(monkeypatch):
    quarter_turn = sp.csr_array([[0, 0.9999], [-0.9999, 0]])
    with pytest.raises(Unsolved):
        Responses(Shifted(quarter_turn), quarter_turn)
    monkeypatch.setattr("twostep.limits.FACTOR_ENTRIES", 300)
    with pytest.raises(Unsolved):
        Shifted(slow_system(0, 1, 0.9)[0])


@pytest.mark.parametrize("is_compiled", [True, False])
@pytest.mark.parametrize("transposed", [True, False])
def test_a_solve_that_must_pivot_agrees_with_numpy(monkeypatch, transposed, is_compiled):
    monkeypatch.setattr("twostep.adi.solves.can_compile", lambda: is_compiled)
    rng = np.random.default_rng(0)
    A = sp.random_array((80, 80), density=0.05, rng=rng) + sp.eye_array(80, format="csr")[::-1]
    A = sp.csr_array(A + sp.diags_array(2 - A.diagonal()))  # so that `I - A / 2` has no diagonal
    z, dense = rng.normal(size=(80, 35)), (A.T if transposed else A).toarray()
    y = np.linalg.solve(np.eye(80) - dense / 2, z)
    assert Shifted(A).solve(0.5, z, transposed, advance=True) == pytest.approx(y)
    assert z == pytest.approx(dense @ y - y / 2)
