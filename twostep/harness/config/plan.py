"""What a command line asks for. Every job is composed, and so checked, before the first starts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, OmegaConf

from twostep.errors import InputError
from twostep.harness.config.composer import Composer
from twostep.harness.config.job import Job
from twostep.harness.config.overrides import alternatives, expand, is_for_hydra, parse, value_text
from twostep.harness.config.settings import SWEEP_KEYS, Settings, make_settings, text
from twostep.harness.messages import without_passwords
from twostep.model import checks

_PARTS = ("plant", "constraint", "method", "solver")


@dataclass(frozen=True)
class Plan:
    """A sweep that has not started. `hydra` is Hydra's own node, with the launcher."""

    name: str
    jobs: Sequence[Job]
    settings: Settings
    resume: bool
    plots: bool
    hydra: DictConfig


def make_plan(
    arguments: Sequence[str], config_dir: Path | None = None, multirun: bool = True
) -> Plan:
    """Compose the jobs of `arguments`, which are Hydra overrides.

    Args:
        config_dir: a folder with the user's own configs.
        multirun: whether an override may sweep several values.
    """
    config_dir = config_dir and config_dir.absolute()
    composer = Composer(config_dir)
    given = [parse(argument, composer.loader) for argument in arguments]
    own = [each for each in given if not is_for_hydra(each)]
    for_hydra = [each for each in given if is_for_hydra(each)]
    for override in given:
        _check_sweep(override, multirun)

    wholes, rows = [], list[tuple[Override, ...]]()
    for experiment in _experiments(own):
        wholes.append(composer.whole([*for_hydra, *experiment]))
        rows += expand([*_experiment_sweeps(wholes[-1], composer), *own, *experiment])

    import_paths = tuple(str(path) for path in (config_dir, Path.cwd()) if path)
    varying = _varying_keys(rows)
    shared: dict[str, Any] = {}
    jobs = []
    for row in rows:
        config, choices = composer.job(row)
        _check_job(config)
        if not shared:  # once, as a value such as ${now:...} differs from one job to the next
            settings = make_settings(config)
            shared = {key: config[key] for key in SWEEP_KEYS}
            if uri := shared["tracking_uri"]:
                shared["tracking_uri"] = without_passwords(uri)
        swept = {key: value for key, value in _values(row).items() if key in varying}
        jobs.append(Job(config | shared, choices, swept, import_paths))

    name = shared["sweep_name"] or jobs[0].choices.get("experiment") or _default_name(jobs)
    return Plan(
        text("sweep_name", name),
        jobs,
        settings,
        checks.flag("resume", shared["resume"]),
        checks.flag("plots", shared["plots"]),
        wholes[0].hydra,
    )


def _check_sweep(override: Override, multirun: bool) -> None:
    if not override.is_sweep_override():
        return
    if is_for_hydra(override) or override.key_or_group in SWEEP_KEYS:
        raise InputError(f"{override.key_or_group} belongs to the whole sweep; give it one value")
    if not multirun:
        raise InputError(f"{override.input_line} is a sweep; add -m")


def _experiments(own: Sequence[Override]) -> list[list[Override]]:
    """The override that picks each experiment; without one, a single empty choice."""
    picked = [each for each in own if each.key_or_group == "experiment"]
    return [[each] for each in alternatives(picked[-1])] if picked else [[]]


def _experiment_sweeps(whole: DictConfig, composer: Composer) -> Iterator[Override]:
    hydra = whole.hydra
    if hydra.runtime.choices["hydra/sweeper"] != "basic":
        raise InputError("hydra/sweeper must be basic: all jobs are planned before the first runs")
    # Unresolved, as an interpolation in a value is for each job to resolve.
    sweeper = cast(dict[str, Any], OmegaConf.to_container(hydra.sweeper))
    for key, values in (sweeper["params"] or {}).items():
        override = parse(f"{key}={values}", composer.loader)
        _check_sweep(override, multirun=True)
        yield override


def _check_job(config: dict[str, Any]) -> None:
    for part in _PARTS:
        if not isinstance(config.get(part), dict) or "_target_" not in config[part]:
            raise InputError(f"{part} must be a config with a _target_")
    for key in (*SWEEP_KEYS, "timeout_s", "threads"):
        if key not in config:
            raise InputError(f"{key} cannot be removed from the config")
    if config["timeout_s"] is not None:
        checks.positive("timeout_s", config["timeout_s"])
    config["threads"] = checks.whole("threads", config["threads"], 1)


def _values(row: Sequence[Override]) -> dict[str, str]:
    return {each.key_or_group: value_text(each) for each in row if not each.is_delete()}


def _varying_keys(rows: Sequence[Sequence[Override]]) -> set[str]:
    seen = Counter(pair for row in rows for pair in _values(row).items())
    return {key for (key, _), times in seen.items() if times < len(rows)}


def _default_name(jobs: Sequence[Job]) -> str:
    varying = ", ".join(jobs[0].swept)
    return f"sweep of {varying}" if varying else f"run of {jobs[0].name}"
