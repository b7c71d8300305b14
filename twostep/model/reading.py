"""How a file was understood as a plant, and whether its time base is in doubt."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from twostep.checks import Sparse

TIME_HINT = "if A and B are continuous-time, set `dt`"
_SHOWN = 12  # items of a list in a message; a saved workspace may have hundreds of variables
# A looks continuous-time if the positive part of its diagonal is at most this share of the rest.
# A larger share warns of more unstable continuous plants, and of more discrete ones in vain.
_POSITIVE_SHARE = 0.25


def looks_continuous(A: Sparse) -> bool:
    """A sampled A is near the identity. A continuous one mostly has no positive diagonal."""
    diagonal = A.diagonal()
    return bool(diagonal[diagonal > 0].sum() <= -_POSITIVE_SHARE * diagonal[diagonal < 0].sum())


def first_few(items: Sequence[Any], most: int = _SHOWN, show: Callable[[Any], str] = str) -> str:
    """A list for a message, in which the items past `most` are only counted."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(show, items[:most])) + more


@dataclass(frozen=True)
class Reading:
    """What `load_plant` took from a file, left there, and assumed. It prints as one line.

    Attributes:
        path: the file or folder.
        used: for each of our names, what in the file gave it: `{"A": "Ad", "Q": "C1'C1"}`.
        unused: the file's other variables, each with the reason, or "" if its name means nothing.
        time_base: whether the file's plant is continuous-time or discrete-time, and what says so.
        time_assumed: nothing said, so the plant was taken as discrete-time.
    """

    path: str
    used: Mapping[str, str]
    unused: Mapping[str, str]
    time_base: str
    time_assumed: bool = False

    def __str__(self) -> str:
        used = [name if name == its else f"{name} = {its}" for name, its in self.used.items()]
        parts = [f"read {', '.join(used)}"]
        optional = "QRWV" if "C" in self.used else "QRW"
        if defaults := [f"{name} = I" for name in optional if name not in self.used]:
            parts.append(f"assumed {', '.join(defaults)}")
        if self.unused:
            explained = [f"{place} ({why})" for place, why in self.unused.items() if why]
            others = [place for place, why in self.unused.items() if not why]
            parts.append(f"left unused {first_few(explained + others, len(explained) + _SHOWN)}")
        return f"{self.path}: {'; '.join([*parts, self.time_base])}"
