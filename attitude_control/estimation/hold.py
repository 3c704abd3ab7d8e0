"""No filter: each sensor's last sample stands until its next."""

from typing import NamedTuple

import numpy as np

from attitude_control.estimation.base import Estimator, is_sample
from attitude_control.kernel import Array, kernel
from attitude_control.math.quaternion import load_quat, store_quat
from attitude_control.math.vector import Vec3, load, store
from attitude_control.signals import Readings
from attitude_control.vehicle import Vehicle


@kernel
def held(memory: Array, start: int, reading: Vec3) -> Vec3:
    """The reading if there is one, and else the last that there was."""
    if is_sample(reading):
        store(memory, start, reading)
    return load(memory, start)


@kernel
class LastSamples(NamedTuple):
    """Before its first sample, a sensor reads the identity or zero."""

    memory: Array

    def step(self, time: float, samples: Readings) -> Readings:
        """The last samples."""
        if is_sample(samples.attitude.v):
            store_quat(self.memory, 0, samples.attitude)
        return Readings(
            load_quat(self.memory, 0),
            held(self.memory, 4, samples.rate),
            held(self.memory, 7, samples.magnetic_field),
            held(self.memory, 10, samples.sun),
        )


class HoldSamples(Estimator):
    """Hold each sensor's last sample. This flies wherever a sensor is slow or lost."""

    type: str = "hold"

    def build(self, vehicle: Vehicle) -> LastSamples:
        """The kernel."""
        return LastSamples(np.eye(1, 13)[0])
