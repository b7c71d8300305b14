"""An open MLflow store, and how to find sweeps in it."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from mlflow import MlflowClient
from mlflow.entities import Run, ViewType
from mlflow.exceptions import MlflowException
from mlflow.utils.mlflow_tags import MLFLOW_PARENT_RUN_ID

from twostep.errors import InputError
from twostep.harness.config.settings import Settings
from twostep.harness.tracking.sqlite import artifact_root, database_path, prepare_database
from twostep.harness.tracking.view import EXPERIMENT_TAGS

# Tags. A parent run has the id of its sweep, and a child that of its job.
SWEEP, JOB, FOLDER = "twostep.sweep", "twostep.job", "twostep.folder"
_PAGE = 1000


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
                [self.experiment_id], condition, view, _PAGE, page_token=token
            )
            yield from page
            if not (token := page.token):
                return

    def sweeps(self) -> Iterator[Run]:
        """The parent runs, latest first."""
        return self.search(f"tags.`{SWEEP}` != ''")

    def jobs(self, parent: Run) -> list[Run]:
        """A sweep's children, and the runs of earlier sweeps that it resumed from."""
        children = self.search(tagged(MLFLOW_PARENT_RUN_ID, parent.info.run_id))
        reused = self.search(tagged(reused_by(parent.data.tags[SWEEP]), "true"))
        return sorted([*children, *reused], key=lambda run: run.data.tags.get(JOB, ""))


def open_store(settings: Settings, *, create: bool = True) -> Store:
    """Connect. A deleted experiment stays deleted, and `NAME-2` takes its place."""
    local = settings.tracking_uri is None
    if local and not create and not database_path(settings.results_dir).exists():
        raise InputError(f"no runs in {settings.results_dir}")
    client = MlflowClient(settings.tracking_uri or prepare_database(settings.results_dir))
    first = settings.tracking_experiment
    names = itertools.chain([first], (f"{first}-{number}" for number in itertools.count(2)))
    while True:
        name = next(names)
        experiment = client.get_experiment_by_name(name)
        if experiment is None:
            if not create:
                raise InputError(f"the MLflow store has no experiment {name!r}")
            _create_experiment(client, name, settings)
            experiment = client.get_experiment_by_name(name)
        if experiment and experiment.lifecycle_stage == "active":
            return Store(client, experiment.experiment_id, name)


def tagged(key: str, value: str) -> str:
    """The condition that a tag has a value. Both are ids, as MLflow has no way to quote text."""
    if not re.fullmatch(r"[\w./-]+", key + value):
        raise InputError(f"{value!r} is not an id that twostep gave; was a folder renamed?")
    return f"tags.`{key}` = '{value}'"


def reused_by(sweep: str) -> str:
    """The tag on the run of a job that `resume` took into this later sweep."""
    return f"twostep.reused_by.{sweep}"


def _create_experiment(client: MlflowClient, name: str, settings: Settings) -> None:
    # A server decides for itself where artifacts go. A database would take the working directory.
    try:
        location = None if settings.is_served else artifact_root(settings.results_dir)
        client.create_experiment(name, location, EXPERIMENT_TAGS)
    except MlflowException:
        if client.get_experiment_by_name(name) is None:  # or else another sweep was quicker
            raise
