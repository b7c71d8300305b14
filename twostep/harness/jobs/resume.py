"""Finding the jobs that an earlier sweep has already answered."""

import json
from contextlib import suppress
from pathlib import Path

from twostep.errors import InputError
from twostep.harness.config.job import Job
from twostep.harness.jobs.fingerprint import fingerprint, plant_digest
from twostep.harness.jobs.targets import allow_imports, build_plant
from twostep.harness.records.record import Record, read_record
from twostep.harness.records.sweep_folder import finished_jobs, sweep_folders


class Findings:
    """The findings that are below `results_dir` now."""

    def __init__(self, results_dir: Path) -> None:
        self._folders: dict[str | None, Path] = {}
        self._plants: dict[str, str] = {}
        for sweep in sweep_folders(results_dir):
            for folder in finished_jobs(sweep):
                with suppress(InputError):  # a damaged record is no finding, so its job runs again
                    if (record := read_record(folder)).is_finding:
                        self._folders[record.fingerprint] = folder

    def latest(self, job: Job) -> Record | None:
        """The latest finding for the job, if there is one."""
        if not self._folders:
            return None
        # Whatever is wrong with a job, it says so itself when it runs.
        with suppress(Exception):
            allow_imports(job)
            plant = json.dumps(job.config["plant"], default=repr)
            if plant not in self._plants:
                self._plants[plant] = plant_digest(build_plant(job))
            if folder := self._folders.get(fingerprint(job, self._plants[plant])):
                return read_record(folder)
        return None
