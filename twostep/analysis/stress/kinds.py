"""What may go wrong, as a user states it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

from twostep import checks, limits
from twostep.errors import InputError
from twostep.model.arguments import as_plant
from twostep.model.controller import MISSING
from twostep.model.plant import Plant
from twostep.network.links import rows_of

KINDS = ("lost", "late", "quantised", "mismatch", "parameters", "plants", "outage")
OF_MESSAGES, OF_PLANTS = KINDS[:3], KINDS[3:6]
_TAKEN_BY = {
    "links": ("lost", "late"),
    "parameters": ("parameters",),
    "generator": ("parameters",),
    "plants": ("plants",),
}


@dataclass(frozen=True)
class Stress:
    """One thing that goes wrong. A list of them, of different kinds, act together.

    Attributes:
        kind, level: one of

            - `lost`: each message never arrives, with the probability `level`.
            - `late`: each misses its deadline by `late_by` steps, with the probability `level`.
            - `quantised`: each value that is sent is rounded to a multiple of `level`.
            - `outage`: `level` links are down for good, in both directions. By default one.
            - `parameters`: each parameter of the plant's generator is off by a share, uniform
              within `±level`.
            - `plants`: the plant is each of `plants` in turn. This has no level.
            - `mismatch`: each entry of A, B, C and D is off by a share, uniform within `±level`.
        late_by: the steps by which a late message is late.
        trials: the plants that are drawn, or the independent simulations.
        seed: seeds them.
        exact: whether lost and late messages get their exact cost where the loop is small enough.
        missing: what a node takes for a value that has not arrived: `zero`, or `hold` for the last
            that came in time. By default, the controller's own rule.
        links: `(sender, receiver, probability)` by label, for the links that differ from `level`.
            A message that passes several links is as likely to be missing as on the worst of them.
        parameters: the names of those that are drawn; by default the generator's physical ones.
        generator: makes the plant from keywords, and the model from its defaults. By default the
            function of twostep that made the model.
        plants: with the states, inputs and outputs of the model.
    """

    kind: str
    level: float = None  # type: ignore[assignment]  # for the two kinds that need none
    late_by: int = 1
    trials: int = 32
    seed: int = 0
    exact: bool = True
    _: KW_ONLY
    missing: str | None = None
    links: Any = None
    parameters: Sequence[str] | None = None
    generator: Callable[..., Plant] | None = None
    plants: Sequence[Plant] | None = None

    def __post_init__(self) -> None:
        checks.choice("the stress's kind", self.kind, KINDS)
        checks.flag("the stress's exact", self.exact)
        found: dict[str, Any] = {
            name: checks.whole(f"the stress's {name}", getattr(self, name), least)
            for name, least in (("late_by", 1), ("trials", 2), ("seed", 0))
        }
        checks.count("the stress's trials", self.trials, 2, limits.MOST_TRIALS)
        if self.kind == "outage":
            count = 1 if self.level is None else self.level
            found["level"] = checks.whole("the stress's level, a number of links,", count)
        elif self.kind == "plants":
            found["plants"] = plant_list(self.plants)
        else:
            most = math.inf if self.kind == "quantised" else 1
            checks.number("the stress's level", self.level, 0, most)
        if self.missing is not None:
            checks.choice("the stress's missing", self.missing, MISSING)
        for name, kinds in _TAKEN_BY.items():
            if getattr(self, name) is not None and self.kind not in kinds:
                raise InputError(f"`{name}` is for the stress {' or '.join(map(repr, kinds))}")
        if self.links is not None:
            found["links"] = _link_table(self.links)
        if self.parameters is not None:
            found["parameters"] = _names(self.parameters)
        if not (self.generator is None or callable(self.generator)):
            raise InputError("`generator` must be a function that makes a plant")
        vars(self).update(found)

    def __str__(self) -> str:
        return repr(self.kind) + ("" if self.kind == "plants" else f" at {self.level:g}")


Stresses: TypeAlias = Stress | Sequence[Stress]


def by_kind(stress: Stresses | None) -> dict[str, Stress]:
    """The stresses that act together."""
    given = stress if isinstance(stress, list | tuple) else [] if stress is None else [stress]
    found: dict[str, Stress] = {}
    for each in given:
        if not isinstance(each, Stress):
            raise InputError(
                f"stress must be a Stress or a list of them, got {type(each).__name__}"
            )
        if each.kind in found:
            raise InputError(f"two stresses are of the kind {each.kind!r}; give one of each kind")
        found[each.kind] = each
    if {"plants", "parameters"} <= found.keys():
        raise InputError("the plants are either listed or drawn, so leave out one of the two")
    if len({each.missing for each in found.values()} - {None}) > 1:
        raise InputError("the stresses differ in `missing`, but a node has one rule")
    return found


def missing_rule(stresses: Mapping[str, Stress], default: str) -> str:
    """What stands in for a missing value."""
    return next((each.missing for each in stresses.values() if each.missing), default)


def plant_list(plants: Any) -> tuple[Plant, ...]:
    """The user's plants, of which there is at least one."""
    is_list = isinstance(plants, Iterable) and not isinstance(plants, str | Mapping)
    if not (found := tuple(map(as_plant, plants)) if is_list else ()):
        raise InputError("`plants` must be a list of at least one plant")
    return found


def _link_table(links: Any) -> tuple[tuple[Any, Any, float], ...]:
    if isinstance(links, Mapping):
        links = [(*ends, x) if isinstance(ends, tuple) else ends for ends, x in links.items()]
    return tuple(
        (row[0], row[1], checks.number(f"the probability of link {number}", (*row, None)[2], 0, 1))
        for number, row in enumerate(rows_of(links, ["probability"]), 1)
    )


def _names(names: Any) -> tuple[str, ...]:
    names = [names] if isinstance(names, str) else names
    if not (isinstance(names, list | tuple) and names and all(isinstance(n, str) for n in names)):
        raise InputError("`parameters` must be a list of names")
    return tuple(dict.fromkeys(names))
