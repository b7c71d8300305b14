"""What a caller wants from a file, and finding it under the names that the file uses."""

import difflib
import logging
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from twostep.errors import InputError

Variables: TypeAlias = dict[str, Any]
Fits: TypeAlias = Callable[[str, Variables, tuple[int, int]], bool]
ShapeTest: TypeAlias = Callable[[tuple[int, int]], bool]  # `Fits` for one name
Structs: TypeAlias = Mapping[str, Collection[str]]  # the fields of each struct
Address: TypeAlias = tuple[str, ...]  # (key,) at the top level, or (struct, field)

_MISSPELT = 0.85  # a key this similar to a name draws a warning; at 0.8, Phi_x would suggest Phi_u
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
        """The key of each wanted name that the file has. An exact spelling wins."""
        matched = {}
        for name in self.names:
            alike = [name] if name in keys else [k for k in keys if canonical(k) == canonical(name)]
            if len(alike) > 1:
                raise InputError(f"both {alike[0]!r} and {alike[1]!r} could be {name}; keep one")
            if alike:
                matched[name] = alike[0]
        return matched

    def select(self, keys: Collection[str]) -> dict[str, str]:
        """`match`, with a warning for each key that looks like a misspelt name."""
        matched = self.match(keys)
        for name in self.names:
            if name not in matched:
                for key in difflib.get_close_matches(name, keys, cutoff=_MISSPELT):
                    _log.warning("%r is not read; did you mean %s?", key, name)
        return matched

    def locate(self, keys: Collection[str], structs: Structs) -> dict[str, Address]:
        """`select` in a file that may have structs: the address of each wanted name.

        A struct is read when it alone holds the first name. The top level then fills its gaps.
        """
        first = self.names[0]
        found: dict[str, Address] = {name: (key,) for name, key in self.select(keys).items()}
        if first not in found:
            holders = [struct for struct, fields in structs.items() if first in self.match(fields)]
            if len(holders) > 1:
                raise InputError(f"both {holders[0]} and {holders[1]} hold {first}; save only one")
            for struct in holders:
                found |= {name: (struct, key) for name, key in self.select(structs[struct]).items()}
        for struct, fields in structs.items():
            for name in self.names:
                if name in fields and name not in found and first not in fields:
                    _log.warning("%s.%s is not read; put it beside %s", struct, name, first)
        return found
