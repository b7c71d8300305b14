"""Running independent batches of windows on threads or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from twostep import scalars
from twostep.errors import InputError
from twostep.monitor import progress, untimed

Batch = TypeVar("Batch")
Result = TypeVar("Result")

_log = logging.getLogger(__name__)
_WAIT_FOR_WORKERS_S = 7 * 24 * 3600  # they may sit in a batch queue; Ctrl-C or timeout_s ends it
_LARGE_BLOCK_BYTES = 31 * 2**20  # glibc disregards one of more than 32 MiB


def run_batches(
    function: Callable[..., Result],
    cut: Callable[[Batch], tuple[Any, ...]],
    batches: Sequence[Batch],
    task: str,
    workers: int = 1,
) -> list[Result]:
    """`function(*cut(batch))` for each batch, in order, reporting progress on `task`.

    Each batch runs on one BLAS thread, so its result has the same bits for any number of workers; a
    lone batch runs here, on all the threads there are. The work is in LAPACK and SciPy, which
    release the GIL, so workers are threads unless `joblib.parallel_config` names another back end.

    Args:
        cut: takes a batch's data out of the whole. It always runs in this process, so a remote
            worker is sent only its own part.
    """

    def whole(batch: Batch) -> Result:
        return function(*cut(batch))

    calls: Iterable[Result] = map(whole, batches)
    if len(batches) <= 1:
        return list(calls)
    results = []
    with one_thread():
        if workers != 1:
            cut(batches[0])  # loads what the work needs here, where the clock can be stopped for it
            _keep_freed_memory()
            with untimed():
                from joblib import Parallel, delayed
                from joblib.parallel import get_active_backend
            shared = getattr(get_active_backend(prefer="threads")[0], "supports_sharedmem", False)
            calls = Parallel(workers, prefer="threads", return_as="generator", batch_size=1)(
                delayed(whole)(batch) if shared else delayed(_on_one_thread)(function, *cut(batch))
                for batch in batches
            )
        for result in calls:
            results.append(result)
            progress(task, len(results), len(batches))
    return results


def side_by_side(calls: Sequence[Callable[[], Result]], workers: int) -> list[Result]:
    """The results of a few calls that need the whole problem, and so stay in this process."""
    if workers <= 1:
        return [call() for call in calls]
    with one_thread(), ThreadPoolExecutor(workers) as threads:
        return list(threads.map(lambda call: call(), calls))


@contextmanager
def working_on(workers: int, scheduler: str | None) -> Iterator[int]:
    """The `workers` for `run_batches`: so many threads, or the Dask cluster at this address."""
    workers = scalars.whole("workers", workers, 1)
    if scheduler is None:
        yield workers
        return
    if not isinstance(scheduler, str):
        raise InputError(f"scheduler must be an address such as tcp://host:8786, got {scheduler!r}")
    with untimed():
        from joblib import parallel_config

        try:
            from distributed import Client
        except ImportError:
            raise InputError("scheduler needs Dask: install twostep's dask extra") from None
        try:
            client = Client(scheduler, timeout=10)
        except (OSError, ValueError):
            raise InputError(f"no Dask scheduler answers at {scheduler}") from None
    with client, parallel_config(backend="dask", wait_for_workers_timeout=_WAIT_FOR_WORKERS_S):
        if not client.nthreads():
            _log.warning(
                f"the Dask cluster at {scheduler} has no workers yet, so this waits for one; "
                f"start one with: dask worker {scheduler}"
            )
            with untimed():
                client.submit(int).result()  # a task makes an adaptive cluster start a worker
        yield -1


def _on_one_thread(function: Callable[..., Result], *batch: Any) -> Result:
    """A worker in another process has thread pools of its own."""
    with one_thread():
        return function(*batch)


def _keep_freed_memory() -> None:
    """Spare the threads from taking their arrays from the system anew for every batch.

    glibc hands a thread's free memory back once there is twice as much of it as the largest block
    that was ever freed; see M_MMAP_THRESHOLD in mallopt(3). So one large block is freed here. It
    is never touched, and costs nothing.
    """
    np.empty(_LARGE_BLOCK_BYTES, np.uint8)


def one_thread() -> AbstractContextManager[object]:
    """Within this block BLAS has one thread, so its round-off is the same in every process."""
    limit: AbstractContextManager[object] = _thread_pools().limit(limits=1)
    return limit


@cache
def _thread_pools() -> ThreadpoolController:
    with untimed():
        return ThreadpoolController()
