"""The `twostep` command. The scripts in `bench/` call it too.

Ctrl-C is not ours to handle until `main` runs, so this module imports next to nothing.
"""

import atexit
import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import ExitStack

from twostep.errors import InputError, TwostepError
from twostep.harness.loading import INTERRUPTED, loading

# Each is a module in `commands`, and is imported only when it is asked for.
_COMMANDS = {
    "run": "design controllers, score them, and log them to MLflow",
    "rerun": "run a saved job again, and print old against new",
    "report": "write a sweep's tables and figures",
    "score": "rank your own method among the published results",
    "export": "write problems as .mat or .npz files, for MATLAB and Julia",
    "c": "write C for each node of a job's controller",
    "check": "compare a sweep with its baseline",
    "ui": "browse the runs in MLflow's UI",
    "upload": "send MLflow the results that it lacks",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand. An error that the user can put right is one line, without a traceback."""
    name, *rest = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    # Python would spend a second of its exit searching every loaded module for garbage.
    atexit.register(gc.freeze)
    # A scheduler's polite kill gets the same orderly end as Ctrl-C.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _dispatch(name, rest)
    except (TwostepError, OSError) as error:
        from twostep.harness.config.advice import translate
        from twostep.harness.messages import explain

        print(f"error: {translate(explain(error))}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        signal.signal(signal.SIGTERM, previous)


def _dispatch(name: str, rest: list[str]) -> int:
    if name == "--version":
        from importlib import metadata

        print(f"twostep {metadata.version('twostep')}")
        return 0
    if name in {"-h", "--help"}:
        lines = [f"  {command:8}{purpose}" for command, purpose in _COMMANDS.items()]
        print("usage: twostep COMMAND [--help] [KEY=VALUE ...]\n\ncommands:", *lines, "", sep="\n")
        name, rest = "run", ["--help", *rest]
    if name in {"-sc", "--shell-completion"}:
        with loading():
            from twostep.harness.commands.completion import complete
        return complete(rest, list(_COMMANDS))
    if name not in _COMMANDS:
        raise InputError(f"no command {name!r}; there are {', '.join(_COMMANDS)}")
    if name in {"run", "rerun", "score"} and os.name != "posix":
        raise TwostepError("sweeps need Linux or macOS; on Windows, use WSL")
    module = f"twostep.harness.commands.{name}"
    with ExitStack() as stack:
        with loading():
            if name == "run" and module not in sys.modules:
                from twostep.harness.jobs.process import prestarted_worker

                stack.enter_context(prestarted_worker())
            import logging

            # Hydra and HTTP clients log the errors that they also raise.
            logging.getLogger().addHandler(logging.NullHandler())
            command = importlib.import_module(module)
        return int(command.main(rest))
