"""The neutral form of a log, which every reader makes and every command takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_control.settings import units
from attitude_control.signals import Channel, numbered, per_axis

Index = NDArray[Any]  # of rows: their numbers, or a mask
QUANTITIES = {
    "attitude": units.NUMBER,
    "rate": units.RATE,
    "wheel_speed": units.SPEED,
    "wheel_torque": units.TORQUE,
    "gimbal_angle": units.ANGLE,
    "magnetic_field": units.FIELD,
    "sun": units.NUMBER,
}
VECTORS = ("rate", "magnetic_field", "sun")
GAP = 5.0  # usual intervals without a sample that count as a gap
MOST_SAMPLES = 30_000_000  # of one signal: three and a half days at 100 Hz
MOST_BYTES = 10_000_000_000  # of a text file


@dataclass(frozen=True, eq=False)
class Series:
    """One signal: a row of finite `values` in SI for each of the rising `times`."""

    times: Array
    values: Array
    source: str = ""  # the file, and the columns or the topic

    def __len__(self) -> int:
        return len(self.times)

    @property
    def interval(self) -> float:
        """The usual time from one sample to the next; zero if there is only one."""
        stride = max(len(self) // 100_000, 1)
        steps = self.times[1::stride] - self.times[:-1:stride]
        return float(np.median(steps)) if len(steps) else 0.0

    def __getitem__(self, rows: Any) -> "Series":
        return Series(self.times[rows], self.values[rows], self.source)

    def shifted(self, seconds: float) -> "Series":
        """With this much added to every time."""
        return Series(self.times + seconds, self.values, self.source)

    def at(self, times: Array) -> Array:
        """The values at other times, along straight lines, and held beyond both ends."""
        after = np.searchsorted(self.times, times).clip(0, len(self) - 1)
        start, end = self[np.maximum(after - 1, 0)], self[after]
        share = ((end.times - times) / np.maximum(end.times - start.times, 1e-12)).clip(0, 1)
        return np.asarray(end.values + (start.values - end.values) * share[:, None])

    def covers(self, times: Array, gap: float = GAP) -> Index:
        """Whether each time is within the signal's span and outside its gaps."""
        after = np.searchsorted(self.times, times).clip(0, len(self) - 1)
        later, earlier = self.times[after], self.times[np.maximum(after - 1, 0)]
        inside = (earlier <= times) & (times <= later) & (later - earlier <= gap * self.interval)
        return np.asarray(inside | (later == times))


@dataclass(frozen=True, eq=False)
class Log:
    """What was recorded of one spacecraft or table, as `attitude_lab.read_log` gives it.

    `signals` maps `attitude`, `rate`, `wheel_speed`, `wheel_torque`, `gimbal_angle`,
    `magnetic_field` and `sun`, as far as the log has them, to a `Series`; `log["rate"]` is short
    for that. Times are seconds from the log's first sample. Vectors are in body axes. An attitude
    is a unit quaternion, scalar first, that rotates body vectors into `frame`.
    """

    name: str
    signals: Mapping[str, Series]
    epoch: datetime | None = None  # the date of t = 0, if the log has dates
    time_scale: str = "UTC"  # of that date
    frame: str = ""  # the attitude's reference frame, if the log names it
    warnings: list[str] = field(default_factory=list)  # what was dropped or assumed

    def __contains__(self, signal: str) -> bool:
        return signal in self.signals

    def __getitem__(self, signal: str) -> Series:
        if signal not in self.signals:
            cause = f"has no `{signal}`, only {', '.join(self.signals)}"
            raise InputError(f"{self.name}: {cause}: add it with `attitude import` or a log file")
        return self.signals[signal]

    @property
    def duration(self) -> float:
        """The time of the last sample."""
        return max(float(series.times[-1]) for series in self.signals.values())

    def channel(self, signal: str) -> Channel:
        """A signal's label, quantity and columns, as in the telemetry of a run."""
        quantity, label = QUANTITIES[signal], signal.replace("_", " ").capitalize()
        if signal == "attitude":
            return Channel(signal, quantity, "Attitude quaternion", ("qw", "qx", "qy", "qz"))
        if signal == "rate":
            return Channel(signal, quantity, "Body rate", ("wx", "wy", "wz"))
        if signal in VECTORS:
            return per_axis(signal, quantity, label)
        return numbered(signal, quantity, label, self[signal].values.shape[1])
