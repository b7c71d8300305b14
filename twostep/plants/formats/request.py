"""What a caller wants from a file, and finding it under the names that the file uses."""

import difflib
import logging
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from twostep.errors import InputError

Variables: TypeAlias = dict[str, Any]
Fits: TypeAlias = Callable[[str, tuple[int, int], Variables], bool]
ShapeTest: TypeAlias = Callable[[tuple[int, int]], bool]  # `Fits` for one name

_log = logging.getLogger(__name__)


def canonical(name: str) -> str:
    """`name` without regard to letter case, or to what separates its words."""
    return re.sub(r"[\s_-]+", "", name).casefold()


@dataclass(frozen=True)
class Request:
    """The arguments of `read_variables`."""

    names: tuple[str, ...]
    labels: Collection[str]
    fits: Fits

    def match(self, keys: Collection[str]) -> dict[str, str]:
        """The file's spelling of each wanted name that it has. An exact spelling wins."""
        spelling = {}
        for name in self.names:
            alike = [key for key in keys if canonical(key) == canonical(name)]
            if len(alike) > 1 and name not in alike:
                raise InputError(f"both {alike[0]!r} and {alike[1]!r} could be {name}; keep one")
            if alike:
                spelling[name] = name if name in alike else alike[0]
        return spelling

    def select(self, keys: Collection[str]) -> dict[str, str]:
        """`match`, with a warning for each key that looks like a misspelt name."""
        spelling = self.match(keys)
        for name in self.names:
            if name not in spelling:
                for key in difflib.get_close_matches(name, keys, cutoff=0.85):
                    _log.warning("%r is not read; did you mean %s?", key, name)
        return spelling

    def locate(
        self, keys: Collection[str], structs: Mapping[str, Collection[str]]
    ) -> dict[str, tuple[str, ...]]:
        """The path to each wanted name: (key,) at the top level, or (struct, field).

        A struct is read when it alone holds the first name. The top level then fills its gaps.
        """
        first = self.names[0]
        top = self.select(keys)
        paths: dict[str, tuple[str, ...]] = {name: (key,) for name, key in top.items()}
        if first not in top:
            holders = [struct for struct, fields in structs.items() if first in self.match(fields)]
            if len(holders) > 1:
                raise InputError(f"both {holders[0]} and {holders[1]} hold {first}; save only one")
            for struct in holders:
                paths |= {name: (struct, key) for name, key in self.select(structs[struct]).items()}
        for struct, fields in structs.items():
            for name in self.names:
                if name in fields and name not in paths and first not in fields:
                    _log.warning("%s.%s is not read; put it beside %s", struct, name, first)
        return paths
