"""A store's failure in one line. MLflow lets those of requests, SQLAlchemy and the OS through."""

from collections.abc import Iterator
from contextlib import contextmanager

from twostep.errors import TwostepError
from twostep.harness.config.settings import Settings
from twostep.harness.messages import explain, one_line, root_cause


def store_failure(settings: Settings, error: BaseException) -> str:
    """Which store failed and why, without the layers that MLflow wraps around the cause."""
    where = settings.tracking_uri or settings.results_dir
    return one_line(f"cannot use the MLflow store at {where}: {explain(root_cause(error))}")


@contextmanager
def using_store(settings: Settings) -> Iterator[None]:
    """Turn any error of the block that was not written for the user into a `store_failure`."""
    try:
        yield
    except TwostepError:
        raise
    except Exception as error:
        raise TwostepError(store_failure(settings, error)) from None
