"""Clipped inputs, and the remedy for windup."""

import numpy as np
import pytest

import twostep
from twostep import InputError, Locality, simulate

LOCALITY = Locality(1, 1, 1)


def test_a_clipped_pi_loop_is_the_one_that_is_written_by_hand():
    plant = twostep.with_integrators(twostep.make_plant(0.9, 0.5), [0])
    controller, targets = twostep.Controller([np.eye(2)], [[[-1, -0.4]]]), [3.0] * 30 + [-1.0] * 30
    for anti_windup in False, True:
        x, z, inputs = 0, 0, []
        for target in targets:
            inputs.append(np.clip(asked := -x - 0.4 * z, -0.3, 0.5))
            winds_up = (asked - inputs[-1]) * (target - x) > 0
            x, z = 0.9 * x + 0.5 * inputs[-1], z + (x - target) * (not (anti_windup and winds_up))
        keys = {
            "set_points": np.c_[targets],
            "input_limits": [[-0.3, 0.5]],
            "anti_windup": anti_windup,
        }
        assert simulate(plant, controller, np.zeros((60, 2, 3)), **keys).u[
            :-1, 0, 2
        ] == pytest.approx(inputs)


@pytest.mark.parametrize("feedback", ["state", "output"])
def test_on_the_canal_the_remedy_removes_the_overshoot(feedback):
    plant = twostep.canal(3, feedback=feedback)
    controller = twostep.two_step_informed(plant, LOCALITY)
    w, keys = np.zeros((400, plant.n)), {"set_points": [0, 5, 0]}
    wound, cured = (
        simulate(plant, controller, w, input_limits=0.3, anti_windup=on, **keys)
        for on in (False, True)
    )
    assert abs(cured.u).max() == 0.3
    assert cured.x[:, 1].max() - 5 < 0.2 * (wound.x[:, 1].max() - 5)
    assert cured.x[-1, :3] == pytest.approx([0, 5, 0], abs=1e-4)
    nodes = twostep.split(plant, controller, input_limits=0.3)
    assert twostep.simulate_nodes(plant, nodes, LOCALITY, w[:40], **keys).u == pytest.approx(
        cured.u[:41]
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"input_limits": [1, 2]}, "a size, 3 sizes, or rows"),
        ({"input_limits": [[1, 2]]}, "gives input 1 the range 1 to 2, but it must hold 0"),
        ({"input_limits": np.nan}, "but it must hold 0"),
        ({"set_points": [1]}, "need a plant with `integrators`"),
    ],
)
def test_a_slip_is_named(keys, message):
    plant = twostep.chain()
    with pytest.raises(InputError, match=message):
        simulate(plant, twostep.lqr_truncated(plant), np.zeros((2, 10)), **keys)
