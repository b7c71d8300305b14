"""`hinf_refined` against the paper's two-step with Clarabel, as a ratio of times from this run."""

import timeit
from functools import partial

import pytest
from threadpoolctl import threadpool_limits

import twostep

MOST_RATIO = 10


@pytest.mark.parametrize("delay", [0, 1])
def test_hinf_refined_against_two_step(benchmark, delay):
    plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1, delay=delay)
    papers, rival = partial(twostep.two_step, plant, locality, solver="clarabel"), []
    papers()  # imports cvxpy
    with threadpool_limits(1):
        # The two take turns, so that a drift in the machine's speed touches both.
        controller = benchmark.pedantic(
            partial(twostep.hinf_refined, plant, locality),
            setup=lambda: rival.append(timeit.timeit(papers, number=1)),
            rounds=3,
        )
    ratio = benchmark.stats["min"] / min(rival)
    benchmark.extra_info.update(rival_s=min(rival), speedup=1 / ratio, target=1 / MOST_RATIO)
    assert ratio < MOST_RATIO
    assert twostep.evaluate(plant, controller).hinf_ratio <= 1.001
