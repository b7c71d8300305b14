"""Choosing the weight on Delta by stability and true cost, from a grid of weights.

A light weight gives a low cost, down to the one at which the loop turns unstable.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from twostep.analysis.probes import probe
from twostep.analysis.stability import Stability
from twostep.checks import Indices
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.parallel import side_by_side

WEIGHTS = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0)
_FIRST_WEIGHT = 1e-4
_FALLBACK_WEIGHT = 0.1  # where none is stable, this one tends to be the least unstable
_GAIN = 1e-6  # the share of the cost that a lighter weight, and so a larger delta, must bring

# In a large plant, a few spots may force a heavy weight on all. Weights are then set column by
# column, if the next weight up costs this share more, which suggests as much to gain.
_STEEP = 2e-3
_SPOT = 0.1  # the columns of a growing mode are those above this share of its largest entry
_MOST_SPOTS = 60
_MOST_UNDECIDED = 2


def best_weight(
    plant: Plant,
    design: Callable[[int | Indices], Controller],
    weights: Sequence[float],
    workers: int,
) -> Controller:
    """The stable controller of least cost. `design` takes a weight's index, or one a column."""
    costs: dict[int, float] = {}  # of the weights that the search has asked for
    probed: dict[int, float] = {}  # and of those that idle threads have probed ahead of it
    threads = 1 if plant.output_feedback else max(workers, 1)  # with outputs, `design` has them

    def nearest(weight: float) -> int:
        return min(bisect_left(weights, weight), len(weights) - 1)

    def cost(index: int) -> float:
        if not 0 <= index < len(weights):
            return math.inf
        if index not in probed:
            indices = [each for each in range(index, -1, -1)[:threads] if each not in probed]
            found = side_by_side([partial(probed_cost, each) for each in indices], threads)
            probed.update(zip(indices, found, strict=True))
        return costs.setdefault(index, probed[index])

    def probed_cost(index: int) -> float:
        return probe(design(index).close(plant)).cost

    def candidates() -> Iterator[tuple[int, Controller]]:
        best = _least(cost, nearest(_FIRST_WEIGHT), len(weights))
        by_columns = best > 0 and not plant.output_feedback
        if by_columns and math.isinf(cost(best - 1)) and cost(best + 1) > cost(best) * (1 + _STEEP):
            for controller in _spot_by_spot(plant, design, best - 1, len(weights), cost(best)):
                yield best - 1, controller
        # The probes can miss one unstable spot in a large plant. A heavier weight then mends it.
        yield from ((i, design(i)) for i in range(best, len(weights)) if cost(i) < math.inf)

    stable = _first_stable(plant, candidates(), workers)
    index, controller = stable or (nearest(_FALLBACK_WEIGHT), None)
    history = tuple(
        {"attempt_delta_weight": weights[i]}
        | ({"attempt_lqr_cost": value} if value < math.inf else {})
        for i, value in costs.items()
    )
    controller = controller or design(index).with_note(
        "no weight on Delta gave a stable controller"
    )
    return controller.with_design(
        metrics={"delta_weight": weights[index], "attempts": len(costs)}, history=history
    )


def _first_stable(
    plant: Plant, candidates: Iterator[tuple[int, Controller]], workers: int
) -> tuple[int, Controller] | None:
    """The first that is shown to be stable; or, if a few in a row are undecided, the first such."""
    undecided = []
    for candidate in candidates:
        verdict = Stability(candidate[1].close(plant), workers).quick_verdict
        if verdict:
            return candidate
        if verdict is None:
            undecided.append(candidate)
        if len(undecided) == _MOST_UNDECIDED:
            break
    return next(iter(undecided), None)


def _least(cost: Callable[[int], float], first: int, count: int) -> int:
    """Walk to the nearest minimum. A light weight may be unstable, so heavier ones come first."""
    order = (*range(first, count), *range(first - 1, -1, -1))
    best = start = next((i for i in order if cost(i) < math.inf), first)
    while cost(best - 1) < cost(best) * (1 - _GAIN):
        best -= 1
    while best >= start and cost(best + 1) < cost(best):
        best += 1
    return best


def _spot_by_spot(
    plant: Plant,
    design: Callable[[int | Indices], Controller],
    index: int,
    count: int,
    to_beat: float,
) -> Iterator[Controller]:
    """From an unstable weight, raise only the columns in which a mode grows; yield any winner."""
    indices = np.full(plant.n, index)
    units = np.sqrt(plant.covariance.diagonal())
    units[units == 0] = units.max() or 1
    for _ in range(_MOST_SPOTS):
        found = probe((controller := design(indices)).close(plant))
        if found.growth is None:
            if found.cost < to_beat:
                yield controller
            return
        growth = found.growth / units
        spot = (growth >= _SPOT * growth.max()) & (indices < count - 1)
        if not spot.any():
            return
        indices[spot] += 1
