import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from twostep.harness.cli import main
from twostep.harness.config.settings import Settings
from twostep.harness.jobs.sweep import run_sweep
from twostep.harness.records.record import Record, read_record
from twostep.harness.records.sweep_folder import finished_jobs, sweep_folders
from twostep.harness.report import artifacts
from twostep.harness.tracking.sqlite import prepare_database

USER = Path(__file__).parent / "user"
RUN = Path(__file__).parents[2] / "bench" / "run.py"
PATIENCE_S = 180  # never reached unless something is broken


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Lab:
    """An empty working directory, a `results_dir`, and ways to run the toy method in them."""

    user = USER
    wait_until = staticmethod(wait_until)

    def __init__(self, root, capsys):
        self.root, self.results, self.signals = root, root / "results", root / "signals"
        self.signals.mkdir()
        self._capsys, self._started = capsys, []

    def toy(self, *overrides):
        own = [f"method.signals={self.signals}", f"results_dir={self.results}"]
        return ["method=toy", "plots=false", *own, *overrides]

    def sweep(self, *overrides):
        return run_sweep(self.toy(*overrides), USER, figures=artifacts)

    def cli(self, *arguments):
        self._capsys.readouterr()
        status = main(list(arguments))
        out, err = self._capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    def run(self, *overrides):
        return self.cli("run", "-m", "--config-dir", str(USER), *self.toy(*overrides))

    def start(self, *overrides, **options):
        """A sweep in a process of its own, as a shell would start it."""
        command = [sys.executable, RUN, "-m", "--config-dir", USER, *self.toy(*overrides)]
        return self.spawn(command, **options)

    def spawn(self, command, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self._started.append(subprocess.Popen(command, process_group=0, **pipes | options))
        return self._started[-1]

    def records(self):
        sweeps = sweep_folders(self.results)
        return [read_record(job) for sweep in sweeps for job in finished_jobs(sweep)]

    def store(self, uri=None, experiment="twostep"):
        from twostep.harness.tracking.store import open_store

        return open_store(Settings(self.results, uri, experiment))

    def runs(self, uri=None, experiment="twostep"):
        """The parent runs and the children, each oldest first."""
        found = sorted(self.store(uri, experiment).search(""), key=lambda run: run.info.start_time)
        children = [run for run in found if "mlflow.parentRunId" in run.data.tags]
        return [run for run in found if run not in children], children

    def pids(self):
        return [int(path.stem) for path in self.signals.glob("*.pid")]

    def assert_jobs_ended(self):
        assert self.pids()
        wait_until(lambda: all(map(is_gone, self.pids())))

    def free_port(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            return probe.getsockname()[1]

    def close(self):
        for process in self._started:
            if process.poll() is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, 9)
            with process:
                pass


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    return prepare_database(tmp_path_factory.mktemp("template"))


@pytest.fixture
def bare_lab(tmp_path, monkeypatch, capsys):
    """A lab whose `results_dir` does not exist yet."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    lab = Lab(tmp_path.resolve(), capsys)
    yield lab
    lab.close()


@pytest.fixture
def lab(bare_lab, empty_database):
    bare_lab.results.mkdir()
    shutil.copy(empty_database, bare_lab.results)
    return bare_lab


@pytest.fixture
def make_record():
    def make(method="two_step", status="solved", **fields):
        usual = {"job": "s/1", "name": method, "choices": {}, "swept": {}, "config": {}}
        times = {"started": 1.0, "ended": 2.0, "environment": {}}
        return Record(method=method, status=status, **usual | times | fields)

    return make
