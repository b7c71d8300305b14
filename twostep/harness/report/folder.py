"""A report's files, and putting them in their folder."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

from twostep.harness.records.storage import write_bytes, writing_to
from twostep.harness.report import stress
from twostep.harness.report.names import file_name
from twostep.harness.report.page import README, RenderedPlot, page, readme
from twostep.harness.report.plots.canvas import Plot, render
from twostep.harness.report.runs import Runs, Sweep
from twostep.harness.report.runs_file import RUNS, runs_csv
from twostep.harness.report.tables.formats import csv, markdown
from twostep.harness.report.tables.latex import latex
from twostep.harness.report.tables.model import Table
from twostep.harness.report.tables.suite import has_named_problems

PAGE = "index.html"
_MARK = ".published"
_FILE = r"([\w%-]+\.(?:md|csv|tex|pdf|png))"
_LINKS = {PAGE: re.compile(rf'<a href="{_FILE}">'), README: re.compile(rf"\]\({_FILE}\)")}
_FORMATS = {"md": markdown, "csv": csv, "tex": latex}
# Release 0.1.0 gave these files other names, and a manuscript may still input them.
_RELEASED_NAMES = {f"paper.{kind}": f"published.{kind}" for kind in _FORMATS}
_MOST_ROWS = 70  # a longer table is read better in the CSV file
_OF_A_SUITE = {"outcomes", "profile"}
_INCIDENTAL = {"cost_vs_l1_norm"}  # every sweep gets it, and none is run for it


def is_published(reports_dir: Path) -> bool:
    """Whether the reports in this folder are committed, and so are kept small."""
    return (reports_dir / _MARK).exists()


def render_plots(
    plots: Iterable[Plot], kinds: Sequence[str] = ("pdf", "png", "svg")
) -> list[RenderedPlot]:
    """Each figure is rendered before the next is drawn."""
    return [
        RenderedPlot(
            plot.name,
            plot.title,
            plot.caption,
            plot.figure.get_figwidth(),
            render(plot.figure, kinds),
        )
        for plot in plots
    ]


def report_files(
    sweep: Sweep, tables: Sequence[Table], figures: Sequence[RenderedPlot], notes: Sequence[str]
) -> dict[str, bytes]:
    """Every file's bytes by name, with the page last. `notes` say what the report lacks."""
    files = {f"{each.name}.{kind}": each.files[kind] for each in figures for kind in ("pdf", "png")}
    texts = {f"{t.name}.{kind}": write(t) for t in tables for kind, write in _FORMATS.items()}
    texts |= {old: texts[new] for new, old in _RELEASED_NAMES.items() if new in texts}
    if not sweep.runs.published.any():  # the file holds one sweep
        texts[RUNS] = runs_csv(sweep)
    others = ", ".join(f"[{table.title}]({table.name}.md)" for table in tables[1:])
    texts[README] = readme(sweep, tables[:1], figures, notes, others and f"More tables: {others}.")
    texts[PAGE] = page(sweep, tables, figures, notes)
    return files | _encoded(texts)


def is_shown(figure: str, runs: Runs) -> bool:
    """Whether the figure of this name answers the question that the sweep asks."""
    if figure in _OF_A_SUITE:
        return has_named_problems(runs) and not stress.swept_keys(runs)
    return figure not in _INCIDENTAL


def published_files(
    sweep: Sweep, tables: Sequence[Table], figures: Sequence[RenderedPlot], notes: Sequence[str]
) -> dict[str, bytes]:
    """Every file's bytes by name, with the README last. It shows the first table that is short."""
    shown = [table for table in tables if len(table.rows) <= _MOST_ROWS][:1]
    main = shown[0].name if shown else None
    if main == "leaderboard":
        shown += [table for table in tables if table.name == "problems"]
    links = (
        f"[{RUNS}]({RUNS}) has every run, with its config, its metrics and the reason for its "
        f"status. `twostep report published={file_name(sweep.name)}` builds the rest from it."
    )
    text = readme(sweep, shown, figures, notes, links, with_reasons=main == "comparison")
    files = {f"{figure.name}.png": figure.files["png"] for figure in figures}
    return files | _encoded({RUNS: runs_csv(sweep), README: text})


def _encoded(texts: Mapping[str, str]) -> dict[str, bytes]:
    return {name: text.encode(errors="backslashreplace") for name, text in texts.items()}


def write_report(files: Mapping[str, bytes], folder: Path) -> None:
    """Files that only the folder's last report had are removed, and no others."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        last = _last_files(folder)
        stale = [each for each in folder.iterdir() if quote(each.name) in last]
        for name, contents in files.items():
            write_bytes(folder / name, contents)
        for path in stale:
            if path.name not in files:
                path.unlink()


def _last_files(folder: Path) -> set[str]:
    """Those that the page links to. A published report has no page, so its README counts."""
    index = PAGE if (folder / PAGE).exists() or not is_published(folder.parent) else README
    if not (folder / index).exists():
        return set()
    linked = set(_LINKS[index].findall((folder / index).read_text("utf-8", "replace")))
    return {index, *linked, *(old for new, old in _RELEASED_NAMES.items() if new in linked)}
