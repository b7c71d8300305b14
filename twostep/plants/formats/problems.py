"""Turning whatever goes wrong in a reader into one line that says where."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from twostep.errors import InputError


@contextmanager
def inside(place: str | os.PathLike[str]) -> Iterator[None]:
    """Put `place`, a file or a sheet, in front of any complaint."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(f"{place}: {error.strerror or error}") from None


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Blame the file when a library's parser fails: on damaged input they raise any type at all."""
    try:
        yield
    except (InputError, PermissionError):
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"not {kind}, or damaged ({detail})") from error


def shown(value: Any) -> str:
    """A value from a file, cut to 40 characters for a message."""
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:36]}...{text[-1]}"
