"""Any MLflow store through MLflow's client: how to find sweeps in it, and how runs reach it."""

import itertools
import os
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, Run, ViewType
from mlflow.exceptions import MlflowException

from twostep.errors import InputError
from twostep.harness.config.settings import Settings
from twostep.harness.messages import short_path
from twostep.harness.records.record import CONFIG, RESULT, read_record
from twostep.harness.records.storage import link_files, visible_files
from twostep.harness.tracking.answer import NOT_MLFLOWS
from twostep.harness.tracking.destination import JOB, PARENT, SWEEP, Point, RunInfo, reused_by
from twostep.harness.tracking.direct import local_path
from twostep.harness.tracking.errors import Retry, UnusableStore, require_usable, using_store
from twostep.harness.tracking.fields import HISTORY_PREFIXED, as_key, final_names
from twostep.harness.tracking.sqlite import (
    artifact_root,
    database_path,
    database_uri,
    prepare_database,
)
from twostep.harness.tracking.view import EXPERIMENT_TAGS

_RUNS_PER_REQUEST = 1000  # MLflow's default, which every store accepts
_MOST_DELETED = 100  # experiments of one name that are passed over
_TIMEOUT = "MLFLOW_HTTP_REQUEST_TIMEOUT"
# A server answers only once it has passed a file on to its own storage, perhaps this slowly.
_SLOWEST_BYTES_PER_S = 250_000


