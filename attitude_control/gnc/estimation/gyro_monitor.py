"""Tells a gyro that has fallen silent from one that is merely slow."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.estimation.base import is_sample
from attitude_control.kernel import State, kernel
from attitude_control.math.vector import Vec3

HEARD_AT, INTERVAL = range(2)  # in `memory`; the interval is the shortest so far
OVERDUE = 2.5  # intervals: one late or dropped message is no outage


@kernel
class GyroMonitor(NamedTuple):
    """Until the gyro has given two samples, it is expected every period."""

    period: float
    memory: State

    def was_heard(self) -> bool:
        """Whether the gyro has ever given a sample."""
        return math.isfinite(self.memory[HEARD_AT])

    def is_silent(self, time: float, rate: Vec3) -> bool:
        """Note this period's reading, and say whether the gyro's next sample is overdue."""
        memory = self.memory
        age = time - memory[HEARD_AT]
        if is_sample(rate):
            memory[HEARD_AT], memory[INTERVAL] = time, min(memory[INTERVAL], max(age, self.period))
            return False
        return bool(
            age > OVERDUE * (self.period if math.isinf(memory[INTERVAL]) else memory[INTERVAL])
        )


def gyro_monitor(period: float) -> GyroMonitor:
    """One that has not heard the gyro yet."""
    return GyroMonitor(period, np.array([-math.inf, math.inf]))
