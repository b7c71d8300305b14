"""The terminal during a sweep. Results go to standard output, and all else to standard error."""

import math
import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn
from rich.progress import TimeElapsedColumn as Elapsed
from rich.table import Column
from rich.text import Text

from twostep.harness.jobs.supervisor import LOG
from twostep.harness.messages import count, one_line
from twostep.harness.record import Record
from twostep.harness.table import duration, status_text, table

_PIPED_PROGRESS_EVERY_S = 15


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Carry on unheard: `| head` must not end a sweep."""
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


class Display:
    """Safe to call from any thread. Whatever a user named is printed as text, never as markup."""

    def __init__(self, quiet: bool = False) -> None:
        self._out = _Console(quiet=quiet, highlight=False)
        self._err = _Console(quiet=quiet, highlight=False, stderr=True)
        label = Column(no_wrap=True, overflow="ellipsis", ratio=3)
        self._bars = Progress(
            TextColumn("{task.description}", markup=False, table_column=label),
            BarColumn(None, table_column=Column(ratio=1)),
            TaskProgressColumn(),
            Elapsed(),
            console=self._err,
            expand=True,
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
            disable=not self._err.is_interactive,
        )
        self._lock = threading.RLock()
        self._running: dict[Path, TaskID] = {}
        self._said: set[str] = set()
        self._done = self._total = 0
        self._last_line = time.monotonic()

    @contextmanager
    def running(self, jobs: int, skipped: int) -> Iterator[None]:
        """Show the bars of the running jobs during the block."""
        self._done, self._total = 0, jobs
        if skipped:
            self.note(f"Resuming: {count(skipped, 'job')} already done, {jobs} to run.")
        with self._bars:
            yield

    def waiting(self, reason: str) -> AbstractContextManager[object]:
        """Show on a terminal what the block is waiting for."""
        return (
            self._err.status(reason, spinner="line") if self._err.is_interactive else nullcontext()
        )

    def progress(self, folder: Path, name: str, stage: str, done: int, total: int) -> None:
        """Move a job's bar. Without a terminal, say now and then how far it has come."""
        label = one_line(f"{name}: {stage}" if stage else name)
        with self._lock:
            if folder not in self._running:
                self._running[folder] = self._bars.add_task(label, total=None)
            if total:
                # A loop that ends must not stop the job's clock, as a full bar would.
                completed = min(done / total, 0.999)
                self._bars.update(
                    self._running[folder], description=label, completed=completed, total=1
                )
                quiet_for = time.monotonic() - self._last_line
                if self._bars.disable and quiet_for > _PIPED_PROGRESS_EVERY_S:
                    self.note(f"{label} {done / total:.0%}")

    def finished(self, folder: Path, record: Record) -> None:
        """The job's line. A fault comes with its reason."""
        with self._lock:
            self._done += 1
            if folder in self._running:
                self._bars.remove_task(self._running.pop(folder))
            if record.bad_input:
                self.error(record.reason or "")
                return
            position = f"[{self._done:{len(str(self._total))}}/{self._total}]"
            name = one_line(record.name)
            line = Text.assemble((position, "dim"), f" {name}  ", status_text(record.status))
            if not record.is_finding:
                log = f" (see {short_path(folder / LOG)})" if (folder / LOG).exists() else ""
                line.append(f": {record.reason}{log}")
            elif "solve_time_s" in record.metrics:
                line.append(f"  {duration(record.metrics['solve_time_s'])}", "dim")
            self.note(line)

    def table(self, records: Sequence[Record]) -> None:
        """The final table, unless the errors above it have already said everything."""
        if not all(record.bad_input for record in records):
            width = self._out.width if self._out.is_terminal else math.inf
            self.note("")
            self.say(table(records, width))

    def say(self, text: str | Text) -> None:
        """A result."""
        _print(self._out, text)

    def note(self, text: str | Text) -> None:
        """A remark on how things go."""
        self._last_line = time.monotonic()
        _print(self._err, text)

    def warn(self, message: str) -> None:
        """Something went wrong that costs no result. Each message is shown once."""
        self._once("warning", "yellow", message)

    def error(self, message: str) -> None:
        """Something that the user must put right. Each message is shown once."""
        self._once("error", "red", message)

    def _once(self, kind: str, colour: str, message: str) -> None:
        with self._lock:
            if message not in self._said:
                self._said.add(message)
                self.note(Text.assemble((f"{kind}:", f"bold {colour}"), f" {message}"))


def short_path(path: Path) -> str:
    """`path` from the working directory, if it lies below it."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _print(console: Console, text: str | Text) -> None:
    text = Text(text) if isinstance(text, str) else text
    # A name that this terminal's encoding lacks must not be what ends a sweep.
    safe = text.plain.encode(console.encoding, "replace").decode(console.encoding)
    console.print(text if safe == text.plain else Text(safe), soft_wrap=True)
