"""Commands for the user to copy, spelt so that they work from where the user is."""

import shlex
import shutil
import sysconfig
from dataclasses import replace
from pathlib import Path

from twostep.harness.config.settings import Settings, parse_settings
from twostep.harness.messages import short_path, without_passwords
from twostep.harness.records.provenance import PACKAGE


def command(name: str, settings: Settings) -> str:
    """The subcommand `name`, with those of the settings that are not the default here."""
    usual, _ = parse_settings([])
    if name == "upload":  # with the key, every sweep would go to this one's experiment
        settings = replace(settings, tracking_experiment=usual.tracking_experiment)
    keys = [
        f"{key}={short_path(value) if isinstance(value, Path) else without_passwords(value)}"
        for key, value in vars(settings).items()
        if value != getattr(usual, key)
    ]
    if name == "ui" and not keys and Path.cwd() == PACKAGE.parent and Path("Makefile").exists():
        return "make ui"
    script = Path(sysconfig.get_path("scripts")) / "twostep"
    on_path = shutil.which("twostep") == str(script) or not script.exists()
    return shlex.join(["twostep" if on_path else short_path(script), name, *keys])


def how_to_look(settings: Settings) -> str:
    """The line that says where the runs can be seen."""
    if settings.is_served:
        return f"Open the MLflow UI: {without_passwords(settings.tracking_uri or '')}"
    return f"Open the MLflow UI: {command('ui', settings)}"
