"""From the overrides of one job to the `Job`, with its number and its folder in a sweep."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from twostep.errors import InputError
from twostep.harness.config.composer import Composer
from twostep.harness.config.hydra_node import (
    answering_hydra,
    literal,
    output_key,
    resolved,
    searched_folders,
    seen_by_job,
)
from twostep.harness.config.job import PARTS, Job
from twostep.harness.config.limits import MOST_THREADS
from twostep.harness.config.overrides import line, value_text
from twostep.harness.config.settings import SWEEP_KEYS, make_settings, primary_config
from twostep.harness.messages import without_passwords
from twostep.harness.records.sweep_folder import new_sweep_path
from twostep.scalars import count, flag, positive

Row = Sequence[Override]  # the overrides of one job, of which none is a sweep
_LONGEST_METHOD = 60  # characters of a method's name in its job's folder
_BUILD_ON_OURS = "; a primary config of your own gets it from `defaults: [twostep, _self_]`"


class JobMaker:
    """Makes the jobs of one sweep.

    Attributes:
        shared: the sweep's own keys. They are resolved once, from the `first` job, as a value
            such as `${now:...}` differs from one job to the next.
        settings: where results go.
        folder: the sweep's, which does not exist yet.
        size: the number of jobs.
    """

    def __init__(
        self,
        composer: Composer,
        hydra: DictConfig,
        first: Row,
        size: int,
        varying: Collection[str],
        *,
        trials: bool,
        complete: bool,
    ) -> None:
        """Resolve the sweep's own keys.

        Args:
            varying: the keys that tell the jobs apart.
            trials: whether a search chooses the jobs, whose folders are then named beforehand.
            complete: whether a value that is still `???` is an error.
        """
        self.size, self._composer, self._hydra = size, composer, hydra
        self._varying, self._trials, self._complete = varying, trials, complete
        self.shared = self._sweep_keys(first)
        self.settings = make_settings(self.shared)
        if uri := self.shared["tracking_uri"]:
            self.shared["tracking_uri"] = without_passwords(uri)
        self.folder = new_sweep_path(self.settings.results_dir)
        folders = [*composer.folders(), *searched_folders(hydra), Path.cwd()]
        self._import_paths = tuple(dict.fromkeys(map(str, folders)))

    def job(self, number: int, row: Row) -> Job:
        """The job with this place in the sweep, counted from 0."""
        unresolved, choices = self._composer.job(row)
        _check_keys(unresolved)
        unresolved.update(literal(self.shared))

        def hydra() -> DictConfig:
            method = choices.get("method") or unresolved.method.get("_target_")
            folder = self.job_folder(number, str(method))
            return seen_by_job(self._hydra, unresolved, number, choices, _lines(row), folder).hydra

        config = resolved(unresolved, hydra, complete=self._complete)
        _check_values(config)
        swept = {key: value for key, value in values(row).items() if key in self._varying}
        return Job(config, choices, swept, self._import_paths, _lines(row))

    def job_folder(self, number: int, method: str) -> Path:
        """Folders sort in the order of their jobs, which they count from 1."""
        name = "trial" if self._trials else re.sub(r"[^A-Za-z0-9_]+", "_", method)
        return self.folder / f"{number + 1:0{len(str(self.size))}}-{name[:_LONGEST_METHOD]}"

    def with_hydra(self, number: int, job: Job) -> DictConfig:
        """The job's config with Hydra's node in it."""
        folder = self.job_folder(number, job.method)
        config = literal(job.config)
        return seen_by_job(self._hydra, config, number, job.choices, job.overrides, folder)

    def _sweep_keys(self, row: Row) -> dict[str, Any]:
        config, choices = self._composer.job(row)
        _check_keys(config)

        def hydra() -> DictConfig:
            return seen_by_job(self._hydra, config, 0, choices, _lines(row), None).hydra

        with answering_hydra(hydra):
            shared = {key: config[key] for key in SWEEP_KEYS}
            key = output_key(self._hydra, self._hydra.mode == RunMode.MULTIRUN)
            wanted = key and OmegaConf.select(hydra(), key, throw_on_missing=True)
        if key:  # Hydra's folder for outputs stands for ours
            if shared["results_dir"] not in (wanted, primary_config()["results_dir"]):
                raise InputError(f"hydra.{key} and results_dir differ; give results_dir alone")
            shared["results_dir"] = wanted
        return shared


def values(row: Row) -> dict[str, str]:
    """The value that a row gives to each of its keys, as text."""
    given = (each for each in row if not each.is_delete())
    return {each.get_key_element().lstrip("+"): value_text(each) for each in given}


def _lines(row: Row) -> tuple[str, ...]:
    return tuple(without_passwords(line(each)) for each in row)


def _check_keys(config: DictConfig) -> None:
    for part in PARTS:
        if part not in config.keys():  # noqa: SIM118 (`in config` leaves out unset keys)
            raise InputError(f"{part} must be a config with a _target_{_BUILD_ON_OURS}")
    for key in (*SWEEP_KEYS, "timeout_s", "threads"):
        if key not in config.keys():  # noqa: SIM118
            raise InputError(f"{key} cannot be left out of the config{_BUILD_ON_OURS}")


def _check_values(config: dict[str, Any]) -> None:
    for part in PARTS:
        if not isinstance(config[part], dict) or "_target_" not in config[part]:
            raise InputError(f"{part} must be a config with a _target_")
    if config["timeout_s"] is not None:
        positive("timeout_s", config["timeout_s"])
    for key in ("hinf", "margin", "critical_loss"):
        if config.get(key) is not None:
            flag(key, config[key])
    config["threads"] = count("threads", config["threads"], 1, MOST_THREADS)
