"""Starting a worker process, and hearing from it or of its death."""

import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from pathlib import Path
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
_USUAL_THREADS = 1  # the default of `threads`
_waiting: list["WorkerProcess"] = []  # started before any job asked for one


class WorkerProcess(ProcessGroup):
    """Runs `twostep.harness.jobs.worker`, with `threads` for each native library.

    `variables` are added to its environment, and overrule those that set the threads.
    """

    def __init__(self, threads: int, variables: Mapping[str, str]) -> None:
        self.threads = threads
        self.surroundings = _surroundings(threads, variables)
        _, environment = self.surroundings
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


@contextmanager
def head_start() -> Iterator[None]:
    """Start a worker now, so that it loads the library while the block is still planning jobs."""
    _waiting.append(WorkerProcess(_USUAL_THREADS, {}))
    try:
        yield
    finally:
        while _waiting:
            _waiting.pop().close()


def start_worker(threads: int, variables: Mapping[str, str]) -> WorkerProcess:
    """A `WorkerProcess`: the one that had a head start, if it is just what a new one would be."""
    with suppress(IndexError):  # there is none, or another thread has taken it
        early = _waiting.pop()
        if early.alive and early.surroundings == _surroundings(threads, variables):
            return early
        early.close()
    return WorkerProcess(threads, variables)


def _surroundings(threads: int, variables: Mapping[str, str]) -> tuple[Path, dict[str, str]]:
    """The working directory and the environment of a worker that starts now."""
    return Path.cwd(), {
        **os.environ,
        **dict.fromkeys(_THREAD_VARIABLES, str(threads)),
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),  # the same twostep as ours
        **variables,
    }
