"""`twostep rerun`: a saved job once more, and its old result against the new."""

import shlex
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from twostep.harness.commands.arguments import Parser
from twostep.harness.commands.ending import conclude
from twostep.harness.commands.finding import found_job
from twostep.harness.config.plan import make_plan
from twostep.harness.config.saved import SavedComposer, relocated
from twostep.harness.config.settings import SWEEP_KEYS
from twostep.harness.jobs.display import Display
from twostep.harness.jobs.sweep import run_plan
from twostep.harness.messages import one_line, short_path
from twostep.harness.records import comparison
from twostep.harness.records.record import Record
from twostep.harness.records.saved_job import SavedJob, read_saved_job
from twostep.harness.report import artifacts

_DESCRIPTION = """\
Run a saved job again from its own config, and print old against new.

examples:
  twostep rerun results/sweeps/20260301-142233-5f0c91ab/4-two_step
  twostep rerun 6bab3115b9ca4808bc630a0daf8f9dd4 method.horizon=30 solver=scs"""
# A saved config may be someone else's, and must not decide where we write or whom we contact.
_NOT_KEPT = ("results_dir", "tracking_uri", "resume")
_MOST_SETTINGS = 8  # that are listed; more would bury the lines on the plant and the code


def main(arguments: Sequence[str]) -> int:
    """Exits as `run` does. A result that differs from the old one is no error."""
    parser = Parser("rerun", _DESCRIPTION)
    parser.add_argument("job", metavar="JOB", help="a job's folder, or the id of its MLflow run")
    parser.add_argument("overrides", nargs="*", default=[], metavar="KEY=VALUE", help="as in a run")
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep values such as a,b,c")
    parser.add_argument("-cd", "--config-dir", type=Path, metavar="DIR", help="add your configs")
    options = parser.parse_intermixed_args(arguments)

    with found_job(options.job, options.overrides) as folder:
        saved = read_saved_job(folder)
    kept = {key: value for key, value in saved.config.items() if key not in _NOT_KEPT}
    config = relocated(kept, saved.working_dirs) | {"sweep_name": f"rerun of {saved.record.name}"}
    if saved.results_dir:
        config["results_dir"] = short_path(saved.results_dir)
    composing = partial(SavedComposer, config, saved.record.choices, saved.import_paths)
    plan = make_plan(options.overrides, options.config_dir, options.multirun, composing=composing)

    display = Display()
    sweep = run_plan(plan, shlex.join(["twostep", "rerun", *arguments]), display, artifacts)
    for record in sweep.records:
        if not record.bad_input:
            _compare(saved, record, display)
    return conclude(sweep, display)


def _compare(saved: SavedJob, new: Record, display: Display) -> None:
    old = saved.record
    display.say(f"\n{one_line(new.name)}, against {one_line(old.job)}:")
    for line in comparison.old_against_new(old, new):
        display.say(line)
    # The record has the config as it ran, even if config.yaml was edited since.
    ran = relocated(_own_keys(old.config), saved.working_dirs)
    now = _own_keys(new.config)
    for group, option in new.choices.items():
        if group in ran and old.choices.get(group) != option:  # its name says more than its keys
            ran[group], now[group] = old.choices.get(group), option
    changes = comparison.changed_settings(ran, now)
    if changes:
        more = f"; and {len(changes) - _MOST_SETTINGS} more" if changes[_MOST_SETTINGS:] else ""
        display.say(f"Settings: {'; '.join(changes[:_MOST_SETTINGS])}{more}.")
    same_plant_settings = not any(change.startswith(("plant.", "plant:")) for change in changes)
    display.say(comparison.plant_verdict(old, new, same_plant_settings))
    for verdict in [*comparison.file_verdicts(old, new), comparison.code_verdict(old, new)]:
        display.say(verdict)


def _own_keys(config: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in config.items() if key not in SWEEP_KEYS}
