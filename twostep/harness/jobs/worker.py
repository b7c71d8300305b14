"""The process in which jobs run, one after another, so that imports are paid once.

For each `(job, folder, log, draw)` it sends ("started", threads), ("known", fields) once the
plant is built, any number of ("progress", ...) and ("warning", line), ("outcome", outcome), and
("done", None) once the figures are drawn too.
"""

import faulthandler
import importlib
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from functools import cache, partial
from multiprocessing.connection import Connection
from pathlib import Path

from threadpoolctl import threadpool_info

from twostep.harness.config.job import Job
from twostep.harness.jobs.execute import execute
from twostep.monitor import ProgressCallback

_PROGRESS_EVERY_S = 0.1  # a tight loop must not spend its time on reporting
_SENDING = threading.Lock()  # a method may report from several threads


def serve(connection: Connection) -> None:
    """Run jobs until the supervisor hangs up."""
    while True:
        try:
            job, folder, log, draw = connection.recv()
        except EOFError:
            return
        _redirect_output(log)
        _run(job, folder, draw, connection)
        sys.stdout.flush()
        sys.stderr.flush()
        connection.send(("done", None))


def _run(job: Job, folder: Path, draw: Callable[..., None] | None, connection: Connection) -> None:
    if job.config["timeout_s"] is not None:
        # Each timeout costs a fresh process. Were this on the clock, one would cause the next.
        importlib.import_module("cvxpy")
        importlib.import_module("hydra.utils")
    connection.send(("started", _threads() or job.config["threads"]))
    send = partial(_send, connection)
    outcome, design = execute(
        job, folder, _reporter(connection), partial(send, "known"), partial(send, "warning")
    )
    send("outcome", outcome)
    if design and draw:
        try:
            draw(*design, folder)
        except Exception:
            traceback.print_exc()  # a figure is never worth a result


def _send(connection: Connection, kind: str, content: object) -> None:
    with _SENDING:
        connection.send((kind, content))


def _reporter(connection: Connection) -> ProgressCallback:
    last = 0.0

    def report(stage: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _PROGRESS_EVERY_S:
            last = time.monotonic()
            _send(connection, "progress", (stage, done, total))

    return report


def _redirect_output(log: Path) -> None:
    """By descriptor, so that native solvers and child processes write there too."""
    with log.open("ab") as stream:
        for descriptor in (1, 2):
            os.dup2(stream.fileno(), descriptor)


@cache
def _threads() -> int:
    """What BLAS really uses, which is never more than there are cores."""
    return max((pool["num_threads"] for pool in threadpool_info()), default=0)


if __name__ == "__main__":
    faulthandler.enable()
    os.set_inheritable(int(sys.argv[1]), False)
    serve(Connection(int(sys.argv[1])))
