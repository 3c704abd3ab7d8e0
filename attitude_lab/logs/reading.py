"""Opens a log of any kind."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from attitude_control.errors import InputError
from attitude_control.settings.text import read_start
from attitude_lab.logs.aem import read_aem
from attitude_lab.logs.cleaning import RawSeries, assemble, check_size
from attitude_lab.logs.csv_reader import open_csv, read_csv
from attitude_lab.logs.headings import recognize
from attitude_lab.logs.log import Log
from attitude_lab.logs.rotations import CONJUGATE
from attitude_lab.logs.source import Source, read_log_file
from attitude_lab.logs.stk import read_stk
from attitude_lab.terminal import progress_bar

LogSource = str | os.PathLike[str] | Log
# Formats that people bring and that have no reader, by their first bytes.
UNSUPPORTED = {
    b"#ROSBAG V": "a ROS 1 bag: convert it with `rosbags-convert`",
    b"\x89HDF": "an HDF5 file: save its arrays as CSV",
    b"MATLAB": "a MATLAB file: save its arrays as CSV",
    b"PK\x03\x04": "a spreadsheet or an archive: save or unpack it as CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"ULog": "a PX4 log: convert it with `ulog2csv`",
    b"DAF/CK": "a SPICE kernel: export it as an AEM or a CSV",
}


def read_log(source: LogSource, namespace: str | None = None) -> Log:
    """Open a rosbag2, a CCSDS AEM, an STK `.a` file, a CSV with plain headings, or a log file.

    `namespace` chooses among several spacecraft in a bag. A `Log` is given back as it is. What was
    dropped or assumed is in the log's `warnings`, and what cannot be read raises `InputError`.

    >>> log = attitude_lab.read_log("flight.yaml")
    >>> log["rate"].times, log["rate"].values
    """
    if isinstance(source, Log):
        return source
    path = Path(source).expanduser()
    notes: list[str] = []
    if kind_of(path) == "log file":
        found = read_sources(*read_log_file(path), notes)
    else:
        found = read_file(path, None, notes, namespace)
    return assemble(name_of(path), found, notes)


def name_of(path: Path) -> str:
    """A file's name without its suffix; for a run's bag, the name of the run's folder."""
    path = path.resolve()
    return path.parent.name if path.name == "bag" else path.stem if path.is_file() else path.name


def kind_of(path: Path) -> str:
    """`bag`, `aem`, `aem xml`, `stk`, `log file` or `csv`, by the content where that tells."""
    if not os.path.exists(path):
        raise InputError(f"{path}: no such file or bag: check the path")
    if path.is_dir() or re.search(r"\.(mcap|db3)(\.zstd)?$|^metadata\.yaml$", path.name):
        return "bag"
    check_size(path)
    try:
        with path.open("rb") as file:
            start = file.read(16)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    for magic, text in UNSUPPORTED.items():
        if start.startswith(magic):
            raise InputError(f"{path}: this is {text}")
    text = read_start(path, 16_000).lstrip()
    if message := re.search(r"CCSDS_([A-Z]{3})_VERS|<(?:\w+:)?(aem)\b", text):
        if message[1] not in ("AEM", None) and "CCSDS_AEM_VERS" not in text:
            raise InputError(f"{path}: this is a CCSDS {message[1]}: only an AEM can be read")
        return "aem xml" if text.startswith("<") else "aem"
    if text.lower().startswith("stk.v.") or re.search(r"(?im)^\s*BEGIN\s+Attitude", text):
        return "stk"
    is_yaml = path.suffix.lower() in (".yaml", ".yml", ".json") or re.search(r"(?m)^log:", text)
    return "log file" if is_yaml else "csv"


def read_file(
    path: Path, sources: Mapping[str, Source] | None, notes: list[str], namespace: str | None = None
) -> dict[str, RawSeries]:
    """The signals of one file: these, or else all that can be recognized."""
    kind = kind_of(path)
    with progress_bar(f"reading {path.name}", 1.0) as progress:
        if kind == "bag":
            from attitude_lab.logs.rosbag.signals import read_bag  # rosbags is slow to import

            return read_bag(path, sources, namespace, notes, progress)[0]
        if kind == "csv":
            file = open_csv(path)
            return read_csv(file, sources or csv_sources(path, notes), notes, progress)
        if kind == "log file":
            raise InputError(f"{path}: a log file cannot be part of another: name its files")
        if kind == "stk":
            found = read_stk(path, notes, progress)
        else:
            found = read_aem(path, kind == "aem xml", notes, progress)
    for signal, source in (sources or {}).items():
        if signal not in found:
            raise InputError(f"{path}: has no `{signal}`, only {', '.join(found)}")
        if given := source.model_fields_set - {"file", "scale", "inverse", "time_offset"}:
            raise InputError(f"{path}: states its own layout: leave out `{min(given)}`")
    return {signal: found[signal] for signal in sources or found}


def csv_sources(path: Path, notes: list[str]) -> dict[str, Source]:
    """The signals that a CSV's headings name. A file with none is refused."""
    file = open_csv(path)
    try:
        sources, remarks = recognize(file)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if not (sources and file.titles):
        held = f"the headings {', '.join(file.titles):.200}" if file.titles else "no headings"
        hint = (
            "use headings such as qw, qx, qy, qz and wx, wy, wz, or name the columns in a log file"
        )
        raise InputError(f"{path}: has {held}, in which no signal is recognized: {hint}")
    notes += remarks
    return sources


def read_sources(
    sources: Mapping[str, Source], places: Mapping[str, str], notes: list[str]
) -> dict[str, RawSeries]:
    """The signals of a log file. Each file is read once."""
    found: dict[str, RawSeries] = {}
    for file in dict.fromkeys(source.file for source in sources.values()):
        own = {signal: source for signal, source in sources.items() if source.file == file}
        try:
            found |= read_file(Path(file), own, notes)
            for signal, source in own.items():
                _adjust(found[signal], source)
        except InputError as error:
            place = ", ".join(places[signal] for signal in own if signal in places)
            raise InputError(f"{place}: {error}" if place else str(error)) from None
    return found


def _adjust(raw: RawSeries, source: Source) -> None:
    if np.size(source.scale) not in (1, width := raw.values.shape[1]):
        raise InputError(f"scale: expected one number or {width}, not {np.size(source.scale)}")
    if source.scale != 1.0 or source.inverse:
        raw.values *= np.multiply(source.scale, CONJUGATE if source.inverse else 1.0)
    if source.time_offset:
        raw.times = raw.times + source.time_offset
