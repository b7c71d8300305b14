"""Finding the jobs that an earlier sweep has already answered."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from twostep.errors import InputError
from twostep.harness.config.job import Job
from twostep.harness.jobs.fingerprint import fingerprint, plant_digest
from twostep.harness.jobs.targets import allow_imports, build_plant
from twostep.harness.records.record import Record, read_record
from twostep.harness.records.sweep_folder import finished_jobs, sweep_folders


def earlier_findings(jobs: Sequence[Job], results_dir: Path) -> dict[int, Record]:
    """The latest finding below `results_dir` for each job that has one, by the job's index."""
    found: dict[str | None, Path] = {}
    for sweep in sweep_folders(results_dir):
        for folder in finished_jobs(sweep):
            with suppress(InputError):  # a damaged record is no finding, so its job runs again
                if (record := read_record(folder)).is_finding:
                    found[record.fingerprint] = folder
    if not found:
        return {}

    plants: dict[str, str] = {}
    earlier = {}
    for index, job in enumerate(jobs):
        # Whatever is wrong with a job, it says so itself when it runs.
        with suppress(Exception):
            allow_imports(job)
            plant = json.dumps(job.config["plant"], default=repr)
            if plant not in plants:
                plants[plant] = plant_digest(build_plant(job))
            if (identity := fingerprint(job, plants[plant])) in found:
                earlier[index] = read_record(found[identity])
    return earlier
