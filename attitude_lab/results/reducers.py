"""Ways to boil a series down to one number, block by block, in memory that does not grow."""

import math
from dataclasses import dataclass

import numpy as np

from attitude_control.kernel import Array


@dataclass
class Reducer:
    """Takes blocks of times and values. `value` stays None while there is no answer."""

    period: float
    level: float = 0.0
    hold: float = 0.0
    value: float | None = None

    def add(self, times: Array, values: Array) -> None:
        """Take the next block, which is not empty."""
        raise NotImplementedError


class First(Reducer):
    """The first value."""

    def add(self, times: Array, values: Array) -> None:
        if self.value is None:
            self.value = float(values[0])


class Final(Reducer):
    """The last value."""

    def add(self, times: Array, values: Array) -> None:
        self.value = float(values[-1])


class Max(Reducer):
    """The greatest value."""

    def add(self, times: Array, values: Array) -> None:
        self.value = max(float(values.max()), -math.inf if self.value is None else self.value)


class Min(Reducer):
    """The least value."""

    def add(self, times: Array, values: Array) -> None:
        self.value = min(float(values.min()), math.inf if self.value is None else self.value)


class Mean(Reducer):
    """The mean."""

    total, count = 0.0, 0

    def add(self, times: Array, values: Array) -> None:
        self.total += float(values.sum())
        self.count += len(values)
        self.value = self.total / self.count


class Rms(Mean):
    """The root of the mean square."""

    def add(self, times: Array, values: Array) -> None:
        super().add(times, values**2)
        self.value = math.sqrt(self.total / self.count)


class Integral(Mean):
    """The integral over time, with each value held until the next. It is in SI."""

    def add(self, times: Array, values: Array) -> None:
        super().add(times, values)
        self.value = (self.total - float(values[-1])) * self.period


class TimeAbove(Integral):
    """How long the value is above `level` in all."""

    def add(self, times: Array, values: Array) -> None:
        super().add(times, (values > self.level).astype(float))


class TimeBelow(Integral):
    """How long the value is below `level` in all."""

    def add(self, times: Array, values: Array) -> None:
        super().add(times, (values < self.level).astype(float))


class Settle(Reducer):
    """The time from which the value stays below `level` to the end."""

    def add(self, times: Array, values: Array) -> None:
        backward = values[::-1] < self.level
        inside = int(backward.argmin())  # the samples since the last one outside, if there is one
        if not backward[inside]:
            self.value = float(times[-inside]) if inside else None
        elif self.value is None:
            self.value = float(times[0])


class FirstBelow(Reducer):
    """The first time at which the value has been below `level` for `hold`."""

    since = -math.inf  # when the present stretch on the wanted side began

    def wanted(self, values: Array) -> Array:
        """Which values are on the wanted side."""
        return values < self.level  # type: ignore[return-value]

    def add(self, times: Array, values: Array) -> None:
        if self.value is not None:
            return
        inside = self.wanted(values).astype(bool)
        if not inside.any():
            self.since = float(times[-1] + self.period)
            return
        earliest = self.since if self.since > -math.inf else times[0]
        began = np.maximum.accumulate(np.where(inside, earliest, times + self.period))
        self.since = float(began[-1])
        held = np.flatnonzero(inside & (times - began >= self.hold - 1e-3 * self.period))
        if len(held):
            self.value = float(times[held[0]])


class FirstAbove(FirstBelow):
    """The first time at which the value has been above `level` for `hold`."""

    def wanted(self, values: Array) -> Array:
        return values > self.level  # type: ignore[return-value]


VALUES = {"first": First, "final": Final, "max": Max, "min": Min, "mean": Mean, "rms": Rms}
TIMES = {
    "settle": Settle,
    "first_below": FirstBelow,
    "first_above": FirstAbove,
    "time_below": TimeBelow,
    "time_above": TimeAbove,
}
REDUCERS: dict[str, type[Reducer]] = {**VALUES, "integral": Integral, **TIMES}
