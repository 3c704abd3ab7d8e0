"""From what a reader found to a `Log`: rising times, finite values, and a note of every change."""

from array import array
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_control.settings.attitude import ROUNDING
from attitude_control.settings.units import TIME
from attitude_lab.logs.log import GAP, MOST_BYTES, MOST_SAMPLES, QUANTITIES, Index, Log, Series
from attitude_lab.logs.times import UNIX, leap_seconds, to_utc

INERTIAL = ("EME2000", "J2000", "ICRF", "GCRF", "INERTIAL", "WORLD", "MAP", "ODOM")
TOO_LONG = f"more than the limit of {MOST_SAMPLES:,} samples: split or thin the log"


@dataclass
class RawSeries:
    """A signal as a file has it, in SI. Its arrays may be changed in place."""

    times: Array  # s after `origin`
    values: Array
    source: str
    origin: int | None = None  # Unix seconds, or None if the times are no dates
    time_scale: str = "UTC"
    frame: str = ""


class Rows:
    """Gathers blocks of rows. Unlike joining arrays, that never needs twice the memory."""

    def __init__(self, source: object) -> None:
        self._source, self._numbers, self.count = source, array("d"), 0
        self._shape: tuple[int, ...] = ()

    def add(self, block: Array) -> None:
        """Take the next rows."""
        self._shape, self.count = block.shape[1:], self.count + len(block)
        if self.count > MOST_SAMPLES:
            raise InputError(f"{self._source}: {TOO_LONG}")
        self._numbers.frombytes(np.ascontiguousarray(block, dtype=float).tobytes())

    def whole(self) -> Array:
        """All rows."""
        return np.asarray(self._numbers).reshape(self.count, *self._shape)


def check_size(path: Path, line_length: float = np.inf) -> None:
    """Refuse at once a text file that is past the limits, given the bytes of a usual row."""
    size = path.stat().st_size
    if size > MOST_BYTES:
        raise InputError(f"{path}: larger than the limit of {MOST_BYTES / 1e9:g} GB: split the log")
    if size / line_length > 1.5 * MOST_SAMPLES:
        raise InputError(f"{path}: about {size / line_length:,.0f} rows, {TOO_LONG}")


def assemble(name: str, found: dict[str, RawSeries], notes: list[str]) -> Log:
    """Clean each signal, and put all on one time axis that starts at the first sample."""
    raws = {signal: found[signal] for signal in QUANTITIES if signal in found}
    for signal, raw in list(raws.items()):
        if changes := _clean(raw, signal == "attitude"):
            notes.append(f"{signal}: {'; '.join(changes)}")
        if not len(raw.times):
            del raws[signal]
    if not raws:
        raise InputError("\n".join([f"{name}: holds no samples that can be used", *notes]))
    dated = [raw for raw in raws.values() if raw.origin is not None]
    origin, scale = (dated[0].origin or 0, dated[0].time_scale) if dated else (0, "UTC")
    shifts = {signal: _shift(signal, raw, origin, scale, notes) for signal, raw in raws.items()}
    starts = {signal: float(raw.times[0]) + shifts[signal] for signal, raw in raws.items()}
    undated = [signal for signal, raw in raws.items() if dated and raw.origin is None]
    start = min(value for signal, value in starts.items() if signal not in undated)
    if undated:
        cause = "has no dates, unlike the rest: its time 0 is taken as the first dated sample"
        notes.append(f"{', '.join(undated)} {cause}. Set `time_offset` if that is wrong")
        shifts |= dict.fromkeys(undated, start)
        start = min(start, *(starts[signal] + start for signal in undated))
    moved: dict[int, Array] = {}  # signals of one file share their times
    signals = {}
    for signal, raw in raws.items():
        if id(raw.times) not in moved:
            shift = shifts[signal] - start
            moved[id(raw.times)] = (
                np.maximum((raw.times + shift).round(9), 0) if shift else raw.times
            )
        signals[signal] = Series(moved[id(raw.times)], raw.values, raw.source)
    try:
        epoch = UNIX + timedelta(seconds=origin) + timedelta(seconds=start) if dated else None
    except OverflowError:
        raise InputError(f"{name}: its first time is no date: check the times' unit") from None
    frame = raws["attitude"].frame if "attitude" in raws else ""
    log = Log(name, signals, epoch, scale, frame, notes)
    notes += _remarks(log)
    notes[:] = dict.fromkeys(notes)
    return log


