"""What a caller wants from a file."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, TypeAlias

Values: TypeAlias = dict[str, Any]  # by name
Fits: TypeAlias = Callable[[str, Values, tuple[int, int]], bool]
ShapeTest: TypeAlias = Callable[[tuple[int, int]], bool]  # `Fits` for one name


def squeezed(name: str) -> str:
    """`name` without what separates its words."""
    return re.sub(r"[\s_-]+", "", name)


def canonical(name: str) -> str:
    """`name` without regard to letter case, or to what separates its words."""
    return squeezed(name).casefold()


@dataclass(frozen=True)
class Request:
    """The wanted names, and what a table cannot show about them by itself.

    Attributes:
        names: if they are the fields of a struct, the first one identifies it.
        labels: the names that may hold text.
        weights: the names whose matrices are positive semidefinite.
        fits: whether a name, after the values found so far, may have a shape. It tells a numbered
            header or index in a table from data.
        order: the order that a name's rows and columns must have if a table names them so.
    """

    names: tuple[str, ...]
    labels: Collection[str] = ()
    weights: Collection[str] = ()
    fits: Fits = lambda name, found, shape: True
    order: Callable[[str, Values], tuple[str, ...]] = lambda name, found: ()

    @property
    def lone(self) -> str | None:
        """The name, if just one is wanted. A file with one matrix then need not name it."""
        return self.names[0] if len(self.names) == 1 else None
