"""The first step of `attitude import`: which signals some files may hold."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from attitude_control.errors import InputError
from attitude_control.settings.csv_file import CsvFile
from attitude_lab.logs.csv_reader import open_csv
from attitude_lab.logs.headings import parse_headings, recognize, time_columns
from attitude_lab.logs.reading import kind_of, read_file
from attitude_lab.logs.source import QUATERNION, Source
from attitude_lab.terminal import progress_bar

SUFFIXES = (".csv", ".tsv", ".txt", ".aem", ".xml", ".a")  # of the files in a folder
MOST_TRIPLES = 8


def expanded(paths: Sequence[Path]) -> list[Path]:
    """The paths, with each folder that is no bag replaced by the files in it."""
    found = []
    for path in paths:
        is_bag = any(path.glob("*.mcap*")) or any(path.glob("*.db3*")) or (path / "bag").is_dir()
        inside = (
            [] if is_bag else [p for p in sorted(path.glob("*")) if p.suffix.lower() in SUFFIXES]
        )
        found += inside or [path]
    return found


def discover(paths: Sequence[Path], notes: list[str]) -> tuple[dict[str, Source], list[Source]]:
    """The source of each signal, and triples of unnamed columns that might be a gyro."""
    sources: dict[str, Source] = {}
    triples: list[Source] = []
    for path in expanded(paths):
        if (kind := kind_of(path)) == "csv":
            try:
                found = _in_csv(open_csv(path), notes, triples)
            except ValueError as error:
                raise InputError(f"{path}: {error}") from None
        elif kind == "bag":
            from attitude_lab.logs.rosbag.signals import read_bag  # rosbags is slow to import

            with progress_bar(f"reading {path.name}", 1.0) as progress:
                topics = read_bag(path, None, None, notes, progress)[1]
            found = {name: Source(file=str(path), topic=topic) for name, topic in topics.items()}
        else:
            found = {signal: Source(file=str(path)) for signal in read_file(path, None, [])}
        for signal, source in found.items():
            if sources.setdefault(signal, source) is not source:
                first = Path(sources[signal].file).name
                notes.append(f"{path.name}: its `{signal}` is not used, since {first} has one too")
    if not sources:
        hint = "name the columns in a log file, or head them like qw, qx, qy, qz and wx, wy, wz"
        raise InputError("\n".join([*notes, f"no signal is recognized in these files: {hint}"]))
    return sources, triples[:MOST_TRIPLES]


def _in_csv(file: CsvFile, notes: list[str], triples: list[Source]) -> dict[str, Source]:
    found, remarks = recognize(file)
    headings = parse_headings(file)
    times = time_columns(file, headings)
    taken = {*times, *(column for source in found.values() for column in source.ordered())}
    free = [i for i, heading in enumerate(headings) if heading.column not in taken]
    if "attitude" not in found and (parts := _unit_quaternion(file, free)):
        columns = {name: headings[i].column for name, i in zip(QUATERNION, parts, strict=True)}
        found["attitude"] = Source(file=str(file.path), time=times, columns=columns)
        free = [i for i in free if i not in parts]
    else:
        notes += [remark for remark in remarks if "scalar" not in remark]
    for start in range(0, len(free) - 2, 1 if len(free) % 3 else 3):
        triple = tuple(headings[i].column for i in free[start : start + 3])
        triples.append(Source(file=str(file.path), time=times, columns=triple))
    return found


def _unit_quaternion(file: CsvFile, free: list[int]) -> list[int]:
    """The four neighbouring columns that come nearest to a length of 1, if any do."""
    misses = {}
    for start in (i for i in free if i + 3 in free):
        rows = []
        for _, cells in file.rows:
            with suppress(ValueError, IndexError):
                rows.append([float(file.decimal(cells[start + k])) for k in range(4)])
        if rows:
            misses[start] = np.nanmedian(np.abs(np.linalg.norm(rows, axis=1) - 1))
    best = min(misses, key=misses.__getitem__, default=None)
    return list(range(best, best + 4)) if best is not None and misses[best] < 0.002 else []
