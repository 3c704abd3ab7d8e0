"""A pure delay of sampled values."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.kernel import Array, State, kernel

MOST_PERIODS = 100_000
COUNT = 0  # the one place in `samples`


@kernel
class DelayLine(NamedTuple):
    """A ring of past samples, one column a value. Part of a period blends two samples."""

    periods: int
    fraction: float
    ring: State
    samples: State  # the number so far

    def delay(self, column: int, values: Array, due: Array) -> None:
        """Put in values of this sample, from a column on, and take out those that are due."""
        now, size = int(self.samples[COUNT]), len(self.ring)
        newest = self.ring[now % size]
        newer = self.ring[max(now - self.periods, 0) % size]
        older = self.ring[max(now - self.periods - 1, 0) % size]
        for i in range(len(values)):
            j = column + i
            newest[j] = values[i]
            due[i] = newer[j] + (older[j] - newer[j]) * self.fraction

    def advance(self) -> None:
        """Go on to the next sample."""
        self.samples[COUNT] += 1.0


def delay_line(delay: float, period: float, width: int, primed: bool) -> DelayLine:
    """An empty line. If primed, its first sample has stood since before the start; else zero."""
    periods = round(delay / period, 9)
    if periods > MOST_PERIODS:
        raise SettingError("", f"longer than {MOST_PERIODS:,} periods: check the unit")
    whole = math.floor(periods)
    samples = np.array([0.0 if primed else 1.0])
    return DelayLine(whole, periods - whole, np.zeros((whole + 2, width)), samples)
