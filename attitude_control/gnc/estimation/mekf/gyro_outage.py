"""While the gyro is silent, the filter estimates the body's rate from the other sensors.

It does so with the states that it has. The gyro is taken to read zero, so that its "bias" is minus
the rate, and walks as fast as the body may accelerate. The true bias waits aside for its return.
"""

from typing import NamedTuple

import numpy as np

from attitude_control.gnc.estimation.mekf.state import MekfState
from attitude_control.kernel import State, kernel
from attitude_control.math.matrix import EYE, Mat3, load_matrix, store_matrix
from attitude_control.math.vector import Vec3, load, store

IS_ON, BEGAN, BIAS, COVARIANCE, SIZE = 0, 1, 2, 5, 14  # in `memory`


@kernel
class GyroOutage(NamedTuple):
    """Keeps the gyro's bias and its covariance through an outage."""

    memory: State

    def is_on(self) -> bool:
        """Whether the state's bias stands for the rate."""
        return bool(self.memory[IS_ON] > 0.0)

    def begin(self, state: MekfState, time: float, reading: Vec3, variance: float) -> MekfState:
        """The state with the rate of the gyro's last reading, which is off by this variance."""
        self.memory[IS_ON], self.memory[BEGAN] = 1.0, time
        store(self.memory, BIAS, state.bias)
        store_matrix(self.memory, COVARIANCE, state.bb)
        return state.with_bias(state.bias - reading, state.bb + EYE * variance)

    def end(self, state: MekfState, time: float, walk: Mat3) -> MekfState:
        """The state with the gyro's bias again, which has walked meanwhile."""
        self.memory[IS_ON] = 0.0
        bb = load_matrix(self.memory, COVARIANCE) + walk * (time - self.memory[BEGAN])
        return state.with_bias(load(self.memory, BIAS), bb)

    def gyro_bias(self, state: MekfState) -> Vec3:
        """The estimate of the gyro's own bias."""
        return load(self.memory, BIAS) if self.is_on() else state.bias


def gyro_outage() -> GyroOutage:
    """With none under way."""
    return GyroOutage(np.zeros(SIZE))
