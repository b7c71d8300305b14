"""The `twostep` command. The scripts in `bench/` call it too."""

import importlib
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import metadata

from twostep.errors import InputError, TwostepError
from twostep.harness.messages import explain

# Each is a module in `commands`, and is imported only when it is asked for.
_COMMANDS = {
    "run": "design controllers, score them, and log them to MLflow",
    "report": "write a sweep's tables and figures",
    "check": "compare a sweep with its baseline",
    "ui": "browse the runs in MLflow's UI",
    "upload": "send MLflow the results that it lacks",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand. An error that the user can put right is one line, without a traceback."""
    name, *rest = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    # Hydra and HTTP clients log the errors that they also raise.
    logging.getLogger().addHandler(logging.NullHandler())
    # A scheduler's polite kill gets the same orderly end as Ctrl-C.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _dispatch(name, rest)
    except (TwostepError, OSError) as error:
        print(f"error: {explain(error)}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)


def _dispatch(name: str, rest: list[str]) -> int:
    if name == "--version":
        print(f"twostep {metadata.version('twostep')}")
        return 0
    if name in {"-h", "--help"}:
        lines = [f"  {command:8}{purpose}" for command, purpose in _COMMANDS.items()]
        print("usage: twostep COMMAND [--help] [KEY=VALUE ...]\n\ncommands:", *lines, "", sep="\n")
        name, rest = "run", ["--help", *rest]
    if name not in _COMMANDS:
        raise InputError(f"no command {name!r}; there are {', '.join(_COMMANDS)}")
    if name == "run" and os.name != "posix":
        raise TwostepError("sweeps need Linux or macOS; on Windows, use WSL")
    return int(importlib.import_module(f"twostep.harness.commands.{name}").main(rest))
