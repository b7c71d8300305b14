"""From the `_target_` configs of a job to the library's objects."""

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from twostep import Plant, Solver, Stress, choose_links
from twostep.analysis.stress.kinds import by_kind
from twostep.errors import InputError, TwostepError
from twostep.harness.config.job import Job, own_target
from twostep.harness.messages import explain, root_cause
from twostep.model.generator import Generator
from twostep.network.constraint import Constraint
from twostep.parallel import one_thread
from twostep.plants.generating import AUGMENTATIONS

# Offered to every method, and left out for one that does not take them.
_OFFERED = ("horizon", "order", "zero_last_tap", "delta_weight", "solver")
_RESERVED = ("_target_", "_partial_", "_convert_", "_recursive_")  # Hydra's own keys
_Built = TypeVar("_Built")


def build_plant(job: Job) -> Plant:
    """The job's plant. One from the user's own function knows that as its generator too."""
    with one_thread():  # so that `resume` and `twostep c` find the digest that the job recorded
        plant = _build("plant", job.config["plant"], Plant)
    if not own_target(job.config["plant"]["_target_"]):
        plant = Generator.of(_bind("plant", job.config["plant"], {}, (), 0)).attach(replace(plant))
    return plant


def build_locality(job: Job) -> Constraint:
    """The job's constraint."""
    return _build("constraint", job.config["constraint"], Constraint)  # type: ignore[type-abstract]


def build_stresses(job: Job) -> list[Stress]:
    """The job's stress, and those under its key `also`. `stress=none` leaves out the key."""
    found, part, node = [], "stress", job.config.get("stress")
    while node is not None:
        if not isinstance(node, dict) or "_target_" not in node:
            choice = "stress=lost" if part == "stress" else f"+stress@{part}=late"
            raise InputError(f"{part} must be a config with a _target_; pick one, as in {choice}")
        keys = {key: value for key, value in node.items() if key != "also"}
        if isinstance(listed := keys.get("plants"), list):
            keys["plants"] = [_listed_plant(job, f"{part}.plants", each) for each in listed]
        found.append(_build(part, keys, Stress))
        part, node = f"{part}.also", node.get("also")
    return list(by_kind(found).values())


def _listed_plant(job: Job, part: str, entry: Any) -> Any:
    """A plant from a file, from a config of its own, or from changes to the job's plant."""
    own = job.config["plant"]
    if isinstance(entry, str):
        from_file = {"_target_": "twostep.load_plant", "feedback": own.get("feedback", "state")}
        from_file |= {key: own[key] for key in AUGMENTATIONS.keys() & own}
        entry = (own if own["_target_"] == from_file["_target_"] else from_file) | {"path": entry}
    if not isinstance(entry, dict):
        raise InputError(
            f"{part} must hold files, or changes to the plant as in [{{rho:0.9}}]; got {entry!r}"
        )
    return _build(part, entry if "_target_" in entry else own | entry, Plant)


def build_method(job: Job, stresses: Sequence[Stress] = ()) -> Callable[[Plant, Constraint], Any]:
    """The job's method, with its keys and its solver bound, and the stress if it takes one."""
    solver = _build("solver", job.config["solver"], Solver)
    node = job.config["method"]
    if own_target(node["_target_"]) is choose_links:  # whose constraint is not its second argument
        choose = _bind("method", node, {}, _OFFERED, positional=1)
        return lambda plant, locality: choose(plant, base=locality)
    method = _bind("method", node, {"solver": solver}, _OFFERED, positional=2)
    if stresses and "stress" not in node and "stress" in inspect.signature(method).parameters:
        return partial(method, stress=stresses[0] if len(stresses) == 1 else stresses)
    return method


def _build(part: str, node: Mapping[str, Any], kind: type[_Built]) -> _Built:
    built = _bind(part, node, {}, (), positional=0)()
    if not isinstance(built, kind):
        target, got = node["_target_"], type(built).__name__
        wanted = "Locality or another constraint" if kind is Constraint else kind.__name__
        raise InputError(f"{part}: {target} must return a twostep.{wanted}, got {got}")
    return built


def _bind(
    part: str,
    node: Mapping[str, Any],
    extra: Mapping[str, Any],
    optional: Collection[str],
    positional: int,
) -> Callable[..., Any]:
    """Check the keys against the target, so that a wrong one is not taken for a bug inside it.

    Args:
        part, node: the config's name and its keys.
        extra: more keys, which those of `node` overrule.
        optional: the keys that are left out for a target that does not take them.
        positional: how many arguments the target will be called with.
    """
    name = node["_target_"]
    try:
        target = own_target(name) or import_module("hydra.utils").get_object(name)
        signature = inspect.signature(target)
    except (ImportError, ValueError, TypeError) as error:
        cause = explain(error.__cause__ or error)
        remedy = f"correct {part}._target_, or name its module's folder with --config-dir"
        raise InputError(f"{part}: cannot load _target_ {name}: {cause}; {remedy}") from None
    takes_any = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    given = {**extra, **{key: value for key, value in node.items() if key not in _RESERVED}}
    keys = {
        key: _instantiated(f"{part}.{key}", value)
        for key, value in given.items()
        if takes_any or key in signature.parameters or key not in optional
    }
    try:
        signature.bind(*[None] * positional, **keys)
    except TypeError as error:
        cause = f"the config does not fit {name}: {error}"
        raise InputError(f"{part}: {cause}; give {part} the keys that it takes") from None
    return partial(target, **keys)


def _instantiated(key: str, value: Any) -> Any:
    """`value` with each nested `_target_` replaced by what it builds."""
    if isinstance(value, list):
        return [_instantiated(key, item) for item in value]
    if not isinstance(value, dict):
        return value
    if "_target_" not in value:
        return {name: _instantiated(f"{key}.{name}", item) for name, item in value.items()}
    keys = {name: item for name, item in value.items() if name != "_target_"}
    target = (
        None if any(str(name).startswith("_") for name in keys) else own_target(value["_target_"])
    )
    try:
        if target:
            return target(**_instantiated(key, keys))
        return import_module("hydra.utils").instantiate(value, _convert_="all")
    except Exception as error:
        cause = root_cause(error)
        if isinstance(cause, TwostepError):
            raise cause from None
        problem = f"cannot build {value['_target_']}: {explain(cause)}"
        raise InputError(f"{key}: {problem}; correct the keys under {key}") from error
