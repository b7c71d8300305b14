"""The paper's two relaxations with their weights searched on the true cost."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

from twostep.analysis.local_cost import local_cost
from twostep.errors import SolverFailed
from twostep.model import checks
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.support import UNCONSTRAINED, Locality
from twostep.monitor import phase, progress
from twostep.plants.statespace import as_plant
from twostep.solvers.choice import SolverLike
from twostep.solvers.program import Term
from twostep.synthesis.step_one import FIR, StepOne
from twostep.synthesis.step_two import checked_order, implement
from twostep.synthesis.virtually_local import virtually_local

_FIRST_STRIDE = 1.0  # decades
_LAST_STRIDE = 0.1
_RANGE = 6  # decades that a weight may move from its start
_GAIN = 1e-5  # the share by which a move must lower the cost


def virtually_local_tuned(
    plant: Plant,
    locality: Locality = UNCONSTRAINED,
    *,
    horizon: int = 20,
    order: int | None = None,
    delta_weight: float = 1000.0,
    delta_norm: str = "l1_induced",
    terms: Sequence[Term] = (),
    attempts: int = 16,
    solver: SolverLike = "auto",
) -> Controller:
    """`virtually_local` at the best `delta_weight` that `tune` finds from the given one."""

    def solve(**weights: Any) -> Controller:
        return virtually_local(
            plant,
            locality,
            horizon=horizon,
            order=order,
            delta_norm=delta_norm,
            terms=terms,
            solver=solver,
            **weights,
        )

    return tune(plant, solve, {"delta_weight": delta_weight}, attempts)


def two_step_tuned(
    plant: Plant,
    locality: Locality = UNCONSTRAINED,
    *,
    horizon: int = 20,
    order: int | None = None,
    zero_last_tap: bool = True,
    step_one: StepOne = FIR,
    delta_weight: float = 1.0,
    l1_weight: float = 1.0,
    attempts: int = 24,
    solver: SolverLike = "auto",
    **options: Any,
) -> Controller:
    """`two_step` at the best `delta_weight` and `l1_weight` that `tune` finds from these."""
    plant = as_plant(plant)
    checked_order(plant, horizon, order)
    checks.keywords(implement, options)
    desired = step_one.design(plant, horizon, zero_last_tap, solver)

    def solve(**weights: Any) -> Controller:
        return implement(plant, desired, locality, order, solver=solver, **weights, **options)

    with phase("step_two"):
        return tune(plant, solve, {"l1_weight": l1_weight, "delta_weight": delta_weight}, attempts)


def tune(
    plant: Plant, solve: Callable[..., Controller], start: Mapping[str, float], attempts: int
) -> Controller:
    """The controller of least true cost among at most `attempts` calls of `solve(**weights)`.

    The weights move one at a time, by factors of 10 and then by ever smaller ones. The first call
    is at `start`, so the result is never worse than the untuned method's.
    """
    plant = as_plant(plant)
    first = {name: checks.positive(name, weight) for name, weight in start.items()}
    attempts = checks.whole("attempts", attempts, 1)
    tried: dict[tuple[float, ...], tuple[float, Controller | None]] = {}

    def weights(point: tuple[float, ...]) -> dict[str, float]:
        return {name: first[name] * 10**shift for name, shift in zip(first, point, strict=True)}

    def cost(point: tuple[float, ...]) -> float:
        if point not in tried:
            if len(tried) == attempts or max(map(abs, point)) > _RANGE:
                return math.inf
            try:
                controller = solve(**weights(point))
                tried[point] = local_cost(plant, controller).value, controller
            except SolverFailed:
                tried[point] = math.inf, None
            progress("weights", len(tried), attempts)
        return tried[point][0]

    _search(cost, len(first))
    found = [(value, point, c) for point, (value, c) in tried.items() if c is not None]
    if not found:
        raise SolverFailed(f"the solver gave up at each of {len(tried)} weights")
    value, point, controller = min(found, key=lambda attempt: attempt[0])
    history = tuple(
        {f"attempt_{name}": weight for name, weight in weights(point).items()}
        | ({"attempt_lqr_cost": value} if value < math.inf else {})
        for point, (value, _) in tried.items()
    )
    return controller.with_design(
        metrics=weights(point) | {"attempts": len(tried)},
        history=history,
        note=None if value < math.inf else f"none of {len(tried)} weights gave a stable controller",
    )


def _search(cost: Callable[[tuple[float, ...]], float], axes: int) -> None:
    """Compass search from the origin. `cost` remembers what it has seen, so nothing is returned."""
    best, stride = (0.0,) * axes, _FIRST_STRIDE
    while stride >= _LAST_STRIDE:
        before = best
        for axis, sign in product(range(axes), (-1, 1)):
            # The cost has plateaus where a term has saturated, so a flat move is followed further.
            point, level = best, cost(best)
            for _ in range(3 if stride == _FIRST_STRIDE else 1):
                point = tuple(x + sign * stride * (i == axis) for i, x in enumerate(point))
                if cost(point) < cost(best) * (1 - _GAIN):
                    best = point
                elif cost(point) > level * 1.01:
                    break
        if best == before:
            stride /= 2
