"""Each compiled kernel gives what its NumPy form gives."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import twostep
from tests.reference import PAPER, random_controller, seeds
from twostep.analysis.local_cost import local_cost
from twostep.local import sets
from twostep.local.loops import LocalLoop


@given(seeds)
def test_restrict(seed):
    rng = np.random.default_rng(seed)
    matrix = sp.csr_array(rng.normal(size=(9, 14)) * (rng.random((9, 14)) < 0.5))
    rows, columns = (sets.as_sets(rng.random((5, size)) < rng.random()) for size in (9, 11))
    expected = sets.restrict(matrix, rows, columns).toarray()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sets, "_COMPILED_ROWS", 0)
        patch.delattr(sets, "locate")
        assert (sets.restrict(matrix, rows, columns).toarray() == expected).all()


@settings(max_examples=4)
@given(seeds, st.integers(1, 3), st.sampled_from([0.7, 1.3]))
def test_the_certificate_and_the_cost(seed, order, rho):
    plant = twostep.chain(270, coupling=0.2, rho=rho, jitter=0.5, seed=seed)
    controller = random_controller(plant, PAPER, order, seed, size=0.02)

    def analyse():
        check = twostep.certify(plant, controller, max_iterations=24, max_transient=50)
        cost = local_cost(controller.close(plant)).value if rho < 1 else 0
        return int(check.certified), check.iterations, check.transient, cost

    compiled = analyse()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LocalLoop, "compiled", False)
        assert compiled == pytest.approx(analyse(), rel=1e-6)
