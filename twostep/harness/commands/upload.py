"""`twostep upload`: send MLflow the results that it lacks."""

from collections.abc import Sequence

from twostep.errors import InputError
from twostep.harness.commands.arguments import Parser
from twostep.harness.commands.hints import how_to_look
from twostep.harness.config.settings import STORE_KEYS, parse_settings
from twostep.harness.messages import count
from twostep.harness.records.sweep_folder import sweep_folders
from twostep.harness.terminal import Terminal
from twostep.harness.tracking.errors import using_store


def main(arguments: Sequence[str]) -> int:
    """Upload every sweep below `results_dir`. Running it twice sends nothing twice."""
    parser = Parser("upload", "Send MLflow every result below results_dir that it lacks.")
    parser.add_argument("keys", nargs="*", metavar="KEY=VALUE", help=", ".join(STORE_KEYS))
    settings, _ = parse_settings(parser.parse_args(arguments).keys)
    folders = sweep_folders(settings.results_dir)
    if not folders:
        raise InputError(f"no sweeps in {settings.results_dir}")

    from twostep.harness.tracking.store import open_store
    from twostep.harness.tracking.upload import upload_if_idle

    terminal = Terminal()
    sent, problems = 0, []

    def warn(message: str) -> None:
        problems.append(message)
        terminal.warn(message)

    with using_store(settings):
        store = open_store(settings)
        for folder in folders:
            try:
                jobs = upload_if_idle(store, folder, warn)
            except InputError as error:
                warn(f"not uploaded: {error}")
                continue
            if jobs is None:
                terminal.note(f"{folder.name} is still running, and uploads itself.")
            sent += jobs or 0
    terminal.say(f"Uploaded {count(sent, 'job')}.\n{how_to_look(settings)}")
    return 1 if problems else 0
