"""Starting a worker process, and hearing from it or of its death."""

import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

from twostep.harness.jobs.process_group import ProcessGroup

_THREAD_VARIABLES = (
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class WorkerProcess(ProcessGroup):
    """Runs `twostep.harness.jobs.worker`, with `threads` for each native library.

    `variables` are added to its environment, and overrule those that set the threads.
    """

    def __init__(self, threads: int, variables: Mapping[str, str]) -> None:
        self.threads = threads
        environment = {
            **os.environ,
            **dict.fromkeys(_THREAD_VARIABLES, str(threads)),
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),  # the same twostep as ours
            **variables,
        }
        self._connection, theirs = Pipe()
        with theirs:
            super().__init__(
                [sys.executable, "-P", "-m", "twostep.harness.jobs.worker", str(theirs.fileno())],
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=environment,
            )

    def send(self, message: object) -> None:
        """Send a message. That the worker is dead shows in `receive`."""
        with suppress(OSError):
            self._connection.send(message)

    def receive(self, seconds: float) -> tuple[str, Any]:
        """The worker's next message, ("silent", None) after `seconds`, or ("died", status)."""
        # Asked first, so that its last words are not lost. A child may hold the pipe open.
        alive = self.alive
        with suppress(EOFError, OSError):
            if self._connection.poll(seconds if alive else 0):
                return self._connection.recv()
            if alive:
                return "silent", None
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(5)  # the pipe closes a moment before the status is there
        return "died", self.process.returncode

    def close(self) -> None:
        super().close()
        self._connection.close()
