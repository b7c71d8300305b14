"""Jobs on this machine: one thread for each worker process, taking jobs from one queue.

A shared pool of processes, such as joblib's, would lose every job in it to the crash of one, and
cannot end a single job that hangs.
"""

import threading
from collections import deque
from collections.abc import Iterable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial

from twostep.harness.jobs.supervisor import Listener, Stopped, Supervisor, Task


def run_locally(rounds: Iterable[Sequence[Task]], workers: int, listener: Listener) -> None:
    """Run each round's tasks, `workers` at a time. No process is left when it returns or raises.

    The processes last from round to round, so that a search pays for its imports once.
    """
    stop = threading.Event()
    supervisors = [Supervisor(stop) for _ in range(workers)]
    try:
        with ThreadPoolExecutor(workers, "twostep-lane") as pool:
            try:
                for tasks in rounds:
                    work = partial(_work_through, deque(tasks), listener, stop)
                    lanes = [pool.submit(work, supervisor) for supervisor in supervisors]
                    for lane in wait(lanes, return_when=FIRST_EXCEPTION).done:
                        lane.result()
            finally:
                stop.set()
    finally:
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(Supervisor.close, supervisors))


def _work_through(
    queue: deque[Task], listener: Listener, stop: threading.Event, supervisor: Supervisor
) -> None:
    with suppress(Stopped):
        while not stop.is_set():
            try:
                task = queue.popleft()
            except IndexError:
                return
            listener.starting(task)
            listener.progress(task, "", 0, 0)
            record = supervisor.run(task, partial(listener.progress, task), listener.warn)
            listener.finished(task, record)
