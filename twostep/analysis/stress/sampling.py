"""What a stress adds to the cost, by simulation.

Each stressed run has a twin without the stress under the same noise, and only their difference is
sampled. The runs are as long as the loop's memory, which is measured first.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from twostep import budget
from twostep.analysis.stress.channels import Channel, Channels, Misses, Running
from twostep.checks import Array
from twostep.model.plant import Plant
from twostep.monitor import progress

RUNS = 16  # of one trial. More bring the growth of a trial closer to that of the mean square
MOST_STEPS = 20_000  # a loop that has neither died out nor diverged by then is undecided
_LEAST_STEPS = 200  # over which the cost is averaged
_DIED_OUT, _DIVERGED = 1e-10, 1e20  # the energy of a free response, as a share of its first
_BATCH = 500_000  # values in an array; it trades memory for Python's overhead
_MIXING = scipy.linalg.hadamard(RUNS) / math.sqrt(RUNS)


def dropping(random: np.random.Generator) -> Misses:
    """A fault with the second moments of the messages that are lost or late.

    Dropping them literally gives a cost that rare, long bursts dominate: near the edge of
    mean-square stability its sample mean is far too low, and past the edge it is still finite. But
    the cost depends only on the mean and covariance of the fault (see `moments`). So the random
    part has a random sign and a fixed size, and is drawn from all the runs of a trial together.
    """

    def passes(chance: Array, runs: int) -> Array:
        """Two values with the mean and the variance of the 1 or 0 that says if a message does."""
        if not chance.any():
            return np.ones((len(chance), 1))
        heads = random.integers(2, size=(len(chance), runs), dtype=bool)
        deviation = np.sqrt(chance * (1 - chance))[:, None]
        return np.asarray(1 - chance[:, None] + np.where(heads, deviation, -deviation))

    def misses(channel: Channel, error: Array) -> Array:
        mixed = (error.reshape(-1, RUNS) @ _MIXING).reshape(error.shape)
        arrives, in_time = (passes(each, error.shape[1]) for each in channel.chances)
        stages = zip(channel.missing[..., None], (arrives * in_time, arrives), strict=False)
        return np.array(
            [p * error + (1 - p - there[channel.message]) * mixed for p, there in stages]
        )

    return misses


class _Runs:
    """Runs of the loop side by side, from rest."""

    def __init__(self, plant: Plant, wired: Channels, misses: Misses | None, runs: int) -> None:
        self._plant, self._measured = plant, wired.measuring(plant)
        self._x, self._controller = np.zeros((plant.n, runs)), Running(wired, plant.n, runs, misses)

    @property
    def states(self) -> tuple[Array, ...]:
        """Those of the plant and of the controller."""
        return self._x, self._controller.pending, *self._controller.held.values()

    def step(self, w: Array | float = 0.0, v: Array | float = 0.0) -> Array:
        """Advance, and return the `[x; u]` of the step that was made."""
        plant, x, controller = self._plant, self._x, self._controller
        u = controller.step(self._measured(plant.output_matrix @ x + v, controller.pending))
        self._x = plant.A @ x + plant.B @ u + w
        return np.vstack([x, u])


@dataclass(frozen=True, eq=False)
class Sampler:
    """Trials of one loop, each of `RUNS` runs."""

    plant: Plant
    wired: Channels
    random: np.random.Generator

    def memories(self, misses: Misses | None, trials: int) -> Array:
        """The steps in which each trial dies out without noise: infinite, or NaN if undecided."""
        found = []
        for count in self._batches(trials, "stability under stress"):
            runs = _Runs(self.plant, self.wired, misses, count * RUNS)
            for state in runs.states[:2]:
                self.random.standard_normal(out=state)
            steps, first = np.full(count, math.nan), _energies(runs)
            for step in range(1, MOST_STEPS + 1):
                budget.check()
                runs.step()
                left, is_open = _energies(runs) / first, np.isnan(steps)
                steps[is_open & (left < _DIED_OUT)] = step
                steps[is_open & ~(left < _DIVERGED)] = math.inf
                if not np.isnan(steps).any():
                    break
                if (ended := np.repeat(np.isinf(steps), RUNS)).any():
                    for state in runs.states:
                        state[:, ended] = 0
            found.append(steps)
        return np.concatenate(found)

    def added_costs(self, misses: Misses, trials: int, memory: int) -> Array:
        """For each trial, the mean stage cost with the fault less that without it."""
        weight, (of_w, of_v) = self.plant.stage_weight, self.plant.noise_sources
        steps, found = max(memory, _LEAST_STEPS), []
        for count in self._batches(trials, "cost under stress"):
            twins = [_Runs(self.plant, self.wired, each, count * RUNS) for each in (misses, None)]
            total = np.zeros(count * RUNS)
            for step in range(-memory, steps):
                budget.check()
                e = self.random.standard_normal((of_w.shape[1], count * RUNS))
                w, v = of_w @ e, of_v @ e
                stressed, plain = (each.step(w, v) for each in twins)
                if step >= 0:
                    total += np.einsum("ir,ir->r", stressed - plain, weight @ (stressed + plain))
            found.append(total.reshape(count, RUNS).mean(axis=1) / steps)
        return np.concatenate(found)

    def _batches(self, trials: int, task: str) -> Iterator[int]:
        rows = max(max(channel.exposed.shape) for channel in self.wired.both)
        size = max(_BATCH // (rows * RUNS), 1)
        for done in range(0, trials, size):
            yield min(size, trials - done)
            progress(task, min(done + size, trials), trials)


def _energies(runs: _Runs) -> Array:
    """The sum of squares of each trial's state."""
    of_runs = sum(np.einsum("ir,ir->r", state, state) for state in runs.states)
    return np.asarray(np.reshape(of_runs, (-1, RUNS)).sum(axis=1))
