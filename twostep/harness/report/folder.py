"""A report's files, and putting them in their folder."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

from twostep.harness.records.storage import write_bytes, writing_to
from twostep.harness.report.page import Picture, page, reasons
from twostep.harness.report.plots.canvas import Plot, render
from twostep.harness.report.source import Sweep
from twostep.harness.report.tables.csv import csv
from twostep.harness.report.tables.latex import latex
from twostep.harness.report.tables.markdown import escape, markdown
from twostep.harness.report.tables.model import Table

PAGE = "index.html"
_LINKED = re.compile(r'<a href="([\w%-]+\.(?:md|csv|tex|pdf|png))">')


def pictures(plots: Iterable[Plot]) -> list[Picture]:
    """Each figure is rendered before the next is drawn."""
    return [
        Picture(
            plot.name,
            plot.title,
            plot.caption,
            plot.figure.get_figwidth(),
            render(plot.figure, ["pdf", "png", "svg"]),
        )
        for plot in plots
    ]


def report_files(
    sweep: Sweep, tables: Sequence[Table], figures: Sequence[Picture], notes: Sequence[str]
) -> dict[str, bytes]:
    """Every file's bytes by name, with the page last. `notes` say what the report lacks."""
    files = {f"{each.name}.{kind}": each.files[kind] for each in figures for kind in ("pdf", "png")}
    spellings = {"md": markdown, "csv": csv, "tex": latex}
    texts = {f"{t.name}.{kind}": spell(t) for t in tables for kind, spell in spellings.items()}
    texts["README.md"] = _readme(sweep, tables, figures, notes)
    texts[PAGE] = page(sweep, tables, figures, notes)
    return files | {name: text.encode(errors="backslashreplace") for name, text in texts.items()}


def write_report(files: Mapping[str, bytes], folder: Path) -> None:
    """Files that only the folder's last page linked to are removed, and no others."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        last = (folder / PAGE).read_text("utf-8", "replace") if (folder / PAGE).exists() else ""
        linked = set(_LINKED.findall(last))
        stale = [each for each in folder.iterdir() if quote(each.name) in linked]
        for name, contents in files.items():
            write_bytes(folder / name, contents)
        for path in stale:
            if path.name not in files:
                path.unlink()


def _readme(
    sweep: Sweep, tables: Sequence[Table], figures: Sequence[Picture], notes: Sequence[str]
) -> str:
    """The page for a forge, which shows Markdown and not HTML."""
    outcomes = ", ".join(f"{times} {status}" for status, times in sweep.runs.outcomes().items())
    commit = f", commit {sweep.commit}" if sweep.commit else ""
    parts = [f"# {escape(sweep.name)}", escape(f"{sweep.day}{commit}: {outcomes}.")]
    parts += [f"    {sweep.command}", *map(escape, notes)]
    parts += [f"## {tables[0].title}", markdown(tables[0]).rstrip()]
    if others := [f"[{table.title}]({table.name}.md)" for table in tables[1:]]:
        parts.append(f"More tables: {', '.join(others)}.")
    for figure in figures:
        title = escape(figure.title)
        parts += [f"## {title}", f"![{title}]({quote(figure.name)}.png)", escape(figure.caption)]
    if found := reasons(sweep.runs):
        lines = [
            f"- **{escape(status)}** ({escape(', '.join(names))}): {escape(reason)}"
            for (status, reason), names in found.items()
        ]
        parts += ["## Reasons", "\n".join(lines)]
    return "\n\n".join(parts) + "\n"
