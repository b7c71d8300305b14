"""Which code produced a result: package versions and the git commit."""

import json
import platform
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[2]
# A new version of one of these may change a result.
NUMERICAL = ("twostep", "numpy", "scipy", "cvxpy", "clarabel", "scs", "mosek")


def versions(packages: tuple[str, ...]) -> dict[str, str]:
    """The versions of those of `packages` that are installed, without importing any."""
    found = {}
    for name in packages:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def provenance() -> dict[str, Any]:
    """The part of a record's `environment` that all the jobs of a sweep share."""
    commit, dirty = _commit()
    installed = versions((*NUMERICAL, "hydra-core", "mlflow"))
    return {
        "host": platform.node(),
        "versions": {"python": platform.python_version(), **installed},
        "git_commit": commit,
        "git_dirty": dirty,
    }


def _commit() -> tuple[str | None, bool | None]:
    """Twostep's own commit, never that of a project whose tree merely holds the environment."""
    if (PACKAGE.parent / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            changes = _git("status", "--porcelain", "--", "twostep", "conf")
            return _git("rev-parse", "HEAD"), bool(changes)
    with suppress(metadata.PackageNotFoundError, KeyError):
        # pip notes the commit of `pip install git+...`.
        origin = json.loads(metadata.distribution("twostep").read_text("direct_url.json") or "{}")
        return origin["vcs_info"]["commit_id"], False
    return None, None


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(PACKAGE.parent), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=True)
    return done.stdout.strip()
