"""No filter: each sensor's last sample stands until its next."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.estimation.base import Estimator, is_sample
from attitude_control.gnc.estimation.gyro_monitor import GyroMonitor, gyro_monitor
from attitude_control.kernel import Array, State, kernel
from attitude_control.math.quaternion import (
    IDENTITY,
    Quat,
    conjugate,
    load_quat,
    store_quat,
    to_rotation_vector,
)
from attitude_control.math.vector import Vec3, load, store
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Readings

ATTITUDE, RATE, FIELD, SUN, TRACKER_RATE, TRACKED_AT, SIZE = 0, 4, 7, 10, 13, 16, 17  # in `memory`


@kernel
def held(memory: Array, start: int, reading: Vec3) -> Vec3:
    """The reading if there is one, and else the last that there was."""
    if is_sample(reading):
        store(memory, start, reading)
    return load(memory, start)


@kernel
class LastSamples(NamedTuple):
    """Before its first sample, a sensor reads the identity or zero."""

    gyro: GyroMonitor
    memory: State

    def step(self, time: float, samples: Readings) -> Readings:
        """The last samples, but no stale rate: that would leave the loop without damping."""
        memory = self.memory
        if is_sample(samples.attitude.v):
            self.track(time, samples.attitude)
        if self.gyro.is_silent(time, samples.rate):
            held(memory, RATE, load(memory, TRACKER_RATE))
        return Readings(
            load_quat(memory, ATTITUDE),
            held(memory, RATE, samples.rate),
            held(memory, FIELD, samples.magnetic_field),
            held(memory, SUN, samples.sun),
        )

    def track(self, time: float, attitude: Quat) -> None:
        """Keep a new attitude, and the mean rate since the one before."""
        memory = self.memory
        if time > memory[TRACKED_AT]:
            turn = to_rotation_vector(conjugate(load_quat(memory, ATTITUDE)) @ attitude)
            store(memory, TRACKER_RATE, turn / (time - memory[TRACKED_AT]))
        store_quat(memory, ATTITUDE, attitude)
        memory[TRACKED_AT] = time


class HoldSamples(Estimator):
    """Hold each sensor's last sample. While the gyro is silent, the star tracker gives the rate."""

    type: str = "hold"

    def build(self, vehicle: Vehicle) -> LastSamples:
        """The kernel."""
        memory = np.zeros(SIZE)
        store_quat(memory, ATTITUDE, IDENTITY)
        memory[TRACKER_RATE:] = math.nan
        return LastSamples(gyro_monitor(vehicle.period), memory)
