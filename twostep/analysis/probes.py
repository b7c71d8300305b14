"""A quick look at a loop's cost and stability, to choose among controllers for one plant."""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from twostep import limits
from twostep.analysis.cost import dense_cost
from twostep.analysis.slow_loops import SlowLoop
from twostep.checks import Array
from twostep.local.loops import fastest_form
from twostep.model.loop import Loop

_PROBE_ENTRIES = 10_000  # states times probes: more tell closer costs apart, and take longer
_MOST_PROBES = 32
_DECAYED, _DIVERGED = 1e-2, 1e5  # the largest entry of a response, as a share of the first
_WORK = 1e10  # multiply-adds for one loop: some seconds
_LEAST_STEPS, _MOST_STEPS = 200, 5000
_SLOW_DECAYED = 1e-4  # likewise for shifted solves, in which a growing mode must show too
_HIDDEN = 1e-3  # the size of an impulse on the states that no disturbance excites


class Probe(NamedTuple):
    """What random disturbances show of a loop.

    Attributes:
        cost: infinite if they grow.
        growth: how large each entry of delta has then become, or None where that is not known.
    """

    cost: float
    growth: Array | None = None


def probe(loop: Loop) -> Probe:
    """The cost of the responses to a few random disturbances that excite all states at once.

    Every loop of one plant gets the same ones, so two costs differ much less by chance than each
    differs from the truth. A small loop is exact.
    """
    if loop.size <= limits.SMALL_LOOP:
        return Probe(dense_cost(loop))
    random, weight = np.random.default_rng(0), loop.plant.stage_weight
    probes = min(math.ceil(_PROBE_ENTRIES / loop.width), _MOST_PROBES)
    start = loop.noise @ random.choice([-1.0, 1.0], (loop.noise.shape[1], probes))
    if loop.noise.shape[1] < loop.width:
        start += _HIDDEN * (np.abs(start).max() or 1) * random.standard_normal(start.shape)
    last_row, C = fastest_form(-sp.hstack(loop.Delta[::-1], "csr")), fastest_form(loop.C)
    z = np.vstack([np.zeros((loop.size - loop.width, probes)), start])
    first, costs, sizes = np.abs(z).max(), [], []
    affordable = _WORK / (probes * sum(tap.nnz for tap in loop.Delta + loop.outputs))
    may_be_slow = loop.size > limits.DENSE_LOOP and loop.width <= limits.ADI_STATES
    for step in range(int(np.clip(affordable, _LEAST_STEPS, _MOST_STEPS))):
        if may_be_slow and step == _LEAST_STEPS - 1 and (found := _of_slow_loop(loop, start)):
            return found
        y = C @ z
        costs.append(np.vdot(y, weight @ y))
        z = np.concatenate([z[loop.width :], last_row @ z])
        sizes.append(np.abs(z[-loop.width :]).max())
        if not sizes[-1] < _DIVERGED * first:
            break
        if len(costs) >= 4 * loop.order and max(sizes[-loop.order :]) <= _DECAYED * first:
            break
    # What is still to come is taken to shrink as the last quarter did against the one before.
    span = max(len(costs) // 4, 1)
    earlier, recent = sum(costs[-2 * span : -span]), sum(costs[-span:])
    if max(sizes[-span:]) > max(sizes[-2 * span : -span], default=0):
        return Probe(math.inf, np.abs(z).reshape(loop.order, loop.width, -1).max(axis=(0, 2)))
    tail = recent**2 / (earlier - recent) if recent < earlier else 0.0
    return Probe(float(sum(costs) + tail) / probes)


def _of_slow_loop(loop: Loop, start: Array) -> Probe | None:
    """The same by shifted solves; None if they decide nothing."""
    slow = SlowLoop(loop, decayed=_SLOW_DECAYED)
    if slow.decays:
        return Probe(float(slow.costs(start).mean()))
    return None if slow.growth is None else Probe(math.inf, slow.growth)
