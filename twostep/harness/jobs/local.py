"""Jobs on this machine: one thread for each worker process, taking jobs from one queue.

A shared pool of processes, such as joblib's, would lose every job in it to the crash of one, and
cannot end a single job that hangs.
"""

import threading
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from functools import partial

from twostep.harness.jobs.supervisor import Listener, Stopped, Supervisor, Task


def run_locally(tasks: Sequence[Task], workers: int, listener: Listener) -> None:
    """Run the tasks, `workers` at a time. No process is left when it returns or raises."""
    queue, stop = deque(tasks), threading.Event()
    with ThreadPoolExecutor(workers, "twostep-lane") as pool:
        try:
            lanes = [pool.submit(_work_through, queue, listener, stop) for _ in range(workers)]
            for lane in wait(lanes, return_when=FIRST_EXCEPTION).done:
                lane.result()
        finally:
            stop.set()


def _work_through(queue: deque[Task], listener: Listener, stop: threading.Event) -> None:
    with closing(Supervisor(stop)) as supervisor, suppress(Stopped):
        while not stop.is_set():
            try:
                task = queue.popleft()
            except IndexError:
                return
            listener.progress(task, "", 0, 0)
            record = supervisor.run(task, partial(listener.progress, task), listener.warn)
            listener.finished(task, record)
