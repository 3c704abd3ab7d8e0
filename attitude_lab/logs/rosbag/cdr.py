"""Reads the numbers of many serialized messages at once.

Messages of one type whose strings and array lengths are equal have every number at the same
offset. So one message is walked, by the rules of the Common Data Representation, and NumPy reads
all that are like it. That is some twenty times quicker than decoding each.
"""

import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype

from attitude_control.kernel import Array

_CODES = {"bool": "u1", "byte": "i1", "octet": "u1", "char": "u1"}


class Layout:
    """Where each field of one message is, by its dotted path, such as `position.0`."""

    def __init__(self, definitions: Any, kind: str, data: bytes) -> None:
        self.numbers: dict[str, tuple[int, Any]] = {}  # offset and NumPy type
        self.texts: dict[str, str] = {}
        self.structure = [0, 1]  # the offsets of the bytes that the layout depends on
        self._definitions, self._data, self._at = definitions, data, 4
        self._order = "<" if data[1] & 1 else ">"
        self._walk("", (Nodetype.NAME, kind))
        if self._at > len(data):
            raise ValueError("the message is too short")

    def _take(self, size: int) -> int:
        start = self._at + -(self._at - 4) % size
        self._at = start + size
        return start

    def _length(self) -> int:
        start = self._take(4)
        self.structure += range(start, start + 4)
        (length,) = struct.unpack_from(self._order + "I", self._data, start)
        if length > len(self._data):
            raise ValueError("a length is past the message's end")
        return int(length)

    def _walk(self, path: str, field: Any) -> None:
        node, detail = field
        if node == Nodetype.NAME:
            for name, inner in self._definitions[detail][1]:
                self._walk(f"{path}.{name}".lstrip("."), inner)
        elif node != Nodetype.BASE:
            for i in range(detail[1] if node == Nodetype.ARRAY else self._length()):
                self._walk(f"{path}.{i}", detail[0])
        elif detail[0] == "string":
            length = self._length()
            start, self._at = self._at, self._at + length
            self.structure += range(start, self._at)
            self.texts[path] = self._data[start : self._at].rstrip(b"\0").decode(errors="replace")
        else:
            kind = np.dtype(self._order + np.dtype(_CODES.get(detail[0], detail[0])).str[1:])
            self.numbers[path] = self._take(kind.itemsize), kind


class Batch:
    """Messages of one layout. `rows` are their places in the list that they came from."""

    def __init__(self, layout: Layout, data: Any, rows: Any) -> None:
        self.layout, self._data, self.rows = layout, data, rows

    def __contains__(self, path: str) -> bool:
        return path in self.layout.numbers

    def __getitem__(self, path: str) -> Array:
        start, kind = self.layout.numbers[path]
        return np.array(self._data[:, start : start + kind.itemsize].copy().view(kind)[:, 0], float)


def batches(definitions: Any, kind: str, messages: list[bytes]) -> Iterator[Batch]:
    """The messages by layout. One that is not of this type is in no batch."""
    by_length = defaultdict(list)
    for i, length in enumerate(map(len, messages)):
        by_length[length].append(i)
    for length, indices in by_length.items():
        rows, joined = np.array(indices), b"".join([messages[i] for i in indices])
        data = np.frombuffer(joined, np.uint8).reshape(len(rows), length)
        while len(rows):
            try:
                layout = Layout(definitions, kind, data[0].tobytes())
            except (ValueError, IndexError, TypeError, struct.error):
                rows, data = rows[1:], data[1:]
                continue
            alike = (data[:, layout.structure] == data[0, layout.structure]).all(axis=1)
            yield Batch(layout, data if alike.all() else data[alike], rows[alike])
            rows, data = rows[~alike], data[~alike]
