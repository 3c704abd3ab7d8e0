"""Reads the text files that users write, however their editor saved them."""

import codecs
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from attitude_control.errors import InputError

MOST_BYTES = 1_000_000  # of a file of settings
MOST_DATA_BYTES = 200_000_000  # of a table: about a month of set-points at 1 Hz
BLOCK = 2_000_000  # characters
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("attitude_stack.windows", _as_windows)


def read_text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    """The file's text with Unix line ends. A byte that is not Unicode is taken as Windows-1252."""
    with _opened(path) as file:
        data = file.read(most_bytes + 1)
    if len(data) > most_bytes:
        limit = f"{most_bytes / 1e6:g} MB"
        raise InputError(f"{path}: larger than the limit of {limit}: is it the right file?")
    return _decoded(path, data, encoding_of(data))


def read_ends(path: Path) -> str:
    """The whole lines at the start and at the end of a text file of any length."""
    with _opened(path) as file:
        head = file.read(MOST_BYTES)
        encoding, size = encoding_of(head), os.fstat(file.fileno()).st_size
        if size <= 2 * MOST_BYTES:
            return _decoded(path, head + file.read(MOST_BYTES), encoding)
        file.seek((size - MOST_BYTES) // 4 * 4)  # where a character of UTF-16 or UTF-32 begins
        tail = head[:4] + file.read()  # behind the mark that tells the order of the bytes
    first, last = _decoded(path, head, encoding), _decoded(path, tail, encoding)
    return first.rpartition("\n")[0] + "\n" + last.partition("\n")[2]


def read_start(path: Path, most_bytes: int = 256_000) -> str:
    """The whole lines at the start of a text file of any length."""
    with _opened(path) as file:
        head = file.read(most_bytes)
    text = _decoded(path, head, encoding_of(head))
    return text if len(head) < most_bytes else text.rpartition("\n")[0] or text


def read_blocks(path: Path, skip: int = 0) -> Iterator[tuple[str, float]]:
    """The text after `skip` lines, in blocks of whole lines, each with the share read so far."""
    with _opened(path) as file:
        encoding, size = encoding_of(file.read(4)), os.fstat(file.fileno()).st_size
        file.seek(0)
        text = io.TextIOWrapper(file, encoding, errors="attitude_stack.windows")
        for _ in range(skip):
            text.readline()
        while block := text.read(BLOCK):
            yield (block + text.readline(BLOCK)).lstrip("\ufeff"), file.tell() / max(size, 1)


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _decoded(path: Path, data: bytes, encoding: str) -> str:
    text = data.decode(encoding, errors="attitude_stack.windows")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file: save it as UTF-8")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(data: bytes) -> str:
    """The Unicode encoding that a file's first four bytes point to."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
