"""Bytes to text, and text to numbers, as editors and spreadsheets write them."""

import codecs
import unicodedata
from pathlib import Path
from typing import Any

from twostep.errors import InputError
from twostep.plants.formats.problems import shown
from twostep.plants.limits import check_bytes

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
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
    text = data.decode(_encoding(data), errors="replace").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("not a text file")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero halves of its ASCII characters.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if 4 * abs(even - odd) > min(len(data), 400):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def to_number(value: Any) -> float | None:
    """The number that a cell or a JSON value spells with a decimal point, or None."""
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
