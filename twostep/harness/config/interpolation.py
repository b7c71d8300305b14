"""`${...}`: resolving it with `${hydra:...}` answered for one job, and keeping text from it."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from hydra.core.utils import setup_globals
from omegaconf import Container, DictConfig, OmegaConf

from twostep.harness.config.errors import plain_errors

_ABSENT = object()


@contextmanager
def answering_hydra(hydra: Callable[[], DictConfig]) -> Iterator[None]:
    """Answer `${hydra:...}` from the node that `hydra` gives. That is slow, and few configs ask."""
    hydra = cache(hydra)

    def answer(path: str) -> Any:
        value = OmegaConf.select(hydra(), path, default=_ABSENT)
        if value is _ABSENT:
            raise ValueError(f"hydra.{path} has no value here; --cfg hydra shows what has")
        return value

    OmegaConf.register_new_resolver("hydra", answer, replace=True)
    with plain_errors():
        yield


def resolved(node: Container, hydra: Callable[[], DictConfig], *, complete: bool = True) -> Any:
    """`node` as plain data. Unless it need not be `complete`, a value of `???` is an error."""
    with answering_hydra(hydra):
        return OmegaConf.to_container(node, resolve=True, throw_on_missing=complete)


def resolved_outside_a_run(values: Mapping[str, Any]) -> Any:
    """The keys of a command that composes nothing, with the resolvers that a run has."""
    setup_globals()
    known = {"runtime": {"cwd": literal(str(Path.cwd()))}, "job": {"name": "twostep"}}
    with plain_errors():
        return resolved(OmegaConf.create(dict(values)), lambda: OmegaConf.create(known))


def literal(value: Any) -> Any:
    """Plain data that is already resolved, with every `${` escaped so that it stays as it is."""
    if isinstance(value, Mapping):
        return {key: literal(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [literal(item) for item in value]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value
