"""From the id of an MLflow run to the files of its job."""

from functools import partial
from pathlib import Path

from mlflow.exceptions import MlflowException

from twostep.errors import InputError
from twostep.harness.config.settings import Settings
from twostep.harness.messages import short_path
from twostep.harness.records.record import CONFIG, RESULT
from twostep.harness.tracking.destination import JOB, SWEEP
from twostep.harness.tracking.errors import using_store
from twostep.harness.tracking.retry import Patience
from twostep.harness.tracking.store import open_client


def job_folder(settings: Settings, run_id: str, scratch: Path) -> Path:
    """The job's own folder below `results_dir`, or else `scratch` with the run's copies in it."""
    with using_store(settings):
        client, patience = open_client(settings, create=False), Patience()
        try:
            run = patience.ask(partial(client.get_run, run_id))
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
            where = settings.tracking_uri or short_path(settings.results_dir)
            raise InputError(
                f"no run {run_id} in {where}; name its store with results_dir or tracking_uri"
            ) from None
        if SWEEP in run.data.tags:
            raise InputError(f"run {run_id} is a sweep; name one of its child runs")
        if JOB not in run.data.tags:
            raise InputError(f"run {run_id} is not a job of twostep's")
        if ((folder := settings.results_dir / "sweeps" / run.data.tags[JOB]) / RESULT).exists():
            return folder
        for name in RESULT, CONFIG:
            patience.ask(partial(client.download_artifacts, run_id, name, str(scratch)))
    return scratch
