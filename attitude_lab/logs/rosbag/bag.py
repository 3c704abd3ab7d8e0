"""Any rosbag2 bag, as decoded messages. It needs neither ROS nor the bag's metadata.yaml."""

import re
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml
import zstandard
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, TypesysError, get_types_from_msg, get_typestore

from attitude_control.errors import InputError
from attitude_control.ros.messages import Message
from attitude_lab.logs.rosbag.storage import DamageError, Entry, Progress, Stream, entries
from attitude_lab.resources import config_dir

FILE_NAME = re.compile(r".*\.(mcap|db3)(\.zstd)?")
MOST_BYTES = 100_000_000_000  # of a whole bag
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"  # no serialized message begins like this


class Bag:
    """A bag's folder, the folder of a run, or one storage file."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise InputError(f"{path}: no such bag: check the path")
        lone = path.is_file() and not (path.parent / "metadata.yaml").exists()
        folder = path if path.is_dir() else path.parent
        if not lone and not _storage_files(folder):
            folder /= "bag"
        self.path = path if lone else folder
        self._files = [path] if lone else _storage_files(folder)
        if not self._files or not FILE_NAME.fullmatch(self._files[0].name):
            raise InputError(f"{path}: not a bag: give the folder with its .mcap or .db3 files")
        self.custom_data = {} if lone else _custom_data(folder / "metadata.yaml")
        self.damaged: set[str] = set()  # names of the files that could not be read to their end
        if sum(file.stat().st_size for file in self._files) > MOST_BYTES:
            cause = f"larger than the limit of {MOST_BYTES / 1e9:g} GB"
            raise InputError(f"{path}: {cause}: split it, or keep only the sensors' topics")

    @cached_property
    def first(self) -> dict[str, tuple[Stream, bytes]]:
        """The first message of each topic."""
        found: dict[str, tuple[Stream, bytes]] = {}
        for stream, data, _ in self.entries():
            found.setdefault(stream.topic, (stream, data))
        return found

    def first_message(self, topic: str) -> Message:
        """The first message of a topic that the bag holds."""
        stream, data = self.first[topic]
        try:
            return _decoder(stream)(data)
        except SerdeError:
            raise InputError(f"{self.path}: {topic} does not hold a {stream.type}") from None

    def messages(self, names: Mapping[str, str]) -> Iterator[tuple[str, Message]]:
        """The messages of the topics that are the keys of `names`, each with its name there."""
        for stream, data, _ in self.entries():
            if stream.topic in names:
                try:
                    yield names[stream.topic], _decoder(stream)(data)
                except SerdeError:
                    self.damaged.add(stream.topic)

    def entries(self, progress: Progress = lambda _: None) -> Iterator[Entry]:
        """Every serialized message. `ros2 bag record` can compress whole files, or each message."""
        for i, file in enumerate(self._files):

            def within(share: float, done: int = i) -> None:
                progress((done + share) / len(self._files))

            try:
                for entry in (_zstd_entries if file.suffix == ".zstd" else entries)(file, within):
                    if entry[1].startswith(ZSTD_MAGIC):
                        yield entry[0], zstandard.decompress(entry[1]), entry[2]
                    else:
                        yield entry
            except (DamageError, zstandard.ZstdError):
                self.damaged.add(file.name)


def _storage_files(folder: Path) -> list[Path]:
    """In the order of their numbers, in which a split bag's 10 follows its 9."""
    found = (path for path in folder.glob("*") if FILE_NAME.fullmatch(path.name) and path.is_file())
    return sorted(found, key=lambda path: [int(n) for n in re.findall(r"\d+", path.name)])


def _zstd_entries(file: Path, progress: Progress) -> Iterator[Entry]:
    with TemporaryDirectory() as scratch:
        plain = Path(scratch, file.stem)
        with zstandard.open(file) as source, plain.open("wb") as target:
            shutil.copyfileobj(source, target)
        yield from entries(plain, progress)


def _custom_data(metadata: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError, KeyError, yaml.YAMLError):
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        document = yaml.load(metadata.read_text(encoding="utf-8"), Loader=loader)
        return dict(document["rosbag2_bagfile_information"]["custom_data"])
    return {}


def _decoder(stream: Stream) -> Callable[[bytes], Message]:
    return lambda data: type_store(stream).deserialize_cdr(data, stream.type)


@cache
def type_store(stream: Stream) -> Any:
    """The bag's own definition of a type; without one, the standard's or the stack's."""
    try:
        store = get_typestore(Stores.EMPTY) if stream.definition else _known_types()
        if stream.definition:
            store.register(get_types_from_msg(stream.definition, stream.type))
        store.get_msgdef(stream.type)
    except (TypesysError, KeyError):
        cause = f"the bag does not define its type, {stream.type}"
        raise InputError(f"{stream.topic}: {cause}: record with ROS 2 Iron or later") from None
    return store


@cache
def _known_types() -> Any:
    store = get_typestore(Stores.LATEST)
    for path in (config_dir().parent / "msg").glob("*.msg"):
        text = path.read_text(encoding="utf-8")
        store.register(get_types_from_msg(text, f"attitude_stack/msg/{path.stem}"))
    return store
