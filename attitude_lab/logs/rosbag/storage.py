"""The serialized messages in a bag's MCAP and SQLite files, up to the point of any damage.

The MCAP library gives up a whole chunk that is cut short, and `ros2 bag record` puts most of a
megabyte in each, so the records are walked here. The layout is that of https://mcap.dev/spec.
"""

import io
import sqlite3
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import IO, NamedTuple

import lz4.frame  # type: ignore[import-untyped]
import zstandard
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Schema
from mcap.writer import MCAP0_MAGIC

LARGEST_RECORD = 1 << 30  # bytes; a greater length is taken for damage
_MESSAGE, _CHUNK = int(Opcode.MESSAGE), int(Opcode.CHUNK)  # plain numbers compare faster
_MESSAGE_HEAD = struct.Struct("<H4xQ8x")  # channel, sequence, times of recording and publishing
_FAULTS = (McapError, sqlite3.Error, zstandard.ZstdError, struct.error, RuntimeError, ValueError)


class Stream(NamedTuple):
    """A recorded topic. Its definition is empty where the file has none in .msg form."""

    topic: str
    type: str
    definition: str


Entry = tuple[Stream, bytes, int]  # a message, and when it was recorded, in nanoseconds
Progress = Callable[[float], None]  # hears the share that has been read


class DamageError(Exception):
    """A file can be read no further."""


def entries(path: Path, progress: Progress) -> Iterator[Entry]:
    """Each message of a file, in the order of writing. Raises `DamageError` after the last."""
    try:
        yield from (_sqlite if path.suffix == ".db3" else _mcap)(path, progress)
    except (*_FAULTS, KeyError) as error:
        raise DamageError from error


def _mcap(path: Path, progress: Progress) -> Iterator[Entry]:
    schemas: dict[int, Schema] = {}
    streams: dict[int, Stream] = {}
    with path.open("rb") as file:
        if file.read(len(MCAP0_MAGIC)) != MCAP0_MAGIC:
            raise DamageError
        for opcode, body in _records(file):
            if opcode == _MESSAGE:
                channel_id, received = _MESSAGE_HEAD.unpack_from(body)
                if stream := streams.get(channel_id):
                    yield stream, body[_MESSAGE_HEAD.size :], received
            elif opcode == _CHUNK:
                progress(file.tell() / path.stat().st_size)
            elif opcode == Opcode.SCHEMA:
                schema = Schema.read(ReadDataStream(io.BytesIO(body)))
                schemas[schema.id] = schema
            elif opcode == Opcode.CHANNEL:
                channel = Channel.read(ReadDataStream(io.BytesIO(body)))
                if channel.message_encoding == "cdr":
                    schema = schemas[channel.schema_id]
                    text = schema.data.decode() if schema.encoding == "ros2msg" else ""
                    streams[channel.id] = Stream(channel.topic, schema.name, text)
            elif opcode == Opcode.DATA_END:
                return
    raise DamageError


def _records(file: IO[bytes], in_chunk: bool = False) -> Iterator[tuple[int, bytes]]:
    while head := file.read(9):
        opcode, length = struct.unpack("<BQ", head)
        if length > LARGEST_RECORD:
            raise DamageError
        body = file.read(length)
        if opcode == _CHUNK and not in_chunk:
            yield from _records(io.BytesIO(_unpacked(body, len(body) == length)), in_chunk=True)
        if len(body) < length:
            raise DamageError
        yield opcode, body


def _unpacked(chunk: bytes, whole: bool) -> bytes:
    checksum, name_length = struct.unpack_from("<II", chunk, 24)
    compression, data = chunk[32 : 32 + name_length], chunk[40 + name_length :]
    if compression == b"zstd":
        data = zstandard.ZstdDecompressor().decompressobj().decompress(data)
    elif compression == b"lz4":
        data = lz4.frame.LZ4FrameDecompressor().decompress(data)
    if whole and checksum and checksum != zlib.crc32(data):
        raise DamageError
    return data


def _sqlite(path: Path, progress: Progress) -> Iterator[Entry]:
    # `immutable` reads from a read-only folder too, but would pass over a killed recorder's log.
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?{mode}", uri=True)) as database:
        database.execute("PRAGMA writable_schema = ON")  # else a shortened file is refused whole
        definitions = {}
        if database.execute("PRAGMA table_info(message_definitions)").fetchall():  # since Iron
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(database.execute(f"{query} WHERE encoding = 'ros2msg'"))
        streams = {
            key: Stream(topic, kind, definitions.get(kind, ""))
            for key, topic, kind in database.execute("SELECT id, name, type FROM topics")
        }
        size, done = path.stat().st_size, 0
        query = "SELECT id, topic_id, data, timestamp FROM messages ORDER BY id"
        for number, key, data, received in database.execute(query):
            yield streams[key], data, received
            done += len(data)
            if number % 10_000 == 0:
                progress(done / size)
