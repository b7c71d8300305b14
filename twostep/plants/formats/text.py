"""Bytes to text, and text to numbers, as editors and spreadsheets write them."""

import codecs
import unicodedata
from pathlib import Path
from typing import Any

from twostep.errors import InputError
from twostep.plants.formats.problems import shown
from twostep.plants.limits import check_bytes

_SAMPLE = 400  # bytes that are enough to tell UTF-16 from UTF-8
_UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_TRUTH = {"true": 1.0, "false": 0.0}
_RESPELT = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "D": "e", "d": "e"})


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with `\\n` for every kind of line end.

    A legacy code page is not guessed. Its letters become U+FFFD, which does no harm in a title or
    a comment, and which `check_label` refuses.
    """
    check_bytes("the file", path.stat().st_size, limit)
    data = path.read_bytes()
    text = data.decode(_encoding(data), errors="replace").rstrip("\x1a\0")  # padding from DOS
    if "\0" in text:
        raise InputError("not a text file")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    """By the byte-order mark. Without one, UTF-16 shows in the zero halves of ASCII characters."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):  # may begin as UTF-16's does
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[0:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if abs(even - odd) > min(len(data), _SAMPLE) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def to_number(value: Any) -> float | None:
    """The number that a cell or a JSON value spells with a decimal point, or None.

    True and false count as 1 and 0. A typeset minus and Fortran's 1D-3 are understood.
    """
    if isinstance(value, str):
        if "_" in value:  # Python alone reads 1_0 as ten
            return None
        try:
            return float(value)
        except ValueError:
            if (truth := _TRUTH.get(value.strip().casefold())) is not None:
                return truth
            value = value.translate(_RESPELT)
    try:
        return float(value)
    except (ValueError, TypeError, OverflowError):
        return None


def check_label(label: str) -> str:
    """A label without the spaces around it, and with one spelling of each accented letter."""
    if _UNREADABLE in label:
        raise InputError(f"the label {shown(label)} is not UTF-8 or UTF-16; save the file as UTF-8")
    return unicodedata.normalize("NFC", label.strip())
