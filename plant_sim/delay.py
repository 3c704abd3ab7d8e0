"""A pure delay of sampled values."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.kernel import Array, kernel
from attitude_control.math.vector import Vec3

MOST_PERIODS = 100_000


@kernel
class DelayLine(NamedTuple):
    """A ring of past samples, one column a value. Part of a period blends two samples."""

    periods: int
    fraction: float
    primed: bool  # whether the first sample has stood since before the start; else zero has
    ring: Array
    samples: Array  # the number so far

    def delayed(self, column: int, value: float) -> float:
        """Put in a value of this sample, and take out the one that is due."""
        ring, now, size = self.ring, int(self.samples[0]), len(self.ring)
        for row in range(size if self.primed and now == 0 else 1):
            ring[(now + row) % size, column] = value
        newer = ring[(now + size - self.periods) % size, column]
        older = ring[(now + size - self.periods - 1) % size, column]
        return float(newer + (older - newer) * self.fraction)

    def delayed_vector(self, column: int, value: Vec3) -> Vec3:
        """The same for three neighbouring columns."""
        return Vec3(
            self.delayed(column, value.x),
            self.delayed(column + 1, value.y),
            self.delayed(column + 2, value.z),
        )

    def advance(self) -> None:
        """Go on to the next sample."""
        self.samples[0] += 1.0


def delay_line(delay: float, period: float, width: int, primed: bool) -> DelayLine:
    """An empty line."""
    periods = round(delay / period, 9)
    if periods > MOST_PERIODS:
        raise SettingError("", f"longer than {MOST_PERIODS:,} periods: check the unit")
    whole = math.floor(periods)
    return DelayLine(whole, periods - whole, primed, np.zeros((whole + 2, width)), np.zeros(1))