def _shift(signal: str, raw: RawSeries, origin: int, scale: str, notes: list[str]) -> float:
    if raw.origin is None or raw.time_scale == scale:
        return 0.0 if raw.origin is None else raw.origin - origin
    own, common = (to_utc(UNIX + timedelta(seconds=origin), s) for s in (raw.time_scale, scale))
    if own is None or common is None:
        cause = f"its times are in {raw.time_scale}, which is not converted to {scale}"
        notes.append(f"{signal}: {cause}: set `time_offset`")
        return raw.origin - origin
    notes.append(f"{signal}: its times are converted from {raw.time_scale} to {scale}")
    return raw.origin - origin + own - common


def _clean(raw: RawSeries, is_attitude: bool) -> list[str]:
    total, dropped, changes = len(raw.times), [], []

    def keep(good: Index, cause: str) -> None:
        if not good.all():
            dropped.append(f"{len(good) - np.count_nonzero(good):,} {cause}")
            raw.times, raw.values = raw.times[good], raw.values[good]

    keep(np.isfinite(raw.times), "with no readable time")
    keep(np.asarray((np.abs(raw.values) < 1e100).all(axis=1)), "with an empty cell, NaN or text")
    if is_attitude:
        lengths = np.sqrt(np.einsum("ij,ij->i", raw.values, raw.values))
        raw.values /= np.maximum(lengths, 1e-9)[:, None]
        keep(np.abs(lengths - 1) <= ROUNDING, "with a quaternion whose length is not 1")
    if back := np.count_nonzero(raw.times[1:] < raw.times[:-1]):
        order = np.argsort(raw.times, kind="stable")
        raw.times, raw.values = raw.times[order], raw.values[order]
        changes.append(f"sorted by time, which stepped back in {back:,} rows")
    if len(raw.times):
        keep(np.r_[True, np.diff(raw.times) > 1e-9], "with a repeated time")
    if is_attitude and len(raw.times):
        flips = np.einsum("ij,ij->i", raw.values[1:], raw.values[:-1]) < 0
        if flips.any():
            raw.values[1:] *= np.where(np.logical_xor.accumulate(flips), -1.0, 1.0)[:, None]
            changes.append(f"{np.count_nonzero(flips):,} sign flips undone")
    if dropped:
        changes.insert(0, f"of {total:,} rows, dropped {', '.join(dropped)}")
    return changes if total else ["has no samples"]


def _remarks(log: Log) -> list[str]:
    """What is in the log as it should be, but may surprise."""
    remarks: list[str] = []
    gaps: dict[str, list[str]] = {}
    for signal, series in log.signals.items():
        steps = np.diff(series.times)
        if count := np.count_nonzero(steps > GAP * series.interval):
            longest = f"{TIME.show(steps.max())} after t = {series.times[steps.argmax()]:g} s"
            text = (
                f"{count:,} gaps, the longest of {longest}" if count > 1 else f"a gap of {longest}"
            )
            gaps.setdefault(text, []).append(signal)
    remarks += [f"{', '.join(signals)}: {text}" for text, signals in gaps.items()]
    spans = np.array([series.times[[0, -1]] for series in log.signals.values()])
    if spans[:, 0].max() > spans[:, 1].min():
        remarks.append("the signals do not all overlap in time: check their clocks and time zones")
    if log.frame and not log.frame.upper().lstrip("/").startswith(INERTIAL):
        cause = "which is not converted to an inertial frame"
        remarks.append(f"the attitude is relative to {log.frame}, {cause}")
    if log.time_scale != "UTC":
        remarks.append(f"the dates are in the time scale {log.time_scale}, not UTC")
    elif log.epoch:
        end = log.epoch + timedelta(seconds=min(log.duration, 1e9))
        if leap_seconds(log.epoch) != leap_seconds(end):
            remarks.append("the log spans a leap second, which its times do not count")
    return remarks
