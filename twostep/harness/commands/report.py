"""`twostep report`: a sweep's page, tables and figures."""

from collections.abc import Sequence
from pathlib import Path

from twostep.files import as_path
from twostep.harness.commands.arguments import Parser
from twostep.harness.commands.loading import loading
from twostep.harness.config.settings import STORE_KEYS, parse_settings
from twostep.harness.messages import short_path
from twostep.harness.terminal import Terminal

_DESCRIPTION = f"""\
Write a sweep's page, tables and figures to reports_dir/NAME/, from MLflow.

keys:
  sweep=NAME       the latest sweep of this name or id; by default the latest of all
  history=METRIC   also plot this metric across the commits at which the sweep ran
  reports_dir=DIR  by default results_dir/reports; in twostep's checkout, results/drafts
  {", ".join(STORE_KEYS)}: as in a run"""
_PUBLISHED = ".published"  # marks reports that are committed, and are not to be replaced in passing


def main(arguments: Sequence[str]) -> int:
    """Prints the path of the page."""
    parser = Parser("report", _DESCRIPTION)
    parser.add_argument("keys", nargs="*", metavar="KEY=VALUE")
    keys = parser.parse_args(arguments).keys
    settings, own = parse_settings(keys, sweep=None, history=None, reports_dir=None)
    reports_dir = _reports_dir(settings.results_dir, own["reports_dir"])

    with loading():  # slow, and --help has no need of it
        from twostep.harness.report.build import build_report

    terminal = Terminal()
    page = build_report(settings, own["sweep"], own["history"], terminal.warn, reports_dir)
    terminal.say(f"Report: {short_path(page)}")
    return 0


def _reports_dir(results_dir: Path, given: str | None) -> Path:
    if given is not None:
        return as_path("reports_dir", given).resolve()
    usual = results_dir / "reports"
    return results_dir / "drafts" if (usual / _PUBLISHED).exists() else usual
