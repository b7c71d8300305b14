"""The canal, against the same model with every state written out by hand."""

from pathlib import Path

import numpy as np
import pytest

import twostep


def test_it_is_the_model_that_was_written_out_by_hand():
    ours, theirs = twostep.canal(), twostep.load_plant(Path(__file__).with_name("canal.npz"))
    by_pool = np.argsort(ours.network.state_node, kind="stable")
    for name in "AQW":
        matrix = getattr(ours, name).toarray()[np.ix_(by_pool, by_pool)]
        assert matrix == pytest.approx(getattr(theirs, name).toarray())
    assert ours.B.toarray()[by_pool] == pytest.approx(theirs.B.toarray())
    for name in ("graph", "input_nodes"):
        assert (getattr(ours.network, name) != getattr(theirs.network, name)).nnz == 0
    assert ours.dt == theirs.dt == 60


@pytest.mark.parametrize("keys", [{"n": 1}, {"travel": 0}, {"n": 2, "feedback": "output"}])
def test_its_edge_cases_have_an_optimum(keys):
    plant = twostep.canal(**keys)
    assert twostep.evaluate(plant, twostep.lqr_truncated(plant)).lqr_cost_ratio == pytest.approx(1)
