"""`--cfg` and `--info`: what a command line composes to, without running it."""

import io
import logging
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from typing import Any, cast

import yaml
from omegaconf import OmegaConf

from twostep.errors import InputError
from twostep.harness.config.errors import hint, plain_errors
from twostep.harness.config.interpolation import resolved
from twostep.harness.config.overrides import is_for_hydra, line, parse
from twostep.harness.config.plan import Plan
from twostep.harness.config.sources import Sources
from twostep.harness.messages import without_passwords

INFO = ("all", "config", "defaults", "defaults-tree", "plugins", "searchpath")


def configs_text(plan: Plan, kind: str, package: str | None, resolve: bool) -> str:
    """The text of `--cfg KIND`, with a YAML document for each job.

    A job's config is always resolved, as it is when it runs. Hydra's node is only on request.
    """
    documents = []
    for number, job in enumerate(plan.jobs[:1] if kind == "hydra" else plan.jobs):
        config = {} if kind == "hydra" else dict(job.config)
        if kind != "job":
            config = {"hydra": _hydra_node(plan, number, resolve), **config}
        documents.append(_dump(config, package))
    return without_passwords("---\n".join(documents).rstrip())


def info_text(plan: Plan, sources: Sources, arguments: Sequence[str], topic: str) -> str:
    """Hydra's account of the first job."""
    for_hydra = [line(each) for each in map(parse, arguments) if is_for_hydra(each)]
    return _ask(sources, [*for_hydra, *plan.jobs[0].overrides, "--info", topic])


def hydras_help(sources: Sources) -> str:
    """Hydra's own flags and groups."""
    return _ask(sources, ["--hydra-help"])


def _ask(sources: Sources, arguments: Sequence[str]) -> str:
    root = logging.getLogger()
    level, handlers = root.level, list(root.handlers)  # Hydra prints by way of this logger
    try:
        with plain_errors(), redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
            sources.ask_hydra(arguments)
    finally:
        root.setLevel(level)
        root.handlers = handlers
    return without_passwords(printed.getvalue().strip())


def _hydra_node(plan: Plan, number: int, resolve: bool) -> dict[str, Any]:
    hydra = plan.maker.with_hydra(number, plan.jobs[number]).hydra
    node = resolved(hydra, lambda: hydra, complete=False) if resolve else None
    node = cast(dict[str, Any], node or OmegaConf.to_container(hydra))
    del node["help"], node["hydra_help"]  # as Hydra leaves them out
    return node | {"mode": hydra.mode.name}


def _dump(config: Any, package: str | None) -> str:
    if package in (None, "_global_"):
        return yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
    for key in str(package).split("."):
        if not isinstance(config, dict) or key not in config:
            nearest = hint(key, config if isinstance(config, dict) else None)
            raise InputError(f"--package {package}: no key {key!r}{nearest}")
        config = config[key]
    if isinstance(config, dict | list):
        return f"# @package {package}\n{_dump(config, None)}"
    return _dump(config, None).removesuffix("...\n")
