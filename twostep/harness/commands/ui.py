"""`twostep ui`: MLflow's UI for the store below `results_dir`, on loopback."""

import os
import socket
import sys
import tempfile
import time
from collections import deque
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import NoReturn

from twostep.errors import InputError, TwostepError
from twostep.harness.commands.arguments import Parser
from twostep.harness.commands.hints import how_to_look
from twostep.harness.commands.loading import loading
from twostep.harness.config.settings import STORE_KEYS, Settings, parse_settings
from twostep.harness.jobs.process_group import ProcessGroup
from twostep.harness.messages import one_line
from twostep.harness.records.sweep_folder import sweep_folders
from twostep.harness.terminal import Terminal
from twostep.harness.tracking.errors import using_store
from twostep.harness.tracking.history import mend_sweep
from twostep.harness.tracking.retry import Patience
from twostep.harness.tracking.sqlite import artifact_root

_HOST = "127.0.0.1"
_USUAL_PORT = 5000


def main(arguments: Sequence[str]) -> int:
    """Serve until Ctrl-C."""
    parser = Parser("ui", "Browse the runs in MLflow's UI, on this machine only.")
    keys = f"sweep (by default the latest), port ({_USUAL_PORT}, or a free one), "
    parser.add_argument("keys", nargs="*", metavar="KEY=VALUE", help=keys + ", ".join(STORE_KEYS))
    settings, own = parse_settings(parser.parse_args(arguments).keys, port=None, sweep=None)
    if settings.is_served:
        _point_to_server(settings, own["sweep"])
        return 0
    with suppress(KeyboardInterrupt):
        _serve(settings, _port(own["port"]), own["sweep"])
    return 0


def _first_page(settings: Settings, sweep: str | None) -> tuple[str, str]:
    """The store's URI, and the path of the page that opens on the sweep."""
    with loading():
        from twostep.harness.report.ui_page import ui_page
        from twostep.harness.tracking.store import open_store

    with using_store(settings):
        store = open_store(settings, create=False, patience=Patience(on_wait=Terminal().warn))
        for folder in sweep_folders(settings.results_dir):
            mend_sweep(store, folder)
        return store.client.tracking_uri, ui_page(store, sweep)


def _point_to_server(settings: Settings, sweep: str | None) -> None:
    terminal, page = Terminal(), ""
    if (settings.tracking_uri or "").startswith("http"):  # Databricks has pages of its own
        try:
            _, page = _first_page(settings, sweep)
        except TwostepError as error:
            if sweep is not None:
                raise
            terminal.warn(str(error))
    terminal.say(how_to_look(settings).rstrip("/") + page)


def _serve(settings: Settings, port: int, sweep: str | None) -> NoReturn:
    uri, page = _first_page(settings, sweep)
    server = [sys.executable, "-P", "-m", "mlflow", "server", "--workers", "1"]
    server += ["--host", _HOST, "--port", str(port), "--no-serve-artifacts"]
    server += ["--backend-store-uri", uri]
    server += ["--default-artifact-root", artifact_root(settings.results_dir)]
    # A handful of processes and a proxy to other hosts, which a table of runs does not need.
    unused = ("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "MLFLOW_ENABLE_AI_GATEWAY")
    variables = {**dict.fromkeys(unused, "false"), **os.environ}
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        closing(ProcessGroup(server, stdout=log, stderr=log, env=variables)) as group,
    ):
        while group.alive and not _answers(port):
            time.sleep(0.1)
        if group.alive:
            address = f"http://{_HOST}:{port}{page}"
            Terminal().say(f"The MLflow UI is at {address}\nCtrl-C stops it.")
        group.process.wait()
        log.seek(0)
        last_words = one_line(" ".join(deque(log, maxlen=3)))
    raise TwostepError(f"MLflow's server stopped: {last_words}")


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0


def _port(wanted: str | None) -> int:
    if wanted is not None and not (wanted.isdecimal() and 0 < int(wanted) < 65536):
        raise InputError(f"port must be a whole number from 1 to 65535, got {wanted!r}")
    for port in [int(wanted)] if wanted else [_USUAL_PORT, 0]:
        try:
            with socket.create_server((_HOST, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            cause = os.strerror(error.errno or 0)
    raise InputError(f"cannot listen on port {wanted}: {cause}")
