"""A child process that can be ended with all of its own children, and that never outlives us."""

import os
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import psutil

# Leads the group and ends it when its input closes, as it does when we die, even by `kill -9`.
# A thread in the child could not do this: native code may never release the GIL.
_GUARD = "trap '' TERM HUP; read _; kill -TERM 0; sleep 1; kill -KILL 0"
# Long enough for joblib's resource tracker to remove its shared memory.
_GRACE_S = 1.0


class ProcessGroup:
    """Runs `command`, with `Popen`'s options, in a process group that Ctrl-C does not reach."""

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        self.process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, process_group=self._guard.pid, **options
        )

    @property
    def alive(self) -> bool:
        """Whether the command still runs."""
        return self.process.poll() is None

    def close(self) -> None:
        """End the command and every process that it started, wherever they are in their work."""
        children = []
        if self.alive:
            with suppress(psutil.Error):  # by descent too, for those that left the group
                children = psutil.Process(self.process.pid).children(recursive=True)
        self.process.kill()
        self.process.wait()
        self._signal(signal.SIGTERM)
        for child in children:
            with suppress(psutil.Error):
                child.terminate()
        for survivor in psutil.wait_procs(children, _GRACE_S)[1]:
            with suppress(psutil.Error):
                survivor.kill()
        self._signal(signal.SIGKILL)
        self._guard.communicate()

    def _signal(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._guard.pid, number)
