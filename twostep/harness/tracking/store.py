"""An open MLflow store, how to find sweeps in it, and how files reach it."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from mlflow import MlflowClient
from mlflow.entities import Run, ViewType
from mlflow.exceptions import MlflowException
from mlflow.utils.file_utils import local_file_uri_to_path
from mlflow.utils.mlflow_tags import MLFLOW_PARENT_RUN_ID

from twostep.errors import InputError
from twostep.harness.config.settings import Settings
from twostep.harness.records.storage import link_files, visible_files
from twostep.harness.tracking.sqlite import artifact_root, database_path, prepare_database
from twostep.harness.tracking.view import EXPERIMENT_TAGS

# Tags. A parent run has the id and the folder of its sweep, and a child the id of its job.
SWEEP, JOB, FOLDER = "twostep.sweep", "twostep.job", "twostep.folder"
_RUNS_PER_REQUEST = 1000  # MLflow's default, which every store accepts


@dataclass(frozen=True)
class Store:
    """A client, and the experiment that sweeps go to."""

    client: MlflowClient
    experiment_id: str
    experiment: str

    def search(self, condition: str, view: int = ViewType.ACTIVE_ONLY) -> Iterator[Run]:
        """All the runs that match, latest first. Put no name of a user's into `condition`."""
        token = None
        while True:
            page = self.client.search_runs(
                [self.experiment_id], condition, view, _RUNS_PER_REQUEST, page_token=token
            )
            yield from page
            if not (token := page.token):
                return

    def sweeps(self) -> Iterator[Run]:
        """The parent runs, latest first."""
        return self.search(f"tags.`{SWEEP}` != ''")

    def parent(self, sweep: str) -> Run | None:
        """The parent run of the sweep with this id, even if it was deleted."""
        return next(self.search(_tagged(SWEEP, sweep), ViewType.ALL), None)

    def children(self, parent: Run, view: int = ViewType.ACTIVE_ONLY) -> list[Run]:
        """The runs of the jobs that this sweep ran itself."""
        return list(self.search(_tagged(MLFLOW_PARENT_RUN_ID, parent.info.run_id), view))

    def jobs(self, parent: Run) -> list[Run]:
        """A sweep's children, and the runs that it reused from earlier sweeps, by their ids."""
        reused = self.search(_tagged(reused_by(parent.data.tags[SWEEP]), "true"))
        return sorted([*self.children(parent), *reused], key=job_of)

    def send_files(self, run: Run, folder: Path) -> None:
        """Make every file directly in `folder` an artifact of `run`."""
        if run.info.artifact_uri.startswith("file:"):
            # MLflow's copy would leave half a file behind a kill, and a controller twice on disk.
            link_files(folder, Path(local_file_uri_to_path(run.info.artifact_uri)))
        else:
            for path in visible_files(folder):
                self.client.log_artifact(run.info.run_id, str(path))


def open_store(settings: Settings, *, create: bool = True) -> Store:
    """Connect. A deleted experiment stays deleted, and `NAME-2` takes its place.

    Args:
        create: whether to make a database or an experiment that is missing, or raise `InputError`.
    """
    local = settings.tracking_uri is None
    if local and not create and not database_path(settings.results_dir).exists():
        raise InputError(f"no runs in {settings.results_dir}")
    client = MlflowClient(settings.tracking_uri or prepare_database(settings.results_dir))
    name = settings.tracking_experiment
    successors = (f"{settings.tracking_experiment}-{number}" for number in itertools.count(2))
    while True:
        experiment = client.get_experiment_by_name(name)
        if experiment is None:
            if not create:
                raise InputError(f"the MLflow store has no experiment {name!r}")
            _create_experiment(client, name, settings)
            experiment = client.get_experiment_by_name(name)
        if experiment and experiment.lifecycle_stage == "active":
            return Store(client, experiment.experiment_id, name)
        name = next(successors)


def job_of(run: Run) -> str:
    """The id of a child run's job; empty for a run that twostep did not make."""
    return str(run.data.tags.get(JOB, ""))


def reused_by(sweep: str) -> str:
    """The tag on the run of a job that `resume` took into this later sweep."""
    return f"twostep.reused_by.{sweep}"


def _tagged(key: str, value: str) -> str:
    """The condition that a tag has a value. Both are ids, as MLflow has no way to quote text."""
    if not re.fullmatch(r"[\w./-]+", key + value):
        raise InputError(f"{value!r} is not an id that twostep gave; was a folder renamed?")
    return f"tags.`{key}` = '{value}'"


def _create_experiment(client: MlflowClient, name: str, settings: Settings) -> None:
    # A server decides for itself where artifacts go. A database would take the working directory.
    try:
        location = None if settings.is_served else artifact_root(settings.results_dir)
        client.create_experiment(name, location, EXPERIMENT_TAGS)
    except MlflowException:
        if client.get_experiment_by_name(name) is None:  # or else another sweep was quicker
            raise
