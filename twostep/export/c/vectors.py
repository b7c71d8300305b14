"""The test vectors that ship with the C code, and the RMS of each signal for its headers."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from twostep.analysis.message_passing import message_chances, simulate_nodes
from twostep.analysis.simulation import draw_noise, simulate
from twostep.analysis.stability import Stability
from twostep.analysis.stress.channels import Running, channels
from twostep.analysis.stress.faults import Faults
from twostep.analysis.stress.kinds import Stress
from twostep.analysis.stress.moments import MeanLoop
from twostep.analysis.stress.trials import is_exact
from twostep.checks import Array
from twostep.linalg.lyapunov import Diverges
from twostep.model.controller import Controller
from twostep.model.fir_loop import smallest_loop
from twostep.model.nodes import Message, Node
from twostep.model.plant import Plant
from twostep.network.constraint import Constraint
from twostep.network.locality import UNCONSTRAINED

_STEPS = 200
_FAULTS = Stress("lost", 0.05), Stress("late", 0.05)
_MOST_GROWTH = 100  # of round-off, in a controller that is unstable while its loop is open
_SETTLING, _SAMPLES, _RUNS = 500, 500, 8  # of the simulation that gives a large loop's RMS


def signal_rms(plant: Plant, controller: Controller) -> tuple[dict[str, Array], bool]:
    """Of `y`, `delta` and `u` under the plant's noise, and if it is exact. Empty if unstable."""
    wired = channels(plant, controller, Faults(plant.network, UNCONSTRAINED, {}, "zero"))
    if is_exact(plant, wired):
        try:
            loop = MeanLoop(plant, wired)
        except Diverges:
            return {}, True
        maps, moments = loop.signals | {"u": loop.outputs[plant.n :]}, loop.moments(None)
        return {
            k: np.sqrt(abs(loop.covariance(moments, M).diagonal())) for k, M in maps.items()
        }, True
    if not Stability(smallest_loop(plant, controller)).verdict:
        return {}, True
    random, (of_w, of_v) = np.random.default_rng(0), plant.noise_sources
    running, measure = Running(wired, plant.n, _RUNS, None), wired.measuring(plant)
    x, sums = np.zeros((plant.n, _RUNS)), dict[str, Any]()
    for step in range(-_SETTLING, _SAMPLES):
        e = random.standard_normal((of_w.shape[1], _RUNS))
        u = running.step(y := measure(plant.output_matrix @ x + of_v @ e, running.pending))
        x = plant.A @ x + plant.B @ u + of_w @ e
        for name, values in {"y": y, "delta": running.delta, "u": u}.items() if step >= 0 else ():
            sums[name] = sums.get(name, 0) + np.mean(values**2, axis=1)
    return {name: np.sqrt(total / _SAMPLES) for name, total in sums.items()}, False


def vectors(
    plant: Plant,
    controller: Controller,
    nodes: Mapping[Any, Node],
    locality: Constraint,
    numbers: Mapping[Message, int],
    rms: Mapping[str, Array],
) -> Iterator[str]:
    """The lines of a run of `simulate_nodes`, with set-points and with lost and late messages."""
    steps = _steps(plant, controller)
    if plant.D is not None:  # y is recorded as it was read, so its feedthrough is of no account
        plant = replace(plant, D=None)
    sizes = [abs(e.gain) * rms["y"][e.source] if rms else 1 for e in plant.integrators]
    set_points = np.outer(np.arange(steps) >= steps // 4, sizes)
    w, v = draw_noise(plant, steps)
    run = simulate_nodes(
        plant, nodes, locality, w, v=v, stress=_FAULTS, set_points=set_points if sizes else None
    )
    computed = [each.entry for each in plant.integrators]
    computed += [each.state for node in nodes.values() for each in node.past_inputs]
    sensed = np.delete(run.x if run.y is None else run.y, computed, axis=1)
    faults = Faults.simulated(plant.network, locality, _FAULTS, controller.design.missing)
    chances = message_chances(nodes, faults)
    yield "# measurements | set-points | message:steps late, or -1 for lost | expected u"
    for step in range(steps):
        if (
            step > controller.order
            and not abs(run.u[step]).max()
            <= _MOST_GROWTH**2 * abs(run.u[: steps // 10 + controller.order]).max()
        ):
            return  # the loop is unstable
        missing = [
            f"{numbers[message]}:{int(delay) if delay < math.inf else -1}"
            for signal, (messages, chance) in chances.items()
            for message, delay in zip(
                messages, faults.delays(signal, step, chance, ()), strict=True
            )
            if delay
        ]
        fields = map(repr, sensed[step].tolist()), map(repr, set_points[step].tolist())
        yield " | ".join(map(" ".join, (*fields, missing, map(repr, run.u[step].tolist()))))


def _steps(plant: Plant, controller: Controller) -> int:
    """As many as a replay can take. Its loop is open, so nothing damps its round-off."""
    is_kept = np.zeros((plant.n, 1))
    is_kept[[each.state for each in plant.past_inputs]] = not plant.output_feedback
    A, B = (M.multiply(is_kept).tocsr() for M in (plant.A, plant.B))
    random, cut = np.random.default_rng(0), replace(plant, A=A, B=B, D=None)
    w, v = (random.standard_normal((_STEPS, size)) for size in (plant.n, plant.p))
    with np.errstate(all="ignore"):
        u = abs(simulate(cut, controller, w, v=v if plant.output_feedback else None).u).max(axis=1)
    least = 2 * controller.order + 4
    grown = np.flatnonzero(~(u <= _MOST_GROWTH * u[:least].max()))
    return max(int(grown[0]) if grown.size else _STEPS, least)
