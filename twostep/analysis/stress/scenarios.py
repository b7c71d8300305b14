"""The plants and the outages that a stress tries, each with the faults of its messages."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from twostep.analysis.stress.faults import Faults, Link
from twostep.analysis.stress.kinds import OF_PLANTS, Stress
from twostep.checks import Array
from twostep.errors import InputError
from twostep.model.arguments import as_plant
from twostep.model.generator import Generator
from twostep.model.plant import Plant

_Named: TypeAlias = tuple[Plant, str]
_FOR_DESIGN = 1  # sets the draws that a design sees apart from those that it is scored on


@dataclass(frozen=True, eq=False)
class Scenario:
    """One trial. Its name is empty if there is no other.

    Attributes:
        reference: the plant whose centralized optimum its cost is measured against.
    """

    plant: Plant
    faults: Faults
    name: str
    reference: Plant


class Scenarios:
    """Each plant of the stresses with each outage. They are made as they are needed.

    Args:
        draws: the number of plants that are drawn for a design; None to draw those for a score.

    Attributes:
        sampled: whether they are a sample of more, so that their mean has a standard error.
    """

    def __init__(self, model: Plant, faults: Faults, draws: int | None = None) -> None:
        self._model, self._faults, self._draws = model, faults, draws
        stresses = faults.stresses
        self._listed = [(model, "")]
        if "plants" in stresses:
            plants = enumerate(stresses["plants"].plants or (), 1)
            self._listed = [(like(model, each, f"plant {k}"), f"plant {k}") for k, each in plants]
        self._drawn = [stresses[kind] for kind in OF_PLANTS if kind in stresses.keys() - {"plants"}]
        self._trials = draws or max((each.trials for each in self._drawn), default=1)
        self._outages, is_sample = [frozenset[Link]()], False
        if "outage" in stresses:
            self._outages, is_sample = self._sets_of_links(stresses["outage"])
        self.sampled = bool(self._drawn) or is_sample

    def __len__(self) -> int:
        return len(self._listed) * (self._trials if self._drawn else 1) * len(self._outages)

    def __iter__(self) -> Iterator[Scenario]:
        labels = self._model.network.labels
        for listed, name in self._listed:
            for plant, drawn in self._plants(listed):
                for down in self._outages:
                    links = [f"the link {labels[a]} - {labels[b]}" for a, b in sorted(down)]
                    names = ", ".join(filter(None, [name, drawn, *links]))
                    yield Scenario(plant, replace(self._faults, down=down), names, listed)

    def clusters(self, values: Array) -> Array:
        """The means of the scenarios' values over all that share a draw, which are independent."""
        if not self._drawn:
            return np.asarray(values.reshape(len(self._listed), -1).mean(axis=0))
        return np.asarray(values.reshape(len(self._listed), self._trials, -1).mean(axis=(0, 2)))

    def _plants(self, plant: Plant) -> Iterator[_Named]:
        if not self._drawn:
            yield plant, ""
            return
        sources = {each.kind: _Shares(each, self._draws is not None) for each in self._drawn}
        for trial in range(1, self._trials + 1):
            drawn, names = plant, [f"draw {trial}"]
            if shares := sources.get("parameters"):
                drawn, names = _with_other_parameters(plant, shares)
            if shares := sources.get("mismatch"):
                drawn = _with_other_entries(drawn, shares)
            for each in sources.values():
                each.next_plant()
            yield drawn, " ".join(names)

    def _sets_of_links(self, stress: Stress) -> tuple[list[frozenset[Link]], bool]:
        """All the sets that may be down, or a sample where they are many; and which of the two."""
        links = self._faults.links()
        count = min(int(stress.level), len(links))
        if count == 1 or math.comb(len(links), count) <= stress.trials:
            return list(map(frozenset, combinations(links, count))), False
        random = _random(stress, self._draws is not None)
        drawn = (random.choice(len(links), count, replace=False) for _ in range(stress.trials))
        return [frozenset(links[k] for k in each) for each in drawn], True


def _random(stress: Stress, for_design: bool) -> np.random.Generator:
    return np.random.default_rng([stress.seed, _FOR_DESIGN] if for_design else stress.seed)


class _Shares:
    """Factors within `1 ± level`. For a design, every second plant mirrors the one before.

    Such antithetic pairs cancel the first order of the sampling error, which a design would fit.
    """

    def __init__(self, stress: Stress, for_design: bool) -> None:
        self.stress, self._random, self._paired = stress, _random(stress, for_design), for_design
        self._sign, self._start = 1, self._random.bit_generator.state

    def __call__(self, count: int) -> Array:
        return 1 + self._sign * self.stress.level * self._random.uniform(-1, 1, count)

    def next_plant(self) -> None:
        if self._paired:
            self._sign = -self._sign
            if self._sign < 0:
                self._random.bit_generator.state = self._start
            self._start = self._random.bit_generator.state


def _with_other_entries(plant: Plant, shares: _Shares) -> Plant:
    other: dict[str, Any] = {}
    for name in "ABCD":
        if (matrix := getattr(plant, name)) is not None:
            other[name] = matrix.sorted_indices()
            other[name].data *= shares(matrix.nnz)
    return replace(plant, **other)


def _with_other_parameters(model: Plant, shares: _Shares) -> tuple[Plant, list[str]]:
    stress = shares.stress
    make = Generator.of(stress.generator) if stress.generator else model.generator
    if make is None:
        raise InputError(
            "this plant has no generator whose parameters could be drawn; give the stress a "
            'function as generator, or use `Stress("plants")` or `Stress("mismatch")`'
        )
    nominal = _parameters(make, stress)
    factors = dict(zip(nominal, shares(len(nominal)).tolist(), strict=True))
    names = [f"{name} {factor - 1:+.1%}" for name, factor in factors.items()]
    plant = make(**{name: nominal[name] * factor for name, factor in factors.items()})
    return like(model, as_plant(plant), "the generator's plant"), [", ".join(names)]


def _parameters(make: Generator, stress: Stress) -> Mapping[str, float]:
    """The model's value of each parameter that is drawn."""
    numbers = {
        name: value
        for name, value in make.arguments.items()
        if isinstance(value, Real) and not isinstance(value, bool)
    }
    names = stress.parameters or [name for name in make.physical if numbers.get(name)]
    if not names or not numbers.keys() >= set(names):
        wrong = [name for name in names if name not in numbers]
        cause = f"has no number {wrong[0]!r}" if wrong else "names no physical parameter"
        remedy = f"choose `parameters` from {', '.join(numbers)}"
        raise InputError(
            f"the plant's generator {cause}; " + (remedy if numbers else 'use `Stress("mismatch")`')
        )
    return {name: float(numbers[name]) for name in names}


def like(model: Plant, other: Plant, name: str) -> Plant:
    """The other plant on the model's network, where the controller is. Its sizes must match."""

    def sizes(plant: Plant) -> str:
        outputs = f"{plant.p} outputs" if plant.output_feedback else "state feedback"
        return f"{plant.n} states, {plant.m} inputs and {outputs}"

    if sizes(other) != sizes(model):
        raise InputError(f"{name} has {sizes(other)}, but the model has {sizes(model)}")
    if other.dt and model.dt and not math.isclose(other.dt, model.dt):
        raise InputError(f"{name} has the sample time {other.dt:g}, but the model {model.dt:g}")
    return replace(other, network=model.network)
