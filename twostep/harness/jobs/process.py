"""A worker process that can be ended with all of its children, and that never outlives us."""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

import psutil

_THREAD_VARIABLES = (
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# Leads the worker's process group and ends it when its input closes, as it does when we die, even
# by `kill -9`. A thread in the worker could not do this: native code may never release the GIL.
_GUARD = "trap '' TERM HUP; read _; kill -TERM 0; sleep 1; kill -KILL 0"
# Long enough for joblib's resource tracker to remove its shared memory.
_GRACE_S = 1.0


class WorkerProcess:
    """Runs `twostep.harness.jobs.worker` in a process group that Ctrl-C does not reach."""

    def __init__(self, threads: int, variables: Mapping[str, str]) -> None:
        self.threads = threads
        environment = {
            **os.environ,
            **dict.fromkeys(_THREAD_VARIABLES, str(threads)),
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),  # the same twostep as ours
            **variables,
        }
        quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD], stdin=subprocess.PIPE, process_group=0, **quiet
        )
        self._connection, theirs = Pipe()
        with theirs:
            self._worker = subprocess.Popen(
                [sys.executable, "-P", "-m", "twostep.harness.jobs.worker", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                process_group=self._guard.pid,
                env=environment,
            )

    @property
    def alive(self) -> bool:
        """Whether the worker still runs."""
        return self._worker.poll() is None

    def send(self, message: object) -> None:
        """Send a message. That the worker is dead shows in `receive`."""
        with suppress(OSError):
            self._connection.send(message)

    def receive(self, seconds: float) -> tuple[str, Any]:
        """The worker's next message, ("silent", None) after `seconds`, or ("died", how)."""
        # Asked first, so that its last words are not lost. A child may hold the pipe open.
        alive = self.alive
        with suppress(EOFError, OSError):
            if self._connection.poll(seconds if alive else 0):
                return self._connection.recv()
            if alive:
                return "silent", None
        with suppress(subprocess.TimeoutExpired):
            self._worker.wait(_GRACE_S)
        return "died", _cause_of_death(self._worker.returncode)

    def end(self) -> None:
        """End the worker and every process that it started, wherever they are in their work."""
        children = []
        if self.alive:
            with suppress(psutil.Error):  # by descent too, for those that left the group
                children = psutil.Process(self._worker.pid).children(recursive=True)
        self._worker.kill()
        self._worker.wait()
        self._signal_group(signal.SIGTERM)
        for child in children:
            with suppress(psutil.Error):
                child.terminate()
        for survivor in psutil.wait_procs(children, _GRACE_S)[1]:
            with suppress(psutil.Error):
                survivor.kill()
        self._signal_group(signal.SIGKILL)
        self._guard.communicate()
        self._connection.close()

    def _signal_group(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._guard.pid, number)


def _cause_of_death(code: int | None) -> str:
    if code is None:
        return "the job's process stopped answering"
    if code >= 0:
        return f"the job's process exited with status {code}"
    if -code == signal.SIGKILL:
        return "the job's process was killed (SIGKILL), perhaps for want of memory"
    names = {each.value: each.name for each in signal.Signals}
    return f"the job's process crashed ({names.get(-code, f'signal {-code}')})"
