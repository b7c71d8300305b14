"""A job before it runs, and how it ended."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Job:
    """Plain data, so that it can travel to any process.

    Attributes:
        config: resolved.
        choices: the option taken from each config group.
        swept: this job's value of each override that varies within its sweep.
        import_paths: the folders in which a `_target_` of the user's may live.
    """

    config: Mapping[str, Any]
    choices: Mapping[str, str | None]
    swept: Mapping[str, str]
    import_paths: tuple[str, ...]

    @property
    def method(self) -> str:
        """The name of the method's config."""
        return str(self.choices.get("method") or self.config["method"]["_target_"])

    @property
    def name(self) -> str:
        """The method, the problem, and whatever else tells this job from the rest of its sweep."""
        group = "problem" if self.choices.get("problem") else "plant"
        short = short_keys(self.swept)
        rest = [
            value if key in self.choices else f"{short[key]}={value}"
            for key, value in self.swept.items()
            if key not in {"method", group}
        ]
        return " ".join(filter(None, [self.method, self.choices.get(group), *rest]))


@dataclass(frozen=True)
class Outcome:
    """The fields of a record that are known only once its job has run."""

    status: str
    reason: str | None = None
    solver: str | None = None
    metrics: Mapping[str, float] = field(default_factory=dict)
    estimated: Sequence[str] = ()
    bad_input: bool = False
    fingerprint: str | None = None


def short_keys(keys: Collection[str]) -> dict[str, str]:
    """`n` for `plant.n`, unless another of the keys ends alike."""
    ends = [key.rpartition(".")[2] for key in keys]
    return {key: end if ends.count(end) == 1 else key for key, end in zip(keys, ends, strict=True)}
