"""How a file was understood as a plant."""

from collections.abc import Mapping
from dataclasses import dataclass

TIME_HINT = "if A and B are continuous-time, set plant.dt"
_SHOWN = 12  # unused variables in the line; a saved workspace may have hundreds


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
            more = f" and {len(others) - _SHOWN} more" if len(others) > _SHOWN else ""
            parts.append(f"left unused {', '.join(explained + others[:_SHOWN])}{more}")
        return f"{self.path}: {'; '.join([*parts, self.time_base])}"
