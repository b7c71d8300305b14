"""A store's failure in one line. MLflow lets those of requests, SQLAlchemy and the OS through."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from twostep.errors import InputError, TwostepError
from twostep.harness.config.settings import Settings
from twostep.harness.messages import explain, one_line, root_cause
from twostep.harness.tracking.retry import transient_cause

REBUILD = "move it aside, and `twostep upload` builds a new one from the sweeps' folders"
_DAMAGE = {sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB}


class UnusableStore(TwostepError):
    """The database is too new or damaged. The message says which, and the way out."""


def store_failure(settings: Settings, error: BaseException) -> str:
    """Which store failed and why, without the layers that MLflow wraps around the cause."""
    where, cause = settings.tracking_uri or settings.results_dir, root_cause(error)
    if getattr(cause, "sqlite_errorcode", None) in _DAMAGE:
        why = f"its database is damaged ({cause}); {REBUILD}"
    else:
        why = transient_cause(error) or explain(cause)
    return one_line(f"cannot use the MLflow store at {where}: {why}")


@contextmanager
def using_store(settings: Settings) -> Iterator[None]:
    """Turn any error of the block into a `store_failure`, unless it is about the user's input."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if isinstance(error, TwostepError) and not isinstance(error, UnusableStore):
            raise
        raise TwostepError(store_failure(settings, error)) from None
