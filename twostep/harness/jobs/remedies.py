"""What to try next after a fault that the library has no words for. Each ends a job's reason."""

import signal
from pathlib import Path

from twostep.harness.config.job import Job

LOG = "job.log"
# A record may move, so it holds no path. The terminal shows the path in place of these words.
THE_LOG = f"the job's {LOG}"
READ_THE_TRACEBACK = f"read the traceback in {THE_LOG}"
_LEANEST_METHOD = "two_step_local"


def after_death(job: Job, status: int | None, log: Path) -> str:
    """The whole reason of a job whose process ended with this exit `status`, or hung up."""
    if status == -signal.SIGKILL:
        cause = "was killed (SIGKILL), perhaps for want of memory"
        return f"the job's process {cause}; {for_want_of_memory(job)}"
    if status is None:
        cause = "stopped answering"
    elif status >= 0:
        cause = f"exited with status {status}"
    else:
        names = {each.value: each.name for each in signal.Signals}
        cause = f"crashed ({names.get(-status, f'signal {-status}')})"
    has_last_words = log.exists() and log.stat().st_size > 0
    remedy = f"read {THE_LOG}" if has_last_words else "run it again with resume=true"
    return f"the job's process {cause}; {remedy}"


def for_want_of_memory(job: Job) -> str:
    """The method that needs the least memory, unless the job already uses it."""
    if job.config["method"]["_target_"] == f"twostep.{_LEANEST_METHOD}":
        return "lower method.halo, which sets the size of its windows"
    return f"use method={_LEANEST_METHOD}, which needs the least memory"


def for_want_of_time(key: str) -> str:
    """More time, by the `key` that set the limit."""
    return f"raise {key}, with resume=true to skip the finished jobs"
