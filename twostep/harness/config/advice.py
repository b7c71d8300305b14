"""The library's advice, rewritten from Python into overrides for the command line.

A message of the library puts what the user can change in backticks, as Python. Which key an
argument is, follows from the job's config and, failing that, from the files in `conf`.
"""

import ast
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import yaml

from twostep.errors import TwostepError
from twostep.harness.config.job import Job, own_parameters, own_target
from twostep.harness.config.settings import CONF, primary_config
from twostep.harness.messages import Warn, listening, one_line

SPAN = re.compile(r"`([^`]+)`")
_OWNER = re.compile(r"\b(?:the plant's|its) (?=plant\.\w)")  # the key says whose it is
_GROUPS = ("method", "constraint", "plant", "stress", "solver")
_NEEDS_NO_QUOTES = re.compile(r"[\w./+-]+")
_Key = tuple[str, ...]


def translate(message: str, job: Job | None = None, part: str = "method") -> str:
    """`message` with overrides for its Python. A span that names nothing of ours is left alone.

    Args:
        job: the one that the message is about, if any.
        part: the group that is meant where two have the same key, such as `seed`.

    >>> translate('raise `hops`, set `ignore=["R", "E"]`, or use `two_step_auto`')
    'raise constraint.hops, set plant.ignore=[R,E], or use method=two_step_auto'
    """
    translator = _Translator(job.config if job else {}, part)
    text = SPAN.sub(lambda span: translator.overrides(span[1]) or span[0], message)
    return _OWNER.sub("", text)


@contextmanager
def translating(job: Job, warn: Warn, part: str = "method") -> Iterator[None]:
    """Translate the error that the block raises, and each warning that it logs, for `warn`."""

    def listen(record: logging.LogRecord) -> None:
        # In place, for the handlers that a user's own module adds.
        record.msg, record.args = translate(record.getMessage(), job, part), None
        warn(one_line(record.msg))

    try:
        with listening("twostep", listen, logging.WARNING):
            yield
    except TwostepError as error:
        error.args = (translate(str(error), job, part),)
        raise


class _Translator:
    """Translates the spans of one message in turn: after `two_step_local`, `halo` is its key."""

    def __init__(self, config: Mapping[str, Any], part: str) -> None:
        self._config = {group: config.get(group) for group in (part, *_GROUPS)} | dict(config)
        self._missing_from: str | None = None  # the group whose option lacks the span's key

    def overrides(self, span: str) -> str | None:
        self._missing_from = None
        with suppress(SyntaxError, LookupError, ValueError):
            call = ast.parse(f"f({span})", mode="eval").body
            if isinstance(call, ast.Call):
                words = [word for each in call.args for word in self._expression(each)]
                for each in call.keywords:
                    words += self._assign(self._key((str(each.arg),)), each.value)
                caveat = self._missing_from and f" (with a {self._missing_from} that takes it)"
                return " ".join(words) + (caveat or "")
        return None

    def _expression(self, node: ast.expr) -> list[str]:
        """An argument's name, a function, or a call such as `Solver("scs")`."""
        name = ast.unparse(node.func if isinstance(node, ast.Call) else node)
        name = name.removeprefix("twostep.")
        target = f"twostep.{name}"
        if isinstance(own_target(target), type):
            key = self._key(("_target_",), target)[:-1]
            return self._assign(key, node) if isinstance(node, ast.Call) else [".".join(key)]
        # A bare `graph` is an argument, so only a call names a plant's function.
        for group in _GROUPS if isinstance(node, ast.Call) else ["method"]:
            options = _options(group)
            found = [each for each in options if options[each].get("_target_") == target]
            if name in options and group == "method":
                found = [name]
            if found:
                self._pick(group, found[0])
                keys = self._assign((group,), node) if isinstance(node, ast.Call) else []
                return [f"{group}={found[0]}", *keys]
        if isinstance(node, ast.Call):
            raise LookupError(name)
        return [".".join(self._key(tuple(re.findall(r"\w+", name))))]

    def _assign(self, key: _Key, value: ast.expr) -> list[str]:
        if isinstance(value, ast.Call):
            parameters = list(own_parameters(f"twostep.{ast.unparse(value.func).split('.')[-1]}"))
            items = dict(zip(parameters, value.args, strict=False))
            items |= {str(each.arg): each.value for each in value.keywords}
            words = []
            if len(key) == 1 and (option := _option_named(key[0], items.get(parameters[0]))):
                in_use = _keys(self._config).get((*key, parameters[0])) == option
                del items[parameters[0]]
                if not (in_use and items):
                    words = [f"{key[0]}={option}"]
                    self._pick(key[0], option)
            return words + [w for name in items for w in self._assign((*key, name), items[name])]
        if isinstance(value, ast.Dict):
            names = [str(ast.literal_eval(each or "")) for each in value.keys]
            pairs = zip(names, value.values, strict=True)
            return [word for name, item in pairs for word in self._assign((*key, name), item)]
        is_ours = self._config.get(key[0]) and self._missing_from != key[0]
        exists = key in _keys(_every_key()) and (key in _keys(self._config) or not is_ours)
        word = f"{'' if exists else '+'}{'.'.join(key)}={_value(value)}"
        return [f'"{word}"' if "'" in word else word]

    def _pick(self, group: str, option: str) -> None:
        self._config[group] = primary_config().get(group, {}) | _options(group)[option]

    def _key(self, end: _Key, value: str | None = None) -> _Key:
        """The shortest key that ends so, and has this `value` if one is given."""
        if end == ("locality",):
            return ("constraint",)
        for config in self._config, _every_key():
            found = [
                key
                for key, has in _keys(config).items()
                if key[-len(end) :] == end and value in (None, has)
            ]
            if found:
                key = min(found, key=len)
                if not self._takes(key):
                    self._missing_from = key[0]
                return key
        for group in _GROUPS:  # an argument that no config lists
            if end[0] in own_parameters(_keys(self._config).get((group, "_target_"))):
                return (group, *end)
        if len(end) > 1:  # an entry of a mapping, such as `names["A"]`
            return (*self._key(end[:-1]), end[-1])
        raise LookupError(end)

    def _takes(self, key: _Key) -> bool:
        """Every method's config has `order` and the like, so the function has the last word."""
        node = self._config.get(key[0])
        if not isinstance(node, Mapping) or len(key) == 1 or key[1] == "_target_":
            return True
        parameters = own_parameters(node.get("_target_"))
        if not parameters or any(each.kind is each.VAR_KEYWORD for each in parameters.values()):
            return key[1] in node or key[1] in parameters
        return key[1] in parameters


