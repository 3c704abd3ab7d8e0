"""Writes a log as CSV files, or its attitude as a CCSDS AEM or an STK file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np
from pydantic_core import to_json

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_lab.logs.log import Log
from attitude_lab.logs.times import MONTHS, to_utc

BLOCK = 50_000  # rows
FILLED_GAP = 10.0  # usual intervals across which a signal is still interpolated
# The inertial frames as CCSDS and STK name them.
FRAMES = {"EME2000": "J2000", "ICRF": "ICRF"}


def blocks_of(count: int) -> Iterator[slice]:
    """Slices that cover this many rows."""
    return (slice(start, start + BLOCK) for start in range(0, count, BLOCK))


def _lines(rows: Array) -> list[str]:
    """Each row with the shortest digits that read back exactly, far quicker than by `repr`."""
    return re.sub("NaN|null", "nan", to_json(rows.tolist()).decode()[2:-2]).split("],[")


def check_table(path: Path | None, log: Log) -> None:
    """Refuse a path that holds anything but an earlier table of ours, or a file of this log."""
    if path is None:
        return
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            is_ours = file.read(2) == b"t,"
        if not is_ours or any(s.source.startswith(f"{path.name}:") for s in log.signals.values()):
            raise InputError(f"{path}: exists, and is kept: choose another name")
    path.parent.mkdir(parents=True, exist_ok=True)


def write_table(path: Path, columns: Sequence[str], blocks: Iterable[Array]) -> None:
    """Write a CSV of numbers."""
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(columns) + "\n")
        for rows in blocks:
            file.write("\n".join(_lines(rows)) + "\n")


def write_telemetry(log: Log, path: Path) -> None:
    """All signals on the times of the attitude, or else of the next signal that the log has.

    The others are interpolated linearly. They are NaN in long gaps and beyond their ends.
    """
    base = next(iter(log.signals.values()))

    def rows(part: slice) -> Array:
        times, parts = base.times[part], []
        for series in log.signals.values():
            if series.times is base.times:
                parts.append(series.values[part])
                continue
            nearest = times.clip(series.times[0], series.times[-1])
            known = series.covers(nearest, FILLED_GAP)
            known &= np.abs(times - nearest) <= max(series.interval, base.interval)
            parts.append(np.where(known[:, None], series.at(times), np.nan))
        return np.column_stack([times, *parts])

    columns = [column for signal in log.signals for column in log.channel(signal).columns]
    write_table(path, ["t", *columns], map(rows, blocks_of(len(base))))


def export_tables(log: Log, out: Path) -> list[Path]:
    """`telemetry.csv`, and a file for each signal whose own times are others."""
    paths, base = [out / "telemetry.csv"], next(iter(log.signals.values()))
    write_telemetry(log, paths[0])
    for signal, series in log.signals.items():
        if not np.array_equal(series.times, base.times):
            paths.append(out / f"{signal}.csv")
            parts = (series[part] for part in blocks_of(len(series)))
            rows = (np.column_stack([part.times, part.values]) for part in parts)
            write_table(paths[-1], ["t", *log.channel(signal).columns], rows)
    return paths


def export_ephemeris(log: Log, form: str, path: Path, epoch: datetime) -> list[str]:
    """Write the attitude as `aem` or `stk`, with this date for t = 0. Gives the warnings."""
    frame, notes = log.frame.upper(), []
    frame = next((ccsds for ccsds, stk in FRAMES.items() if frame == stk), frame)
    if frame in ("", "WORLD", "MAP", "ODOM", "INERTIAL"):
        named = f"is {log.frame}" if frame else "has no name"
        frame, notes = "EME2000", [f"the log's reference frame {named}, and is written as EME2000"]
    if form == "stk" and frame not in FRAMES:
        notes.append(f"STK may know the frame {log.frame} by another name: check CoordinateAxes")
    name = re.sub(r"[^\w.-]+", "_", log.name, flags=re.ASCII)
    if form == "aem":
        head, tail = _aem_head(log, name, frame, epoch), "DATA_STOP"
    else:
        head, tail = _stk_head(log, FRAMES.get(frame, log.frame), epoch), "\nEND Attitude"
    attitude = log["attitude"]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("x", encoding="ascii", errors="replace")
    except FileExistsError:
        raise InputError(f"{path}: exists, and is kept: choose another name") from None
    with file:
        file.write(head)
        for part in (attitude[rows] for rows in blocks_of(len(attitude))):
            times = _dates(epoch, part.times) if form == "aem" else part.times.tolist()
            rows = zip(times, part.values.tolist(), strict=True)
            file.writelines(
                f"{time} {x:.15f} {y:.15f} {z:.15f} {w:.15f}\n" for time, (w, x, y, z) in rows
            )
        file.write(tail + "\n")
    return notes


def _dates(epoch: datetime, times: Array) -> list[str]:
    moments = np.datetime64(epoch, "us") + (times * 1e6).round().astype("timedelta64[us]")
    return list(np.datetime_as_string(moments).tolist())


def _aem_head(log: Log, name: str, frame: str, epoch: datetime) -> str:
    start, stop = _dates(epoch, log["attitude"].times[[0, -1]])
    return f"""CCSDS_AEM_VERS = 2.0
CREATION_DATE = {datetime.now(timezone.utc):%Y-%m-%dT%H:%M:%S}
ORIGINATOR = attitude_stack

META_START
OBJECT_NAME = {name}
OBJECT_ID = UNKNOWN
REF_FRAME_A = {frame}
REF_FRAME_B = SC_BODY_1
TIME_SYSTEM = {log.time_scale}
START_TIME = {start}
STOP_TIME = {stop}
ATTITUDE_TYPE = QUATERNION
META_STOP

DATA_START
"""


def _stk_head(log: Log, frame: str, epoch: datetime) -> str:
    if (shift := to_utc(epoch, log.time_scale)) is None:
        cause = f"STK's epoch is in UTC, to which {log.time_scale} is not converted"
        raise InputError(f"{log.name}: {cause}: export an AEM, or give --epoch")
    utc = epoch + timedelta(seconds=shift)
    return f"""stk.v.11.0

BEGIN Attitude

NumberOfAttitudePoints {len(log["attitude"])}
ScenarioEpoch {utc.day} {MONTHS[utc.month - 1].title()} {utc:%Y %H:%M:%S.%f}
InterpolationOrder 1
CentralBody Earth
CoordinateAxes {frame}

AttitudeTimeQuaternions
"""
