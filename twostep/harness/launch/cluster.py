"""Jobs as a submitit array, with the settings of Hydra's submitit launchers.

The plugin's own `launch` keeps the handles of its tasks to itself and raises at the first that is
lost. With the handles here, each lost task gets a record, and Ctrl-C cancels the rest.
"""

import logging
import math
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import fields
from typing import Any

import submitit
from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf

from twostep.errors import TwostepError
from twostep.harness.jobs.job import Outcome
from twostep.harness.jobs.supervisor import Supervisor, Task, finish
from twostep.harness.launch.launcher import Launcher, Listener
from twostep.harness.messages import explain, one_line, root_cause
from twostep.harness.record import RESULT, Record, read_record

_POLL_S = 0.25
_FILE_SYSTEM_LAG_S = 30
_Handle = submitit.Job[Record]


def run_on_cluster(tasks: Sequence[Task], launcher: Launcher, listener: Listener) -> None:
    """Submit the tasks batch by batch. They need only the file system, so they outlive a kill."""
    logging.getLogger("submitit").setLevel(logging.ERROR)
    waiting: dict[_Handle, Task] = {}
    try:
        for first in range(0, len(tasks), launcher.batch):
            batch = tasks[first : first + launcher.batch]
            submitted = time.time()
            waiting = dict(zip(_submit(batch, launcher), batch, strict=True))
            for handle in _as_completed(list(waiting), launcher):
                task = waiting.pop(handle)
                listener.finished(task, _collect(handle, task, submitted))
    finally:
        for handle in waiting:
            handle.cancel(check=False)


def _run_task(task: Task) -> Record:
    """What runs on the node."""
    with closing(Supervisor(threading.Event())) as supervisor:
        return supervisor.run(task, lambda *_: None)


def _submit(tasks: Sequence[Task], launcher: Launcher) -> list[_Handle]:
    cluster = launcher.kind.removeprefix("submitit_")
    common = {field.name for field in fields(BaseQueueConf)}
    options: dict[str, Any] = {
        key if key in common else f"{cluster}_{key}": value
        for key, value in launcher.options.items()
        if key not in {"_target_", "submitit_folder", "max_num_timeout"}
    }
    try:
        executor = submitit.AutoExecutor(tasks[0].folder.parent / "submitit" / "%j", cluster)
        executor.update_parameters(**options)
        return executor.map_array(_run_task, tasks)
    except (RuntimeError, ValueError, OSError) as error:
        cause = one_line(error if isinstance(error, RuntimeError) else explain(root_cause(error)))
        raise TwostepError(f"{launcher.kind} could not submit the jobs: {cause}") from None


def _as_completed(handles: Sequence[_Handle], launcher: Launcher) -> Iterator[_Handle]:
    """Lost tasks share one wait for late results, where submitit would wait for each in turn."""
    lag = _FILE_SYSTEM_LAG_S if launcher.kind == "submitit_slurm" else 0
    ended = dict.fromkeys(handles, math.inf)
    while ended:
        time.sleep(_POLL_S)
        for handle in [handle for handle in ended if handle.done()]:
            ended[handle] = min(ended[handle], time.monotonic())
            if handle.paths.result_pickle.exists() or time.monotonic() >= ended[handle] + lag:
                del ended[handle]
                yield handle


def _collect(handle: _Handle, task: Task, submitted: float) -> Record:
    error = handle.exception() if handle.paths.result_pickle.exists() else "no result"
    if error is None:
        return handle.result()
    if (task.folder / RESULT).exists():
        return read_record(task.folder)
    if handle.state == "TIMEOUT" or "timed-out" in str(error):
        outcome = Outcome("timeout", "no result within hydra.launcher.timeout_min")
    else:
        lost = f"task {handle.job_id} was lost ({handle.state}); see {handle.paths.stderr}"
        outcome = Outcome("failed", lost)
    return finish(task, outcome, submitted, host=None, threads=None)
