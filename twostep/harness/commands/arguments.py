"""The argument parser that every subcommand uses."""

import argparse
from typing import NoReturn

from twostep.errors import InputError


class Parser(argparse.ArgumentParser):
    """Reports a wrong argument like any other bad input: in one line, without the usage."""

    def __init__(self, command: str, description: str, help: bool = True) -> None:
        super().__init__(
            f"twostep {command}",
            description=description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            add_help=help,
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; try {self.prog} --help")
