"""The report of a real sweep, and of sweeps that only the store has."""

import csv
import shutil
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import twostep
from twostep.harness.config.settings import Settings
from twostep.harness.jobs.sweep import run_sweep
from twostep.harness.report import artifacts, build
from twostep.harness.report.designs import Designs
from twostep.harness.report.folder import write_report
from twostep.harness.report.plots import sweeps
from twostep.harness.report.plots.gallery import gallery
from twostep.harness.report.source import COMMIT, Source

NAME = "it's <script>alert(1)</script> `a` [/b] ../50%"
FOLDER = "it_s_script_alert_1_script_a_b_50"
CHECKOUT = Path(__file__).parents[3]
USER = Path(__file__).parents[1] / "user"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def invent(store, name, commit, started, cost, jobs=1):
    """A sweep of one finished run, put straight into the store."""
    tags = {"twostep.sweep": f"s{started}", "mlflow.source.git.commit": commit, "jobs": str(jobs)}
    parent = store.client.create_run(store.experiment_id, started, tags, name)
    tags = {"mlflow.parentRunId": parent.info.run_id, "method": "mine", "status": "solved"}
    run = store.client.create_run(store.experiment_id, started, tags).info.run_id
    store.client.log_param(run, "method.weight", started)
    store.client.log_metric(run, "lqr_cost_ratio", cost)
    store.client.set_terminated(run)


@pytest.mark.slow
def test_a_sweep_and_its_report(lab):
    """One test, since the sweep and the figures are what takes the time."""
    path = lab.root / "plant.npz"
    chain = twostep.chain(4, density=1)
    np.savez(path, A=chain.A.toarray(), B=chain.B.toarray())
    overrides = ["method.gain=0.5,5", "method.act=solve,infeasible,raise", "plots=true"]
    sweep = run_sweep(
        lab.toy("plant=file", f"plant.path={path}", f"sweep_name={NAME}", *overrides),
        USER,
        figures=artifacts,
    )
    store = lab.store()
    (parent,), children = lab.runs()

    def files(run):
        return {each.path for each in store.client.list_artifacts(run.info.run_id)}

    assert files(parent) >= {"table.csv", "figure.png"}
    with_map = [run.data.tags["status"] for run in children if "response.png" in files(run)]
    assert with_map == ["solved", "unstable"]

    for run in [parent, *children]:
        store.client.set_tag(run.info.run_id, "host", "the-lab-machine")
    done = lab.cli("report", f"results_dir={lab.results}", f"sweep={NAME}")
    folder = lab.results / "reports" / FOLDER
    assert (done.status, done.err) == (0, "")
    assert done.out == f"Report: results/reports/{FOLDER}/index.html\n"
    assert len(lab.records()) == 6

    with (folder / "comparison.csv").open(encoding="utf-8") as stream:
        rows = {(row["method.gain"], row["method.act"]): row for row in csv.DictReader(stream)}
    assert len(rows) == 6
    for record in sweep.records:
        row = rows[record.swept["method.gain"], record.swept["method.act"]]
        assert row["status"] == record.status
        assert {name: float(row[name]) for name in record.metrics} == record.metrics

    page = Page((folder / "index.html").read_text(encoding="utf-8"))
    assert NAME in page.text
    assert "the [red]toy[/red] broke" in page.text
    assert [tag for tag, _ in page.tags].count("script") == 1
    sections = {attributes["id"] for tag, attributes in page.tags if tag == "section"}
    assert sections >= {"comparison", "overview", "response", "taps", "reasons"}
    for _, attributes in page.tags:
        target = attributes.get("src") or attributes.get("href") or "#"
        assert target.startswith(("#", "data:")) or (folder / target).is_file()
    for file in folder.iterdir():
        assert str(lab.root).encode() not in file.read_bytes()
    assert "the-lab-machine" not in page.text

    np.savez(path, A=0.5 * chain.A.toarray(), B=chain.B.toarray())
    notes = []
    source = Source(Settings(lab.results), pytest.fail)
    assert not list(gallery(source.read(source.find(None)).runs, Designs(source), notes.append))
    assert notes == ["There are no heat maps: the plant has changed since the sweep."]


def test_a_controller_in_state_space_has_a_response_and_no_taps(lab):
    lab.sweep("method.act=solve,state_space")
    source = Source(Settings(lab.results), pytest.fail)
    runs, designs = source.read(source.find(None)).runs, Designs(source)
    response, taps = gallery(runs, designs, pytest.fail)
    titles = [[axes.get_title() for axes in each.figure.axes] for each in (response, taps)]
    assert [any("state_space" in title for title in each) for each in titles] == [True, False]
    (alone,) = gallery(runs[runs.without_taps], designs, pytest.fail)
    assert alone.name == "response"


