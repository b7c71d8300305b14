"""Hydra's composition, arranged to be cheap for each job, with its errors in one line.

A full composition reads every file again and builds Hydra's own large config, which costs more
than a small job. So it is done once, for the launcher and the experiment. Jobs share the files
that were read and, where they pick the same options, the merged config. That needs Hydra's
internals: its version is capped, and a test holds the result to that of `hydra.compose`.
"""

import copy
import difflib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, cast

import yaml
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import CachingConfigRepository
from hydra._internal.defaults_list import create_defaults_list
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.default_element import ResultDefault
from hydra.core.override_parser.types import Override
from hydra.core.utils import JobRuntime, setup_globals
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from twostep.errors import InputError
from twostep.harness.config.settings import CONF
from twostep.harness.messages import one_line

_PRIMARY = "config"


class Composer:
    """Composes configs from the shipped groups and those in the user's `config_dir`."""

    def __init__(self, config_dir: Path | None = None) -> None:
        version.setbase("1.3")
        setup_globals()
        JobRuntime().set("name", "twostep")
        search_path = create_config_search_path(f"file://{CONF}")
        if config_dir is not None:
            if not config_dir.is_dir():
                raise InputError(f"--config-dir {config_dir}: no such folder")
            search_path.prepend("command-line", f"file://{config_dir}", SearchPathQuery("schema"))
        self.loader = ConfigLoaderImpl(search_path)
        self._repository = CachingConfigRepository(self.loader.repository)
        self._files: dict[tuple[str | None, str | None], DictConfig] = {}
        self._merged: dict[tuple[str, ...], tuple[DictConfig, dict[str, Any]]] = {}

    def groups(self) -> dict[str, list[str]]:
        """The options of each group, without Hydra's own."""
        names = sorted(set(self.loader.list_groups("")) - {"hydra", "__pycache__"})
        return {name: found for name in names if (found := self.loader.get_group_options(name))}

    def whole(self, overrides: Sequence[Override]) -> DictConfig:
        """The config with Hydra's own node, unresolved."""
        lines = list(map(_line, overrides))
        with plain_errors():
            return self.loader.load_configuration(_PRIMARY, lines, RunMode.RUN)

    def job(self, overrides: Sequence[Override]) -> tuple[dict[str, Any], dict[str, Any]]:
        """The resolved config of one job, and the option that it takes from each group."""
        picks = [each for each in overrides if self._picks_an_option(each)]
        with plain_errors():
            merged, choices = self._merge(picks)
            config = copy.deepcopy(merged)
            for override in overrides:
                if not self._picks_an_option(override):
                    _apply(override, config, choices)
            OmegaConf.register_new_resolver("hydra", partial(_runtime, choices), replace=True)
            resolved = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        return cast(dict[str, Any], resolved), choices

    def _picks_an_option(self, override: Override) -> bool:
        is_group = self._repository.group_exists(override.key_or_group)
        return is_group and not isinstance(override.value(), dict)

    def _merge(self, picks: list[Override]) -> tuple[DictConfig, dict[str, Any]]:
        key = tuple(map(_line, picks))
        if key not in self._merged:
            found = create_defaults_list(
                self._repository, _PRIMARY, picks, prepend_hydra=True, skip_missing=False
            )
            files = [self._file(each) for each in found.defaults if not _is_hydras(each.package)]
            config = cast(DictConfig, OmegaConf.merge(*files))
            OmegaConf.set_struct(config, True)
            known = found.overrides.known_choices
            choices = {group: name for group, name in known.items() if not _is_hydras(group)}
            self._merged[key] = config, choices
        return self._merged[key]

    def _file(self, default: ResultDefault) -> DictConfig:
        key = (default.config_path, default.package)
        if key not in self._files:
            loaded = self.loader._load_single_config(default, self._repository).config
            content = cast(dict[str, Any], OmegaConf.to_container(loaded))
            content.pop("hydra", None)
            self._files[key] = OmegaConf.create(content)
        return self._files[key]


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn whatever Hydra, OmegaConf or YAML raise about a config into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except MissingConfigException as error:
        group, _, name = str(error.missing_cfg_file).rpartition("/")
        if group == "hydra/launcher" and name.startswith("submitit"):
            raise InputError(f"{name} needs twostep's slurm extra; install that") from None
        raise InputError(f"no {group or 'config'} {name!r}{_hint(name, error.options)}") from None
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} has no value; give {error.full_key}=...") from None
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key or 'config'}: {_first_line(error)}") from None
    except HydraException as error:
        cause = f": {_first_line(error.__cause__)}" if error.__cause__ else ""
        raise InputError(one_line(f"{error}{cause}").removeprefix(": ")) from None
    except (yaml.YAMLError, ValueError, OSError) as error:
        raise InputError(f"cannot read the config: {one_line(error)}") from None


def _apply(override: Override, config: DictConfig, choices: dict[str, Any]) -> None:
    key = override.key_or_group
    if key in choices:  # a group with no folder, which Hydra takes for a key
        raise InputError(f"no {key} {override.value()!r}")
    parent, _, name = key.rpartition(".")
    siblings = OmegaConf.select(config, parent, throw_on_missing=False)
    if not (override.is_add() or override.is_force_add() or override.is_delete()):
        if siblings is None:
            top = key.partition(".")[0]
            if top not in config.keys():  # noqa: SIM118 (`in config` leaves out unset keys)
                raise InputError(f"no key {key!r}{_hint(top, [*config, *choices])}")
        elif isinstance(siblings, DictConfig) and name not in siblings.keys():  # noqa: SIM118
            owner = f"{parent}={choices[parent]} has " if choices.get(parent) else ""
            known = [*siblings, *([] if parent else choices)]
            raise InputError(f"{owner}no key {key!r}{_hint(name, known, f'; +{key}=... adds one')}")
    ConfigLoaderImpl._apply_overrides_to_config([override], config)


def _line(override: Override) -> str:
    """In Hydra's grammar, which the line that the user typed may not be."""
    key = override.get_key_element()
    return key if override.is_delete() else f"{key}={override.get_value_element_as_str()}"


def _runtime(choices: dict[str, Any], path: str) -> Any:
    """`${hydra:...}`, for what is known before a job runs."""
    if path == "runtime.cwd":
        return str(Path.cwd())
    if (group := path.removeprefix("runtime.choices.")) in choices:
        return choices[group]
    raise ValueError(f"hydra:{path} is not available, only runtime.cwd and runtime.choices.GROUP")


def _hint(name: str, known: Sequence[Any] | None, otherwise: str = "") -> str:
    options = sorted({str(option) for option in known or ()} - {"_target_"})
    if close := difflib.get_close_matches(name, options, n=1, cutoff=0.8):
        return f"; did you mean {close[0]}?"
    return (f"; there are {', '.join(options)}" if options else "") + otherwise


def _is_hydras(path: str | None) -> bool:
    return (path or "").replace("/", ".").partition(".")[0] == "hydra"


def _first_line(error: BaseException) -> str:
    return str(error).partition("\n")[0]
