"""MLflow as a real server, as a dead one, and with things deleted from it."""

import http.client
import http.server
import itertools
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import urllib.request
from contextlib import ExitStack, closing, contextmanager

import psutil
import pytest

from twostep.harness.commands.ui import first_page
from twostep.harness.config.settings import Settings
from twostep.harness.tracking import errors, fields, tracker
from twostep.harness.tracking.errors import Retry
from twostep.harness.tracking.fields import job_points


def fetch(url):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as answer:
            return answer.read()
    except OSError:
        return None


@contextmanager
def faulty_proxy(port):
    """Turns away every third request, and loses the answer to the second run that is created."""
    requests, creations, refused = itertools.count(), itertools.count(), []

    class Proxy(http.server.BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, answer = 429, b""
            if next(requests) % 3:
                with closing(http.client.HTTPConnection("127.0.0.1", port)) as server:
                    server.request(self.command, self.path, body, dict(self.headers))
                    response = server.getresponse()
                    status, answer = response.status, response.read()
                if self.path.endswith("runs/create") and next(creations) == 1:
                    status, answer = 502, b""
            refused.append(status)
            self.send_response(status)
            self.send_header("Content-Length", str(len(answer)))
            self.end_headers()
            self.wfile.write(answer)

        do_GET = do_POST = do_PUT = forward

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{proxy.server_port}"
        proxy.shutdown()
    assert {429, 502} <= set(refused)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.mark.slow
def test_a_server_that_is_down_and_then_up(bare_lab, empty_database, monkeypatch, stack):
    lab, port = bare_lab, bare_lab.free_port()
    uri = f"http://127.0.0.1:{port}"
    done = lab.run("plant.seed=1,2,3", f"tracking_uri={uri}")
    assert done.status == 0
    warning = f"warning: cannot use the MLflow store at {uri}: Connection refused"
    assert (done.err.count("warning"), warning in done.err) == (1, True)
    assert done.out.endswith(f"twostep upload tracking_uri={uri}\n")
    assert lab.cli("upload", f"tracking_uri={uri}").status == 1

    home = lab.root / "server"
    home.mkdir()
    shutil.copy(empty_database, home)
    command = [sys.executable, "-m", "mlflow", "server", "--port", str(port), "--workers", "1"]
    command += ["--host", "127.0.0.1", "--backend-store-uri", "sqlite:///mlflow.db"]
    environment = {**os.environ, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    lab.spawn(command, cwd=home, env=environment, **quiet)
    lab.wait_until(lambda: fetch(f"{uri}/health"))

    monkeypatch.setattr(errors, "_FIRST_WAIT_S", 0)
    # It stays to the end, as MLflow's client remembers where it last sent a run's artifacts.
    done = lab.cli("upload", f"tracking_uri={stack.enter_context(faulty_proxy(port))}")
    assert (done.status, done.out.splitlines()[0]) == (0, "Uploaded 3 jobs.")
    assert done.err.count("the server answers HTTP 429; trying again") == 1
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    assert f"{uri}/#/experiments/" in lab.cli("ui").out
    assert "Uploaded 0 jobs" in lab.cli("upload").out
    (parent,), children = lab.runs(uri)
    assert (parent.info.status, len(children)) == ("FINISHED", 3)
    assert len(list(home.glob("mlartifacts/**/controller.npz"))) == 3
    client = lab.store(uri).client
    assert len(client.get_metric_history(children[0].info.run_id, "descent")) == 3

    # A sweep with another results_dir finds the first dead, and one on another machine not.
    client.set_terminated(parent.info.run_id, "RUNNING")
    far = {"twostep.sweep": "far", "twostep.folder": str(lab.root / "not" / "mounted")}
    client.create_run(parent.info.experiment_id, tags=far, run_name="far")
    done = lab.run("results_dir=other")
    assert "warning" not in done.err
    assert (done.status, done.out.splitlines()[-1]) == (0, f"Open the MLflow UI: {uri}")
    assert [run.info.status for run in lab.runs(uri)[0]] == ["FINISHED", "RUNNING", "FINISHED"]
    assert not list(lab.root.glob("[ro]*/mlflow.db"))


def test_a_failing_server_is_not_asked_again_for_each_job(bare_lab, monkeypatch):
    requests = []

    class Unavailable(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(503)

        def log_message(self, *_):
            pass

    monkeypatch.setattr(tracker, "_RETRY_AFTER_S", float("inf"))
    monkeypatch.setattr(tracker, "_RETRY", Retry(budget_s=0))
    with http.server.HTTPServer(("127.0.0.1", 0), Unavailable) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        uri = f"http://me:secret@127.0.0.1:{server.server_port}"
        done = bare_lab.run("plant.seed=range(10)", f"tracking_uri={uri}")
        server.shutdown()
    assert (done.status, len(bare_lab.records()), done.err.count("warning")) == (0, 10, 1)
    assert 1 <= len(requests) <= 2
    written = [path.read_bytes() for path in bare_lab.results.rglob("*") if path.is_file()]
    assert not any(b"secret" in text for text in [*written, (done.out + done.err).encode()])


@pytest.mark.slow
def test_a_server_that_never_answers(bare_lab, monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        done = bare_lab.run(f"tracking_uri=http://127.0.0.1:{silent.getsockname()[1]}")
    assert (done.status, len(bare_lab.records())) == (0, 1)
    assert "timed out" in done.err


def test_a_deleted_experiment_stays_deleted_and_another_takes_over(lab):
    store = lab.store()
    store.client.delete_experiment(store.experiment_id)
    done = lab.run()
    assert done.status == 0
    assert "'twostep' is deleted; using 'twostep-2'" in done.err
    assert (lab.store().experiment, len(lab.runs()[1])) == ("twostep-2", 1)


def test_upload_does_not_bring_deleted_runs_back(lab):
    lab.sweep("plant.seed=1,2", "tracking_experiment=it's 100%")
    store = lab.store(experiment="it's 100%")
    store.client.delete_run(store.jobs(next(store.sweeps()))[0].info.run_id)
    assert "Uploaded 0 jobs" in lab.cli("upload", "tracking_experiment=it's 100%").out
    assert "Uploaded 0 jobs" in lab.cli("upload").out


@pytest.mark.slow
def test_a_damaged_earlier_sweep_does_not_keep_a_resumed_one_open(lab):
    first = lab.sweep("plant.seed=1")
    (first.folder / "sweep.json").write_text("{")
    done = lab.run("plant.seed=1,2", "resume=true")
    assert "sweep.json: not a file of twostep's" in done.err
    assert "cannot use the MLflow store" not in done.err
    resumed = lab.runs()[0][-1]
    assert (resumed.info.status, len(lab.store().jobs(resumed))) == ("FINISHED", 2)


@pytest.mark.parametrize("sweep", ["no-folder-tag", "edited/by/hand"])
def test_an_open_sweep_with_edited_tags_costs_no_other_its_upload(lab, sweep):
    uri = f"sqlite:///{lab.results / 'mlflow.db'}"
    store = lab.store(uri)
    store.client.create_run(store.experiment_id, tags={"twostep.sweep": sweep})
    assert lab.sweep(f"tracking_uri={uri}").tracked
    assert [run.info.status for run in lab.runs(uri)[0]] == ["RUNNING", "FINISHED"]


def test_a_damaged_database_is_named_and_left_alone(lab):
    (lab.results / "mlflow.db").write_text("not a database " * 100)
    done = lab.run()
    assert (done.status, len(lab.records())) == (0, 1)
    assert "file is not a database" in done.err
    assert (lab.results / "mlflow.db").read_text() == "not a database " * 100


def test_mlflow_accepts_any_name_and_any_length(lab, make_record):
    odd = ["a[0]", "../up", ".", "é %", "x" * 300]
    record = make_record(
        config={**dict.fromkeys(odd, "v" * 9000), "many": {str(k): k for k in range(150)}},
        metrics=dict.fromkeys(odd, 1.0),
        estimated=["lqr_cost", "gap"],
        reason="r" * 9000,
    )
    store = lab.store()
    run = store.create("odd", 0, fields.job_tags(record))
    points = job_points(record, [{"step": float(k)} for k in range(1100)])
    store.log(run, points, fields.job_params(record))
    data = store.client.get_run(run.id).data
    assert (len(data.params), len(data.metrics)) == (155, 6)
    assert data.tags["estimated"] == "lqr_cost,gap"


@pytest.mark.slow
def test_the_ui_opens_on_the_jobs_of_the_latest_sweep_with_those_that_it_reused(lab):
    lab.sweep("plant.seed=1,2", "sweep_name=first")
    lab.sweep("plant.seed=2,3", "resume=true")
    store = lab.store()
    store.create("a later one, without a job yet", 2**41, {"twostep.sweep": "later"})
    for wanted, seeds in ((None, ["2", "3"]), ("first", ["1", "2"])):
        key = first_page(Settings(lab.results), wanted)[1].rpartition("viewStateShareKey=")[2]
        tags = store.client.get_experiment(store.experiment_id).tags
        view = json.loads(tags[f"mlflow.sharedViewState.{key}"])
        shown = store.search(view["searchFilter"])
        assert sorted(run.data.params["plant.seed"] for run in shown) == seeds
        assert {view["orderByKey"], "params.`plant.seed`"} <= set(view["selectedColumns"])


@pytest.mark.slow
def test_the_ui_serves_the_runs_on_loopback_only(lab):
    lab.results = lab.results.rename(lab.root / "50% #é")
    lab.sweep()
    port = lab.free_port()
    script = "import sys; from twostep.harness.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "ui", f"results_dir={lab.results}", f"port={port}"]
    process = lab.spawn(command)
    assert f"http://127.0.0.1:{port}/" in process.stdout.readline()
    run_id = lab.runs()[1][0].info.run_id
    url = f"http://127.0.0.1:{port}/get-artifact?path=result.json&run_uuid={run_id}"
    assert b'"status": "solved"' in fetch(url)

    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    assert {each.laddr.ip for member in family for each in member.net_connections()} == {
        "127.0.0.1"
    }
    assert all(member.environ()["MLFLOW_DISABLE_TELEMETRY"] == "true" for member in family)
    assert "cannot listen on port" in lab.cli("ui", f"port={port}").err
    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate()[1], process.returncode) == ("", 0)
    lab.wait_until(lambda: fetch(url) is None)


def test_telemetry_is_off_unless_the_user_turns_it_on():
    script = "import os, twostep.harness; print(os.environ['MLFLOW_DISABLE_TELEMETRY'])"
    environment = {k: v for k, v in os.environ.items() if not k.startswith("MLFLOW")}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment) == b"true\n"
