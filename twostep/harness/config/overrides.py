"""Hydra's override grammar: reading a command line, and expanding its sweeps."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from hydra.core.override_parser.types import (
    ChoiceSweep,
    Glob,
    Override,
    Quote,
    QuotedString,
    RangeSweep,
    Sweep,
)
from hydra.errors import HydraException

from twostep.errors import InputError
from twostep.harness.config.internals import overrides_parser
from twostep.harness.config.limits import MOST_JOBS, range_length
from twostep.harness.config.settings import TEXT_KEYS
from twostep.harness.messages import one_line, unquoted

_SYNTAX = re.compile(r"""[\[{'"]|\w+\(.*\)$""")  # a list, a mapping, a quotation or a function

# These options cannot run without a key of their own, so that `method=glob(*)` leaves them out.
_NEVER_GLOBBED = {("method", name) for name in ("from_file", "choose_links", "rms_limited")}
_NEVER_GLOBBED |= {("constraint", name) for name in ("links", "latency", "support")}
_NEVER_GLOBBED |= {("stress", "plants")}


def parse(argument: str) -> Override:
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
            override = _parse(attempt)
        except HydraException as error:
            cause = str(error).partition("\nSee http")[0]
            continue
        if _nests_a_sweep(override.value()):
            raise InputError(f"{argument}: a sweep cannot stand inside a list or a mapping")
        return replace(override, input_line=argument)
    raise InputError(f"cannot read {argument!r}: {one_line(cause)}")


def is_for_hydra(override: Override) -> bool:
    """Whether it sets up Hydra itself, as the launcher does, and not a job."""
    return bool(re.match(r"hydra([./]|$)", override.key_or_group))


def latest(overrides: Sequence[Override]) -> list[Override]:
    """Of two with the same key, the later counts."""
    return list({(each.key_or_group, each.package): each for each in overrides}.values())


def sweep_length(override: Override, options: Callable[[str], list[str]]) -> int:
    """How many values `override` sweeps, without expanding it. `options` lists a group's."""
    if not override.is_sweep_override():
        return 1
    sweep, typed = override.value(), override.input_line
    if isinstance(sweep, RangeSweep):
        length = range_length(sweep.start, sweep.stop, sweep.step)
    elif isinstance(sweep, ChoiceSweep):
        length = len(sweep.list)
    elif isinstance(sweep, Glob):
        length = len(_globbed(override.key_or_group, sweep, options))
    else:
        raise InputError(f"{typed}: list the values, or use hydra/sweeper=optuna")
    if length is None:
        raise InputError(f"{typed}: a range needs finite numbers, and a step other than 0")
    if length == 0:
        raise InputError(f"{typed} has no values, so there is nothing to run")
    if length > MOST_JOBS:
        raise InputError(f"{typed} has over {MOST_JOBS:,} values, the most that a sweep takes")
    return length


def alternatives(override: Override, options: Callable[[str], list[str]]) -> list[Override]:
    """One plain override for each value that `override` sweeps. `options` lists a group's."""
    if not override.is_sweep_override():
        return [override]
    sweep_length(override, options)  # refuses one that cannot be listed
    sweep = override.value()
    if isinstance(sweep, Glob):
        values = _globbed(override.key_or_group, sweep, options)
    else:
        values = list(override.sweep_string_iterator())
    return [plain(override.get_key_element(), str(value)) for value in values]


def _globbed(group: str, glob: Glob, options: Callable[[str], list[str]]) -> list[str]:
    """Hydra's own expansion would leave out what `hydra.searchpath` adds."""
    return [name for name in glob.filter(options(group)) if (group, name) not in _NEVER_GLOBBED]


def value_text(override: Override) -> str:
    """The value of a plain override as its author would write it."""
    value = override.value()
    return value if isinstance(value, str) else override.get_value_element_as_str()


def line(override: Override) -> str:
    """A plain override in Hydra's grammar, which the line that the user typed may not be."""
    key = override.get_key_element()
    return key if override.is_delete() else f"{key}={override.get_value_element_as_str()}"


def plain(key: str, value: str) -> Override:
    """`key=value`, in quotes if need be: a glob gives file names as they are."""
    try:
        return _parse(f"{key}={value}")
    except HydraException:
        return _parse(f"{key}={_quoted(value)}")


def _nests_a_sweep(value: object) -> bool:
    """Hydra's grammar allows one within another value, and then fails to use it."""
    if isinstance(value, dict):
        value = list(value.values())
    items = value.list if isinstance(value, ChoiceSweep) else value
    return isinstance(items, list) and any(
        isinstance(each, Sweep | Glob) or _nests_a_sweep(each) for each in items
    )


def _quoted(value: str) -> str:
    return QuotedString(value, Quote.single).with_quotes()


def _parse(argument: str) -> Override:
    return overrides_parser().parse_overrides([argument])[0]
