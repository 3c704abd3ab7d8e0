"""Notices a wheel or a gimbal that does not do as it is told, from its telemetry alone."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, State, kernel
from attitude_control.math.vector import dot
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.actuators.drives import limited_rate, limited_torque, servo
from attitude_control.signals import Observation

# The columns of `FaultDetector.memory`, which has a row for each wheel and then for each gimbal.
TIME, STATE, EXPECTED, PEAK, ASKED, GIVEN, SUSPECTED, MODEL_RATE = range(8)
LOW, HIGH, EARLIER_LOW, EARLIER_HIGH, SPELL = range(8, 13)  # of ASKED, in two spells of time


@kernel
class FaultDetector(NamedTuple):
    """A unit's state is its momentum or its angle, which should change at the rate of its effort.

    What was asked and what was given are low-pass filtered alike, against a noisy encoder. With a
    delay, what is given is what was asked a little earlier, so any recent value will do. A unit
    has failed once it has been too far from them all for `patience`, and it stays failed.
    """

    cluster: Cluster
    period: float
    tolerance: float  # of the unit's limit, or without one of its largest effort so far
    patience: float  # also the filter's time constant
    memory: State
    signals: State  # 1 for each unit that has failed

    def check(self, now: Observation) -> None:
        """Compare the telemetry with what `expect` was last told."""
        wheels = len(self.cluster.wheels)
        for i in range(wheels):
            wheel = self.cluster.wheel(i)
            carried = 0.0 if wheel.speed_driven else dot(wheel.spin_axis, now.rate)
            momentum = wheel.spin_inertia * (now.joints.wheel_speed[i] + carried)
            self.judge(i, now.time, momentum, wheel.max_torque)
        for i in range(len(self.cluster.gimbals)):
            limit = self.cluster.gimbal(i).max_rate
            self.judge(wheels + i, now.time, now.joints.gimbal_angle[i], limit)

    def judge(self, index: int, time: float, state: float, limit: float) -> None:
        """Take one sample of one unit."""
        row = self.memory[index]
        elapsed = time - row[TIME]  # NaN at the first sample
        if elapsed > 0.0:
            share = -math.expm1(-elapsed / self.patience)
            row[ASKED] += (row[EXPECTED] - row[ASKED]) * share
            row[GIVEN] += ((state - row[STATE]) / elapsed - row[GIVEN]) * share
            low, high = self.lately_asked(row, elapsed)
            miss = max(low - row[GIVEN], row[GIVEN] - high)
            allowed = self.tolerance * (limit if limit < math.inf else float(row[PEAK]))
            row[SUSPECTED] = row[SUSPECTED] + elapsed if miss > allowed > 0.0 else 0.0
            if row[SUSPECTED] >= self.patience:
                self.signals[index] = 1.0
        row[TIME], row[STATE] = time, state

    def lately_asked(self, row: Array, elapsed: float) -> tuple[float, float]:
        """The least and the most, over the last half of `patience` at the least."""
        row[SPELL] += elapsed
        if row[SPELL] > 0.5 * self.patience:
            row[EARLIER_LOW], row[EARLIER_HIGH], row[SPELL] = row[LOW], row[HIGH], 0.0
            row[LOW] = row[HIGH] = row[ASKED]
        row[LOW], row[HIGH] = min(row[LOW], row[ASKED]), max(row[HIGH], row[ASKED])
        return min(row[LOW], row[EARLIER_LOW]), max(row[HIGH], row[EARLIER_HIGH])

    def expect(self, now: Observation, efforts: Array) -> None:
        """Note what sound units would make of these efforts, within their limits and lags."""
        wheels, period = len(self.cluster.wheels), self.period
        for i in range(len(efforts)):
            row = self.memory[i]
            if i < wheels:
                speed = now.joints.wheel_speed[i]
                row[EXPECTED] = limited_torque(self.cluster.wheel(i), efforts[i], speed, period)
            else:
                gimbal, angle = self.cluster.gimbal(i - wheels), now.joints.gimbal_angle[i - wheels]
                wanted = limited_rate(gimbal, efforts[i], angle, row[MODEL_RATE], period)
                turn, row[MODEL_RATE] = servo(gimbal.lag, 0.0, row[MODEL_RATE], wanted, period)
                row[EXPECTED] = turn / period
            row[PEAK] = max(row[PEAK], abs(row[EXPECTED]))


def fault_detector(
    cluster: Cluster, period: float, tolerance: float, patience: float
) -> FaultDetector:
    """With every unit sound."""
    memory = np.zeros((len(cluster.wheels) + len(cluster.gimbals), SPELL + 1))
    memory[:, TIME] = math.nan
    return FaultDetector(cluster, period, tolerance, patience, memory, np.zeros(len(memory)))
