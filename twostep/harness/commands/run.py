"""`twostep run`: a job or a sweep."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

import yaml

from twostep.harness.commands.arguments import Parser
from twostep.harness.commands.hints import command, how_to_look
from twostep.harness.config.composer import Composer
from twostep.harness.config.plan import make_plan
from twostep.harness.config.settings import CONF
from twostep.harness.jobs.display import Display
from twostep.harness.jobs.sweep import Sweep, run_sweep
from twostep.harness.messages import explain, short_path
from twostep.harness.report import artifacts

_EXAMPLES = """\
examples:
  twostep run -m experiment=paper_table
  twostep run method=two_step plant.n=20 constraint.hops=3
  twostep run plant=file plant.path=my_plant.mat
  twostep run -m method=two_step,virtually_local constraint.delay=0,1
  twostep run -m 'plant.seed=range(50)' plant.jitter=0.2 hydra/launcher=joblib
  twostep run -m experiment=paper_table timeout_s=60 resume=true
  twostep run --config-dir my_conf method=mine"""


def main(arguments: Sequence[str]) -> int:
    """Exits with 0 if every job is a finding, 1 after a fault, 2 on bad input, 130 on Ctrl-C."""
    parser = Parser("run", "Design controllers, score them, and log them to MLflow.", help=False)
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="Hydra overrides")
    parser.add_argument("-h", "--help", action="store_true", help="show this help")
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep values such as a,b,c")
    parser.add_argument("-cd", "--config-dir", type=Path, metavar="DIR", help="add your configs")
    parser.add_argument("-c", "--cfg", choices=["job"], help="print each job's config, run nothing")
    options = parser.parse_intermixed_args(arguments)
    display = Display()
    if options.help:
        display.say("\n".join([parser.format_help(), _groups(options.config_dir), _EXAMPLES]))
        return 0
    if options.cfg:
        plan = make_plan(options.overrides, options.config_dir, options.multirun)
        configs = [job.config for job in plan.jobs]
        display.say(yaml.safe_dump_all(configs, sort_keys=False, allow_unicode=True).rstrip())
        return 0
    sweep = run_sweep(
        options.overrides,
        options.config_dir,
        multirun=options.multirun,
        display=display,
        figures=artifacts,
    )
    return _conclude(sweep, display)


def _conclude(sweep: Sweep, display: Display) -> int:
    interrupted = isinstance(sweep.stopped_by, KeyboardInterrupt)
    if sweep.stopped_by and not interrupted:
        display.error(explain(sweep.stopped_by))
    if sweep.stopped_by and sweep.records:
        done = f"{len(sweep.records)} of {sweep.planned} jobs"
        display.note(f"Stopped after {done}. To go on, run it again with resume=true.")
    if not all(record.bad_input for record in sweep.records):
        display.say(f"\nResults: {short_path(sweep.folder)}")
        upload = f"Upload them later: {command('upload', sweep.settings)}"
        display.say(how_to_look(sweep.settings) if sweep.tracked else upload)
    if interrupted:
        return 130
    if any(record.bad_input for record in sweep.records):
        return 2
    return 1 if sweep.stopped_by or not all(record.is_finding for record in sweep.records) else 0


def _groups(config_dir: Path | None) -> str:
    composer = Composer(config_dir and config_dir.absolute())
    launchers = composer.loader.get_group_options("hydra/launcher")
    groups = [
        textwrap.fill(
            ", ".join(names), 80, initial_indent=f"  {group:16}", subsequent_indent=" " * 18
        )
        for group, names in (composer.groups() | {"hydra/launcher": launchers}).items()
    ]
    # All that follows the defaults list, with its comments.
    keys = (CONF / "config.yaml").read_text(encoding="utf-8").partition("\n\n")[2]
    heading = "groups (GROUP=OPTION; --cfg job shows an option's keys):"
    return "\n".join([heading, *groups, "", "keys:", textwrap.indent(keys, "  ")])
