"""The frames between the host and a board. `templates/board/link.c` is the other side.

    A5 5A | format (1) | kind (1) | sequence (2) | length (2) | payload | CRC-32 (4)

Numbers are little-endian. The checksum, which is zlib's, covers all from the format to the end of
the payload. The host sends a request, and the board answers with the same kind and sequence.
"""

import struct
import zlib
from collections.abc import Callable
from typing import NamedTuple

from attitude_control.compiler.c.interface import FORMAT

SYNC = b"\xa5\x5a"
HEAD = struct.Struct("<BBHH")
CHECKSUM = struct.Struct("<I")
HELLO, STEP, SELF_TEST, USAGE, REFUSED = 1, 2, 3, 4, 127
REFUSALS = {  # by the one byte of a `REFUSED` frame
    1: "its checksum was wrong",
    2: "its kind or its length was wrong",
    3: "it was of another format",
}


class Frame(NamedTuple):
    """One request or answer."""

    kind: int
    sequence: int
    payload: bytes = b""

    def encoded(self) -> bytes:
        """The bytes on the wire."""
        body = HEAD.pack(FORMAT, self.kind, self.sequence, len(self.payload)) + self.payload
        return SYNC + body + CHECKSUM.pack(zlib.crc32(body))


class CorruptFrameError(Exception):
    """What was received is no frame. The message says what is wrong with it."""


def read_frame(read: Callable[[int], bytes], lengths: dict[int, int]) -> Frame:
    """The frame that follows its `SYNC`. `lengths` has the payload's length for each kind."""
    head = read(HEAD.size)
    version, kind, sequence, length = HEAD.unpack(head)
    if version != FORMAT:
        raise CorruptFrameError(f"it claims format {version}, and this release speaks {FORMAT}")
    if lengths.get(kind) != length:
        raise CorruptFrameError(f"no frame has the kind {kind} and the length {length}")
    rest = read(length + CHECKSUM.size)
    if CHECKSUM.unpack(rest[length:])[0] != zlib.crc32(head + rest[:length]):
        raise CorruptFrameError("its checksum is wrong")
    return Frame(kind, sequence, rest[:length])
