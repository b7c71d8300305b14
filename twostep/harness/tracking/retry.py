"""Asking a server again when it says that it is busy.

MLflow's own retries are off. They wait minutes for a server that is not there at all, and they
repeat a request that may already have created a run.
"""

import random
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from twostep.harness.messages import one_line, root_cause

_Answer = TypeVar("_Answer")
_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.25, 15.0  # each wait is about twice the one before
_TRANSIENT = {408, 429, 500, 502, 503, 504}  # the statuses that MLflow itself would retry
# MLflow passes on no response, only a text with its status: MLflow's own, urllib3's or requests'.
_STATUS = re.compile(
    r"with error code (\d{3}) !=|too many (\d{3}) error responses|\b(\d{3}) (?:Client|Server) Error"
)


@dataclass(frozen=True)
class Patience:
    """How long one request may be put off in all, and who hears that it is."""

    budget_s: float = 120.0  # outlasts a limit on the requests of one minute
    on_wait: Callable[[str], None] = lambda message: None

    def ask(self, request: Callable[[], _Answer]) -> _Answer:
        """The answer to `request`, which must be safe to repeat."""
        deadline, wait = time.monotonic() + self.budget_s, _FIRST_WAIT_S
        while True:
            try:
                return request()
            except Exception as error:
                cause, left = transient_cause(error), deadline - time.monotonic()
                if cause is None or left <= 0:
                    raise
            self.on_wait(f"{cause}; trying again for up to {self.budget_s:g} s")
            # By chance, so that sweeps which were turned away together do not return together.
            time.sleep(min(left, wait * random.uniform(0.75, 1.25)))
            wait = min(2 * wait, _LONGEST_WAIT_S)


def transient_cause(error: BaseException) -> str | None:
    """What went wrong, if it may well go right in a moment."""
    if found := _STATUS.search(str(error)):
        status = int("".join(found.groups("")))
        return f"the server answers HTTP {status}" if status in _TRANSIENT else None
    if type(error).__name__ == "RestException":  # by name, so as not to import MLflow
        status = cast(Any, error).get_http_status_code()  # of an answer in JSON
        return f"the server answers {one_line(error, 200)}" if status in _TRANSIENT else None
    if isinstance(root_cause(error), ConnectionResetError | BrokenPipeError):
        return "the server drops the connection"
    return None
