"""The steps of a small Kalman filter, for laws that estimate something for themselves."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Scratch, State, kernel, out_of_line
from attitude_control.math.arrays import add_outer, inner, multiply

NOISE_SAMPLES = 200.0  # over which a sensor's noise is averaged
LAST, LAST_STEP, VARIANCE, SAMPLES, NOISE_SIZE = range(5)  # in the memory of `measure_noise`


@kernel
class KalmanFilter(NamedTuple):
    """A state x with its covariance P. The caller writes a row vector c to `row` for each step."""

    state: State  # x
    covariance: State  # P
    row: Scratch  # c
    spread: Scratch  # P c

    def clear_row(self) -> None:
        """Set c to zero."""
        for i in range(len(self.row)):
            self.row[i] = 0.0

    @out_of_line
    def variance_of_row(self) -> float:
        """cᵀ P c."""
        multiply(self.covariance, self.row, self.spread)
        return inner(self.row, self.spread)

    @out_of_line
    def advance(self, index: int, change: float, variance: float) -> None:
        """Add to one state a change whose gradient is c, and process noise of this variance."""
        own = self.variance_of_row()
        for i in range(len(self.row)):
            self.covariance[index, i] += self.spread[i]
            self.covariance[i, index] += self.spread[i]
        self.covariance[index, index] += own + variance
        self.state[index] += change

    @out_of_line
    def correct(self, innovation: float, variance: float) -> None:
        """Take a measurement whose gradient is c, and whose noise has this variance."""
        total = self.variance_of_row() + variance
        for i in range(len(self.row)):
            self.state[i] += self.spread[i] * (innovation / total)
            self.spread[i] /= math.sqrt(total)  # so that P stays symmetric to the last bit
        add_outer(self.covariance, -1.0, self.spread, self.spread)

    def reset(self, index: int, value: float, variance: float) -> None:
        """Start one state afresh, independent of the others."""
        for i in range(len(self.row)):
            self.covariance[index, i] = self.covariance[i, index] = 0.0
        self.state[index], self.covariance[index, index] = value, variance


def kalman_filter(state: Array, covariance: Array) -> KalmanFilter:
    """From its prior."""
    return KalmanFilter(state, covariance, np.zeros(len(state)), np.zeros(len(state)))


@kernel
def measure_noise(memory: Array, sample: float) -> float:
    """The variance of a signal's noise. White noise has a sixth of that of its second difference.

    One difference counts for at most five standard deviations, so a jump is not taken for noise.
    """
    step = sample - memory[LAST]
    if memory[SAMPLES] > 1.0:
        variance = (step - memory[LAST_STEP]) ** 2 / 6.0
        if memory[SAMPLES] > 10.0 and memory[VARIANCE] > 0.0:
            variance = min(variance, 25.0 * memory[VARIANCE])
        count = min(memory[SAMPLES] - 1.0, NOISE_SAMPLES)
        memory[VARIANCE] += (variance - memory[VARIANCE]) / count
    memory[LAST], memory[LAST_STEP] = sample, step
    memory[SAMPLES] += 1.0
    return float(memory[VARIANCE])
