"""A three-axis rate gyro."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.kernel import Array, kernel
from attitude_control.math.quaternion import Quat, unrotate
from attitude_control.math.vector import Vec3, load, store, times, vec
from attitude_control.settings import (
    NOT_NEGATIVE,
    POSITIVE,
    REQUIRED,
    PerAxis,
    Settings,
    setting,
)
from attitude_control.units import ANGLE, FREQUENCY, NUMBER, RATE, RATE_WALK
from plant_sim.dynamics import Truth
from plant_sim.sensors.base import Sensor


@kernel
class GyroModel(NamedTuple):
    """reading = (1 + scale error) Mᵀ ω + bias + sinusoid + noise, where the bias walks."""

    mounting: Quat
    scale: Vec3
    noise: Vec3
    walk: Vec3  # standard deviation of the bias's change in one period
    amplitude: Vec3
    frequency: float
    phase: float
    bias: Array

    def measure(self, time: float, truth: Truth, draws: Array) -> Vec3:
        """One sample."""
        bias = load(self.bias, 0)
        store(self.bias, 0, bias + times(self.walk, load(draws, 3)))
        reading = times(self.scale, unrotate(self.mounting, truth.rate)) + bias
        if self.frequency > 0.0:
            reading += self.amplitude * math.sin(self.frequency * time + self.phase)
        return reading + times(self.noise, load(draws, 0))


class Sinusoid(Settings):
    """An error of amplitude × sin(frequency × t + phase)."""

    amplitude: Annotated[PerAxis, RATE] = setting(REQUIRED, "On each axis.")
    frequency: Annotated[float, FREQUENCY, POSITIVE] = setting(REQUIRED, "Angular, or in Hz.")
    phase: Annotated[float, ANGLE] = setting(0.0, "At t = 0.")


class Gyro(Sensor):
    """A rate gyro."""

    key = "gyro"
    draws = 6
    random = ("noise", "bias_walk")

    noise: Annotated[PerAxis, RATE, NOT_NEGATIVE] = setting(0.0, "Standard deviation of a sample.")
    bias: Annotated[PerAxis, RATE] = setting(0.0, "At t = 0.")
    bias_walk: Annotated[PerAxis, RATE_WALK, NOT_NEGATIVE] = setting(
        0.0, "Standard deviation of the bias's change over one second."
    )
    scale_error: Annotated[PerAxis, NUMBER] = setting(
        0.0, "Share by which the reading is too large."
    )
    sinusoid: Sinusoid | None = setting(None, "A periodic error.")

    def build(self, period: float) -> GyroModel:
        """The kernel."""
        wave = self.sinusoid
        return GyroModel(
            self.misalignment.quat(),
            vec(1.0) + vec(self.scale_error),
            vec(self.noise),
            vec(self.bias_walk) * math.sqrt(period),
            vec(wave.amplitude if wave else 0.0),
            wave.frequency if wave else 0.0,
            wave.phase if wave else 0.0,
            np.array(vec(self.bias)),
        )
