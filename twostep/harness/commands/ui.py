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
from twostep.harness.config.settings import STORE_KEYS, Settings, parse_settings
from twostep.harness.jobs.process_group import ProcessGroup
from twostep.harness.messages import one_line
from twostep.harness.terminal import Terminal
from twostep.harness.tracking.errors import using_store
from twostep.harness.tracking.sqlite import artifact_root
from twostep.harness.tracking.view import runs_page

_HOST = "127.0.0.1"
_USUAL_PORT = 5000


def main(arguments: Sequence[str]) -> int:
    """Serve until Ctrl-C."""
    parser = Parser("ui", "Browse the runs in MLflow's UI, on this machine only.")
    keys = f"port ({_USUAL_PORT}, or a free one), {', '.join(STORE_KEYS)}"
    parser.add_argument("keys", nargs="*", metavar="KEY=VALUE", help=keys)
    settings, own = parse_settings(parser.parse_args(arguments).keys, port=None)
    if settings.is_served:
        Terminal().say(how_to_look(settings))
        return 0
    with suppress(KeyboardInterrupt):
        _serve(settings, _port(own["port"]))
    return 0


def _serve(settings: Settings, port: int) -> NoReturn:
    from twostep.harness.tracking.store import open_store

    with using_store(settings):
        store = open_store(settings, create=False)
    server = [sys.executable, "-P", "-m", "mlflow", "server", "--workers", "1"]
    server += ["--host", _HOST, "--port", str(port), "--no-serve-artifacts"]
    server += ["--backend-store-uri", store.client.tracking_uri]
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
            address = f"http://{_HOST}:{port}{runs_page(store.experiment_id)}"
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
