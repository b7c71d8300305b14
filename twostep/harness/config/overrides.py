"""Hydra's override grammar: reading a command line, and multiplying its sweeps out into jobs."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from twostep.errors import InputError
from twostep.harness.config.settings import TEXT_KEYS, unquoted
from twostep.harness.messages import one_line

_SYNTAX = re.compile(r"""[\[{'"]|\w+\(.*\)$""")  # a list, a mapping, a quotation or a function


def parse(argument: str, loader: ConfigLoader) -> Override:
    """Parse one override. Unlike in Hydra, a path with `#` or `é` in it needs no quotes."""
    key, equals, value = argument.partition("=")
    if not key or not (equals or key.startswith("~")):
        raise InputError(f"expected KEY=VALUE, got {argument!r}")
    if key == "+experiment":  # as Hydra's own tutorial writes it
        key = "experiment"
    attempts = [f"{key}{equals}{value}"]
    if key.lstrip("+") in TEXT_KEYS and value != "null":
        attempts = [f"{key}={_quoted(unquoted(value))}"]
    elif equals and not _SYNTAX.match(value):
        attempts.append(f"{key}={','.join(map(_quoted, value.split(',')))}")
    for attempt in attempts:
        try:
            return replace(_parse(attempt), config_loader=loader, input_line=argument)
        except HydraException as error:
            cause = str(error).partition("\nSee http")[0]
    raise InputError(f"cannot read {argument!r}: {one_line(cause)}")


def is_for_hydra(override: Override) -> bool:
    """Whether it sets up Hydra itself, as the launcher does, and not a job."""
    return bool(re.match(r"hydra([./]|$)", override.key_or_group))


def expand(overrides: Sequence[Override]) -> Iterator[tuple[Override, ...]]:
    """The overrides of each job, in Hydra's order. Of two with the same key, the later counts."""
    last = {(each.key_or_group, each.package): each for each in overrides}
    return itertools.product(*map(alternatives, last.values()))


def alternatives(override: Override) -> list[Override]:
    """One plain override for each value that `override` sweeps."""
    if not override.is_sweep_override():
        return [override]
    if not override.is_discrete_sweep():
        raise InputError(f"{override.input_line}: list the values, or use range()")
    key = override.get_key_element()
    found = [_plain(key, str(value)) for value in override.sweep_string_iterator()]
    if not found:
        raise InputError(f"{override.input_line} has no values, so there is nothing to run")
    return found


def value_text(override: Override) -> str:
    """The value of a plain override as its author would write it."""
    value = override.value()
    return value if isinstance(value, str) else override.get_value_element_as_str()


def _plain(key: str, value: str) -> Override:
    """A glob gives file names as they are, which Hydra's grammar may not take without quotes."""
    try:
        return _parse(f"{key}={value}")
    except HydraException:
        return _parse(f"{key}={_quoted(value)}")


def _quoted(value: str) -> str:
    return QuotedString(value, Quote.single).with_quotes()


@lru_cache(maxsize=1)
def _parser() -> OverridesParser:
    return OverridesParser.create()


def _parse(argument: str) -> Override:
    return _parser().parse_overrides([argument])[0]
