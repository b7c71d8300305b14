"""The headers in a `.mat` file of version 5 to 7, read without its data.

SciPy's reader allocates whatever a header declares, even deep in a struct, and can crash on a
wrong type code. So the headers are checked here first. The layout is that of MathWorks'
"MAT-File Format": tagged elements, padded to 8 bytes, each variable perhaps compressed.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from twostep.errors import InputError
from twostep.plants.limits import MAX_BINARY_BYTES, MiB, check_bytes, check_cells, check_shape

_MATRIX, _COMPRESSED = 14, 15  # types of element
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17  # classes
_LOGICAL, _COMPLEX = 0x200, 0x800  # flags


class Elements:
    """Reads one variable's elements in order, unpacking a compressed one piece by piece."""

    def __init__(self, file: BinaryIO, order: str, compressed: bool) -> None:
        self.order, self.position = order, 0
        self._file = file
        self._inflater = zlib.decompressobj() if compressed else None

    def tag(self) -> tuple[int, int, int]:
        """The next element's type, its size, and its size with padding."""
        (word,) = struct.unpack(self.order + "I", self._read(4))
        if word >> 16:  # up to four bytes share their tag's eight
            return word & 0xFFFF, word >> 16, 4
        (size,) = struct.unpack(self.order + "I", self._read(4))
        return word, size, size + -size % 8

    def short(self) -> bytes:
        """The content of an element that holds flags, dimensions or names."""
        _, size, padded = self.tag()
        if padded > MiB:
            raise ValueError("a header is too long")
        return self._read(padded)[:size]

    def integers(self) -> tuple[int, ...]:
        """The same, as 32-bit integers."""
        data = self.short()
        return struct.unpack(f"{self.order}{len(data) // 4}i", data)

    def skip(self, count: int) -> None:
        """Pass over `count` bytes, which must be there."""
        for done in range(0, count, MiB):
            self._read(min(MiB, count - done))

    def _read(self, count: int) -> bytes:
        if self._inflater is None:
            data = self._file.read(count)
        else:
            data = b""
            while len(data) < count and not self._inflater.eof:
                packed = self._inflater.unconsumed_tail or self._file.read(2**16)
                piece = self._inflater.decompress(packed, count - len(data))
                if not packed and not piece:
                    break
                data += piece
        if len(data) < count:
            raise ValueError("it ends too soon")
        self.position += count
        return data


@dataclass(frozen=True)
class Header:
    """What precedes the content of a variable, a field or a cell."""

    name: str
    flags: int
    shape: tuple[int, ...]
    size: int  # in bytes, unpacked
    end: int  # the position after the content
    fields: tuple[str, ...] = ()
    object_class: str | None = None


def variables(file: BinaryIO) -> Iterator[tuple[Header, Elements]]:
    """Each variable's header, and the reader of its content, valid until the next is asked for."""
    length = file.seek(0, 2)
    file.seek(126)
    order = "<" if file.read(2) == b"IM" else ">"
    while (start := file.tell()) < length:
        kind, size = struct.unpack(order + "II", file.read(8))
        if kind != _COMPRESSED:
            file.seek(start)
        elements = Elements(file, order, kind == _COMPRESSED)
        kind, unpacked, _ = elements.tag()
        if kind != _MATRIX:
            raise ValueError("a variable is expected")
        yield _header(elements, unpacked), elements
        file.seek(start + 8 + size)


def check_content(name: str, header: Header, elements: Elements) -> dict[str, str]:
    """Check a variable's sizes and types throughout. Returns the class of each object in it."""
    kind = header.flags & 0xFF
    check_bytes(name, header.size, MAX_BINARY_BYTES)
    check_shape(name, header.shape, 0 if kind == _SPARSE else None)
    objects = {name: header.object_class} if header.object_class else {}
    if kind in (_CELL, _STRUCT, _OBJECT, _FUNCTION, _OPAQUE):
        count = 1 if kind in (_FUNCTION, _OPAQUE) else math.prod(header.shape)
        parts = [name] if kind in (_CELL, _FUNCTION, _OPAQUE) else []
        parts += [f"{name}.{field}" for field in header.fields]
        check_cells(name, count * max(1, len(parts)))
        for index in range(count * len(parts)):
            element_type, size, _ = elements.tag()
            if element_type != _MATRIX:
                raise ValueError(f"{name} lacks some of its parts")
            if size:
                part = parts[index % len(parts)]
                objects = check_content(part, _header(elements, size), elements) | objects
    else:
        for _ in range((3 if kind == _SPARSE else 1) + bool(header.flags & _COMPLEX)):
            element_type, _, padded = elements.tag()
            if element_type not in _DATA_TYPES or elements.position + padded > header.end + 7:
                raise ValueError(f"the data of {name} do not match its header")
            elements.skip(padded)
        if header.flags & _LOGICAL and elements.position + 8 <= header.end:
            raise InputError(
                f"{name} is a sparse logical matrix from Octave, which marks it as dense; "
                f"save double({name})"
            )
    return objects


def _header(elements: Elements, size: int) -> Header:
    end = elements.position + size
    flags, _ = elements.integers()
    kind = flags & 0xFF
    if kind == _OPAQUE:
        name, _, object_class = (elements.short().decode("latin-1") for _ in range(3))
        return Header(name, flags, (), size, end, object_class=object_class)
    shape, name = elements.integers(), elements.short().decode("latin-1")
    if not _CELL <= kind <= _FUNCTION or len(shape) < 2:
        raise ValueError(f"the header of {name} is wrong")
    if kind not in (_STRUCT, _OBJECT):
        return Header(name, flags, shape, size, end, (), "function" if kind == _FUNCTION else None)
    old_class = elements.short().decode("latin-1") if kind == _OBJECT else None
    (width,), names = elements.integers(), elements.short().decode("latin-1")
    fields = tuple(names[i : i + width].split("\0")[0] for i in range(0, len(names), width))
    return Header(name, flags, shape, size, end, fields, old_class)