@dataclass(frozen=True)
class Store:
    """A client, and the experiment that sweeps go to. It is a `Destination`, and can be read."""

    client: MlflowClient
    experiment_id: str
    experiment: str
    retry: Retry = field(default_factory=Retry)

    def search(self, condition: str, view: int = ViewType.ACTIVE_ONLY) -> Iterator[Run]:
        """All the runs that match, latest first. Put no name of a user's into `condition`."""
        request = partial(
            self.client.search_runs, [self.experiment_id], condition, view, _RUNS_PER_REQUEST
        )
        token, seen = None, set()
        while True:
            page = self.retry.call(partial(request, page_token=token))
            yield from page
            if not (token := page.token):
                return
            if token in seen:
                raise UnusableStore(NOT_MLFLOWS)
            seen.add(token)

    def sweeps(self) -> Iterator[Run]:
        """The parent runs, latest first."""
        return self.search(f"tags.`{SWEEP}` != ''")

    def jobs(self, parent: Run) -> list[Run]:
        """A sweep's children, and the runs that it reused from earlier sweeps, by their ids."""
        own = self.search(has_tag(PARENT, parent.info.run_id))
        reused = self.search(has_tag(reused_by(parent.data.tags[SWEEP]), "true"))
        return sorted([*own, *reused], key=lambda run: run.data.tags.get(JOB, ""))

    def download(self, run_id: str, name: str, folder: str) -> Path:
        """Copy an artifact into `folder`."""
        return Path(self.retry.call(lambda: self.client.download_artifacts(run_id, name, folder)))

    def final_metrics(self, run: Run) -> dict[str, float]:
        """The run's metrics, even where release af6c64b logged its history over them."""
        latest, run_id = run.data.metrics, run.info.run_id
        if HISTORY_PREFIXED in run.data.tags:
            return dict(latest)
        with tempfile.TemporaryDirectory() as folder, suppress(Exception):  # lost or damaged
            recorded = read_record(self.download(run_id, RESULT, folder).parent).metrics
            final = final_names(recorded)
            others = {name: value for name, value in latest.items() if name not in final}
            return others | {as_key(name): value for name, value in recorded.items()}
        # The final value and the first row share step 0, so without the record both are in doubt.
        steps = partial(self.client.get_metric_history, run_id)
        return {k: v for k, v in latest.items() if len(self.retry.call(partial(steps, k))) == 1}

    def tag_experiment(self, key: str, value: str) -> None:
        """Set a tag of the experiment itself."""
        self.retry.call(lambda: self.client.set_experiment_tag(self.experiment_id, key, value))

    def tagged(self, key: str, value: str) -> list[RunInfo]:
        return [_run_info(run) for run in self.search(has_tag(key, value), ViewType.ALL)]

    def open_sweeps(self) -> list[RunInfo]:
        found = self.search(f"attributes.status = 'RUNNING' AND tags.`{SWEEP}` != ''")
        return [_run_info(run) for run in found]

    def create(self, name: str, started: int, tags: Mapping[str, str]) -> RunInfo:
        key, attempts = JOB if JOB in tags else SWEEP, itertools.count()

        def once() -> RunInfo:
            # A request that failed may have made the run all the same.
            if next(attempts) and (made := self.tagged(key, tags[key])):
                return made[0]
            return _run_info(self.client.create_run(self.experiment_id, started, dict(tags), name))

        return self.retry.call(once)

    def log(self, run: RunInfo, points: Sequence[Point], params: Mapping[str, str]) -> None:
        batch = [Metric(*each) for each in points], [Param(*each) for each in params.items()]
        self.retry.call(lambda: self.client.log_batch(run.id, *batch, synchronous=True))

    def tag(self, run: RunInfo, key: str, value: str) -> None:
        self.retry.call(lambda: self.client.set_tag(run.id, key, value, synchronous=True))

    def send_files(self, run: RunInfo, folder: Path) -> None:
        if run.artifact_uri.startswith("file:"):
            # MLflow's copy would leave half a file behind a kill, and a controller twice on disk.
            link_files(folder, local_path(run.artifact_uri))
            return
        for path in visible_files(folder):
            with _longer_timeout(path.stat().st_size // _SLOWEST_BYTES_PER_S):
                self.retry.call(partial(self.client.log_artifact, run.id, str(path)))

    def close(self, run: RunInfo, status: str, ended: int) -> None:
        self.retry.call(lambda: self.client.set_terminated(run.id, status, ended))


def open_client(settings: Settings, *, create: bool) -> MlflowClient:
    """A client of the store, for any of its experiments. `create` is as for `open_store`."""
    require_usable(settings)
    return MlflowClient(_prepared_uri(settings, create))


def open_store(settings: Settings, *, create: bool = True, retry: Retry | None = None) -> Store:
    """Connect. A deleted experiment stays deleted, and `NAME-2` takes its place.

    Args:
        create: whether to make a database or an experiment that is missing, or raise `InputError`.
        retry: for a server that is busy.
    """
    client, retry = open_client(settings, create=create), retry or Retry()
    wanted = settings.tracking_experiment
    for name in [wanted, *(f"{wanted}-{number}" for number in range(2, _MOST_DELETED + 1))]:
        find = partial(client.get_experiment_by_name, name)
        if (experiment := retry.call(find)) is None:
            if not create:
                raise InputError(f"the MLflow store has no experiment {name!r}")
            retry.call(partial(_create_experiment, client, name, settings))
            if (experiment := retry.call(find)) is None:
                raise UnusableStore(f"it does not keep the experiment {name!r} that it has made")
        if not experiment.experiment_id:  # MLflow reads any JSON, or none, as an empty message
            raise UnusableStore(NOT_MLFLOWS)
        if experiment.lifecycle_stage == "active":
            return Store(client, experiment.experiment_id, name, retry)
    raise UnusableStore(f"{wanted!r} to {name!r} are all deleted; set another tracking_experiment")


def has_tag(key: str, value: str) -> str:
    """The condition that a tag has a value. Both are ids, as MLflow has no way to quote text."""
    if not re.fullmatch(r"[\w./-]+", key + value):
        raise InputError(f"{value!r} is not an id that twostep gave; was a folder renamed?")
    return f"tags.`{key}` = '{value}'"


def _prepared_uri(settings: Settings, create: bool) -> str:
    """An SQLite file is made or migrated first, as MLflow would do that in place."""
    uri, results = settings.tracking_uri, settings.results_dir
    if uri is None:
        if not create and not database_path(results).exists():
            raise InputError(f"no runs in {results}")
        return database_uri(prepare_database(results))
    if uri.startswith("sqlite:///"):
        from sqlalchemy.engine import make_url

        url = make_url(uri)
        if url.database and url.database != ":memory:" and "uri" not in url.query:
            if not create and not Path(url.database).exists():
                raise InputError(f"no runs at {uri}: there is no such file")
            prepare_database(results, Path(url.database).resolve())
    return uri


def _run_info(run: Run) -> RunInfo:
    if not (info := run.info).run_id:
        raise UnusableStore(NOT_MLFLOWS)
    active = info.lifecycle_stage == "active"
    return RunInfo(info.run_id, info.status, active, run.data.tags, info.artifact_uri)


@contextmanager
def _longer_timeout(seconds: int) -> Iterator[None]:
    """MLflow takes the timeout of an upload from the environment alone."""
    usual = os.environ[_TIMEOUT]
    os.environ[_TIMEOUT] = str(int(usual) + seconds)
    try:
        yield
    finally:
        os.environ[_TIMEOUT] = usual


def _create_experiment(client: MlflowClient, name: str, settings: Settings) -> None:
    # A server decides for itself where artifacts go. A database would take the working directory.
    try:
        location = None if settings.is_served else artifact_root(settings.results_dir)
        client.create_experiment(name, location, EXPERIMENT_TAGS)
    except MlflowException:
        if client.get_experiment_by_name(name) is None:  # or else another sweep was quicker
            raise


def job_folder(settings: Settings, run_id: str, scratch: Path, more: Sequence[str] = ()) -> Path:
    """The job's own folder below `results_dir`, or else `scratch` with the run's copies in it.

    Those are of its record and its config, and of the `more` files that it has.
    """
    with using_store(settings):
        client, retry = open_client(settings, create=False), Retry()
        try:
            run = retry.call(partial(client.get_run, run_id))
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
            where = settings.tracking_uri or short_path(settings.results_dir)
            raise InputError(
                f"no run {run_id} in {where}; name its store with results_dir or tracking_uri"
            ) from None
        tags = _run_info(run).tags
        if SWEEP in tags:
            raise InputError(f"run {run_id} is a sweep; name one of its child runs")
        if JOB not in tags:
            raise InputError(f"run {run_id} is not a job of twostep's")
        if ((folder := settings.results_dir / "sweeps" / tags[JOB]) / RESULT).exists():
            return folder
        listed = retry.call(partial(client.list_artifacts, run_id)) if more else []
        for name in RESULT, CONFIG, *(each.path for each in listed if each.path in more):
            retry.call(partial(client.download_artifacts, run_id, name, str(scratch)))
    return scratch
