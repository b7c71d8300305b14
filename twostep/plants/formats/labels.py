"""Labels that a text file spells as numbers, of which two spellings may be two nodes."""

import logging
import re
from typing import Any

import numpy as np

from twostep.plants.formats.request import Values

_PADDING = re.compile(r"[.,]0*$")  # 7.0 is 7
_PRINTED = re.compile(r"-?\d[.,]\d+[eE][-+]\d\d")  # as numpy.savetxt and save -ascii write numbers
_log = logging.getLogger(__name__)


class Spelt(float):
    """A number that remembers how it was written."""

    __slots__ = ("text",)
    text: str

    def __new__(cls, number: float, text: str) -> "Spelt":
        self = super().__new__(cls, number)
        self.text = text
        return self


def settled(labels: Values) -> Values:
    """These arrays of labels, with those of `Spelt` numbers turned into numbers or into text.

    They become text if one array spells a number in two ways, as in 1e2 and 1d2, or 1.1 and 1.10.
    Two arrays may come from two programs, so a clash between them only draws a warning.
    """
    spelt = {name: array for name, array in labels.items() if _is_spelt(array)}
    for name, array in spelt.items():
        if clash := _clash(list(array.flat)):
            _log.warning("%s: %r and %r spell one number, so the labels are text", name, *clash)
            as_text = np.vectorize(_spelling, otypes=[str])
            return labels | {name: as_text(array) for name, array in spelt.items()}
    if len(spelt) > 1 and (clash := _clash([x for array in spelt.values() for x in array.flat])):
        _log.warning("the labels %r and %r spell one number, and are one node", *clash)
    return labels | {name: array.astype(float) for name, array in spelt.items()}


def _is_spelt(array: Any) -> bool:
    return isinstance(array, np.ndarray) and isinstance(array.flat[0], Spelt)


def _clash(labels: list[Spelt]) -> tuple[str, str] | None:
    """Two spellings of one number, if there are any."""
    first: dict[float, Spelt] = {}
    for label in labels:
        other = first.setdefault(label, label)
        if other.text != label.text and _spelling(other) != _spelling(label):
            return other.text, label.text
    return None


def _spelling(label: Spelt) -> str:
    """The text, without the digits that a program adds to any number that it prints."""
    return _PADDING.sub("", repr(float(label)) if _PRINTED.fullmatch(label.text) else label.text)
