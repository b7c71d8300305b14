"""`twostep c`: the C code for each node of a finished job's controller."""

from collections.abc import Sequence
from typing import Any

from twostep.errors import InputError
from twostep.files import as_path
from twostep.harness.commands.arguments import Parser, own_keys
from twostep.harness.commands.finding import found_job
from twostep.harness.config.job import Job
from twostep.harness.config.overrides import parse
from twostep.harness.config.saved import relocated
from twostep.harness.config.settings import STORE_KEYS
from twostep.harness.jobs.display import Display
from twostep.harness.loading import loading
from twostep.harness.messages import count, short_path
from twostep.harness.records.saved_job import read_saved_job

KEYS = {
    "out": "nodes",
    "prefix": "twostep",
    "precision": "double",
    "input_limits": None,
    "anti_windup": "true",
    "missing": None,
}
_CONTROLLER = "controller.npz"
_DESCRIPTION = """\
Write C99 for each node of a job's controller, with a Makefile and test vectors.

keys:
  out=FOLDER         where the files go; by default nodes
  prefix=NAME        begins every name; by default twostep
  precision=TYPE     double, the default, or float
  input_limits=SIZE  clips every input; or [SIZE,...] or [[LEAST,MOST],...] for each
  anti_windup=false  lets the integrators run on while an input is clipped
  missing=RULE       zero or hold; by default the controller's own

example:
  twostep c results/sweeps/20260301-142233-5f0c91ab/0-robust_refined prefix=canal precision=float"""


def main(arguments: Sequence[str]) -> int:
    """The plant is built again from the job's config, and must be the one that it ran on."""
    parser = Parser("c", _DESCRIPTION)
    parser.add_argument("job", metavar="JOB", help="a job's folder, or the id of its MLflow run")
    parser.add_argument("keys", nargs="*", default=[], metavar="KEY=VALUE", help="see above")
    options = parser.parse_intermixed_args(arguments)
    own, rest = own_keys(options.keys, KEYS)
    for wrong in (each for each in rest if each.partition("=")[0] not in STORE_KEYS):
        raise InputError(f"no key {wrong.partition('=')[0]!r}; there are {', '.join(KEYS)}")
    with loading():
        from twostep import load_controller, save_c
        from twostep.harness.config.advice import translating
        from twostep.harness.jobs.fingerprint import plant_digest
        from twostep.harness.jobs.targets import build_locality, build_plant

    display = Display()
    with found_job(options.job, rest, [_CONTROLLER]) as folder:
        saved = read_saved_job(folder)
        if saved.record.status != "solved":
            raise InputError(f"this job is {saved.record.status}; name one that is solved")
        controller: Any = load_controller(folder / _CONTROLLER)
    config = relocated(saved.config, saved.working_dirs)
    job = Job(config, saved.record.choices, {}, tuple(map(str, saved.import_paths)))
    job.allow_imports()
    with translating(job, display.warn, "plant"):
        plant, locality = build_plant(job), controller.design.locality or build_locality(job)
    if saved.record.digests.get("plant") not in (None, plant_digest(plant)):
        raise InputError(
            "the plant has changed since this job ran; design again with twostep rerun"
        )
    keys: dict[str, Any] = {key: own[key] for key in ("prefix", "precision")}
    keys |= {key: _value(key, own[key]) for key in ("input_limits", "anti_windup")}
    with translating(job, display.warn):
        controller = controller.with_design(missing=own["missing"] or controller.design.missing)
        save_c(
            plant, controller, out := as_path("out", own["out"] or ""), locality=locality, **keys
        )
    display.say(
        f"Wrote {count(plant.network.size, 'node')}. Test them: make -C {short_path(out)} check"
    )
    return 0


def _value(key: str, text: str | None) -> Any:
    """A number, a flag or a list, as an override would have it."""
    value = text and parse(f"{key}={text}")
    if value and value.is_sweep_override():
        raise InputError(f"{key} takes one value; write a list as [{text}]")
    return value and value.value()