def test_without_plots_nothing_is_drawn_and_a_report_runs_no_users_code(lab):
    np.savetxt(lab.root / "a.txt", [[0.5]])
    lab.sweep("plant=saved", f"plant.path={lab.root / 'a.txt'}")
    assert not list(lab.results.rglob("*.png"))
    done = lab.cli("report", f"results_dir={lab.results}")
    assert done.status == 0
    assert "a report never runs" in done.err


def test_the_same_runs_give_the_same_bytes_and_a_short_sweep_says_so(lab):
    invent(lab.store(), "short", "a" * 40, 1000, 1.5, jobs=3)
    made = []
    for _ in range(2):
        done = lab.cli("report", f"results_dir={lab.results}")
        made.append({p.name: p.read_bytes() for p in (lab.results / "reports/short").iterdir()})
        assert "only 1 of this sweep's 3 runs" in done.err
    assert made[0] == made[1]
    assert b"only 1 of this sweep&#39;s 3 runs" in made[0]["index.html"]
    assert b"CreationDate" not in made[0]["overview.pdf"]


def test_history_takes_the_last_sweep_of_each_commit(lab):
    store = lab.store()
    for started, (name, commit, cost) in enumerate(
        [("x", "b", 1.9), ("x", "b", 1.5), ("y", "c", 7.0), ("x", "a", 1.25), ("y", "d", 7.0)], 1
    ):
        invent(store, name, commit * 40, started, cost)
    source = Source(Settings(lab.results), pytest.fail)
    assert source.find(None).name == "y"
    assert source.find("s1").started == 1
    runs = source.read_commits(source.find("x"), ["method"])
    (axes,) = sweeps.history(runs, COMMIT, "lqr_cost_ratio").figure.axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["b" * 7, "a" * 7]
    assert axes.lines[0].get_xydata().tolist() == [[0, 0.5], [1, 0.25]]
    assert lab.cli("report", f"results_dir={lab.results}", "history=lqr_cost_ratio").status == 0
    assert (lab.results / "reports/y/history.pdf").exists()


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("sweep=paper_tabel", "did you mean 'paper_table'?"),
        ("sweep=x' OR 1=1 --", "the latest are 'paper_table'"),
        ("history=cost", "no metric 'cost'; there are lqr_cost_ratio"),
        ("paper_table", "expected KEY=VALUE"),
        ("results_dir=nowhere", "no runs in"),
        ("tracking_experiment=other", "no experiment 'other'"),
    ],
)
def test_bad_input_is_one_line(lab, argument, message):
    invent(lab.store(), "paper_table", "a" * 40, 1000, 1.5)
    done = lab.cli("report", f"results_dir={lab.results}", argument)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert message in done.err
    assert not (lab.results / "reports").exists()


def test_a_report_replaces_a_published_one_only_when_told_to(lab, monkeypatch):
    monkeypatch.setattr(build, "build_report", lambda sweep, reports_dir, *_: reports_dir)
    invent(lab.store(), "any", "a" * 40, 1000, 1.5)
    assert lab.cli("report").out == "Report: results/reports\n"
    (lab.results / "reports").mkdir()
    shutil.copy(CHECKOUT / "results" / "reports" / ".published", lab.results / "reports")
    assert lab.cli("report").out == "Report: results/drafts\n"
    assert "results/drafts/" in (CHECKOUT / ".gitignore").read_text().splitlines()
    assert lab.cli("report", "reports_dir=results/reports").out == "Report: results/reports\n"


def test_a_damaged_store_is_one_line(bare_lab):
    bare_lab.results.mkdir()
    (bare_lab.results / "mlflow.db").write_text("not a database, but long enough to be read as one")
    done = bare_lab.cli("report")
    assert (done.status, done.err.count("\n")) == (1, 1)
    assert "cannot use the MLflow store" in done.err


def test_a_new_report_removes_the_last_ones_files_and_no_others(tmp_path):
    page = b'<a href="old.png">png</a><a href="kept.csv">csv</a>'
    write_report({"old.png": b"", "kept.csv": b"1", "index.html": page}, tmp_path)
    (tmp_path / "mine.png").touch()
    write_report({"kept.csv": b"2", "index.html": b""}, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"kept.csv", "index.html", "mine.png"}
