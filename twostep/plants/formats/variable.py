"""Something that a file holds, which is not read until it is asked for."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

Listing: TypeAlias = Mapping[str, "Variable"]  # by key


class Variable(ABC):
    """A matrix, a struct, or anything else under a key. Each reader has its own subclass."""

    def __init__(self, key: str, struct: "Variable | None" = None) -> None:
        self.key, self.struct = key, struct
        self.place: str = f"{struct.place}.{key}" if struct else key

    @abstractmethod
    def read(self, *, labels: bool) -> Any:
        """The value, or None for none. With `labels` it may be text.

        A value is a NumPy array indexed as its author indexed it, a SciPy sparse array, a list of
        those from a cell array, or a `Table`. Its type may be any that the file stores: uint8, say.
        """

    def fields(self) -> Listing:
        """What it holds, if it is a struct."""
        return {}

    def outline(self) -> str | None:
        """Its shape or its kind, where a header tells that without the value being read."""
        return None

    def object_class(self) -> str | None:
        """Its class, if it is an object of MATLAB's or Octave's."""
        return None


def by_key(variables: Iterable[Variable]) -> Listing:
    """The listing of these variables. Of two with one key, the later counts."""
    return {variable.key: variable for variable in variables}


def shape_text(shape: Iterable[int]) -> str:
    """A shape as people write it: 3 x 4."""
    return " x ".join(map(str, shape)) or "1 x 1"