def _value(node: ast.expr) -> str:
    """A Python value in Hydra's grammar."""
    if isinstance(node, ast.List | ast.Tuple):
        return f"[{','.join(map(_value, node.elts))}]"
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return node.value if _NEEDS_NO_QUOTES.fullmatch(node.value) else f"'{node.value}'"
    text = ast.unparse(node)
    return {"None": "null", "True": "true", "False": "false"}.get(text, text)


def _option_named(group: str, node: ast.expr | None) -> str | None:
    value = node.value if isinstance(node, ast.Constant) else None
    return str(value) if value in _options(group) else None


def _keys(node: Mapping[str, Any], above: _Key = ()) -> dict[_Key, Any]:
    """Every key of a config, at any depth, with its value."""
    found = {}
    for name, value in node.items():
        found[*above, name] = value
        if isinstance(value, Mapping):
            found |= _keys(value, (*above, name))
    return found


@cache
def _options(group: str) -> dict[str, dict[str, Any]]:
    return {path.stem: _read(group, path.stem) for path in sorted(CONF.glob(f"{group}/*.yaml"))}


def _read(folder: str, name: str) -> dict[str, Any]:
    """A file of `conf` with those of its defaults list. A job's process does not load Hydra."""
    path = CONF / folder / f"{name}.yaml"
    own = yaml.safe_load(path.read_bytes()) or {}
    config: dict[str, Any] = {}
    for default in own.pop("defaults", ()):
        if default != "_self_":
            other, _, package = default.partition("@")
            inherited = _read(str(path.parent.relative_to(CONF)), other)
            config |= inherited if package in ("", "_here_") else {package: inherited}
    return _merged(config, own)


def _merged(base: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
    both = [key for key in other if all(isinstance(each.get(key), dict) for each in (base, other))]
    return {**base, **other, **{key: _merged(base[key], other[key]) for key in both}}


@cache
def _every_key() -> dict[str, Any]:
    """One config with the keys of every option."""
    config = primary_config()
    for group in _GROUPS:
        for option in _options(group).values():
            config = _merged(config, {group: option})
    return config


def memory_advice(job: Job) -> str:
    """The method that needs the least memory, unless the job already uses it."""
    if job.config["method"]["_target_"] == "twostep.two_step_local":
        return "lower method.halo, which sets the size of its windows"
    return "use method=two_step_local, which needs the least memory"
