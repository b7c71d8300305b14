"""What the terminal shows while a sweep runs."""

import io
import sys
from pathlib import Path

from twostep.harness.jobs import display
from twostep.harness.jobs.sweep import run_sweep


def test_a_terminal_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    screen = display.Display()
    with screen.running(1, 0):
        screen.progress(Path("job"), "[b]toy", "columns", 1, 4)
    err = capsys.readouterr().err
    assert "[b]toy: columns" in err
    assert "25%" in err


def test_a_pipe_gets_a_jobs_warnings_and_progress_while_it_runs(lab, monkeypatch):
    monkeypatch.setattr(display, "_PIPED_PROGRESS_EVERY_S", 0)
    lines = []

    class Listening(display.Display):
        def note(self, text):
            lines.append(str(text))
            if "25%" in str(text):
                (lab.signals / "go").touch()

    sweep = run_sweep(lab.toy("method.act=wait"), lab.user, display=Listening())
    assert lines[:2] == ["warning: this takes a while", "toy chain: waiting 25%"]
    assert lines.count(lines[0]) == 1
    assert sweep.records[0].warnings == ["this takes a while"]


def test_a_terminal_without_unicode(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    display.Display().say("résultats")
    assert stream.buffer.getvalue() == b"r?sultats\n"
