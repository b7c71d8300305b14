"""`twostep report`: a sweep's page, tables and figures."""

from collections.abc import Sequence

from twostep.harness.commands.arguments import Parser
from twostep.harness.commands.loading import loading
from twostep.harness.config.settings import STORE_KEYS, parse_settings
from twostep.harness.messages import short_path
from twostep.harness.terminal import Terminal

_DESCRIPTION = f"""\
Write a sweep's page, tables and figures to results_dir/reports/NAME/, from MLflow.

keys:
  sweep=NAME      the latest sweep of this name or id; by default the latest of all
  history=METRIC  also plot this metric across the commits at which the sweep ran
  {", ".join(STORE_KEYS)}: as in a run"""


def main(arguments: Sequence[str]) -> int:
    """Prints the path of the page."""
    parser = Parser("report", _DESCRIPTION)
    parser.add_argument("keys", nargs="*", metavar="KEY=VALUE")
    settings, own = parse_settings(parser.parse_args(arguments).keys, sweep=None, history=None)

    with loading():  # slow, and --help has no need of it
        from twostep.harness.report.build import build_report

    terminal = Terminal()
    page = build_report(settings, own["sweep"], own["history"], terminal.warn)
    terminal.say(f"Report: {short_path(page)}")
    return 0
