"""A three-axis rate gyro."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.kernel import Array, State, kernel
from attitude_control.math.quaternion import Quat, unrotate
from attitude_control.math.vector import Vec3, load, store, times, vec
from attitude_control.settings.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    REQUIRED,
    PerAxis,
    Settings,
    setting,
)
from attitude_control.settings.units import (
    ANGLE,
    ANGLE_WALK,
    FREQUENCY,
    NUMBER,
    RATE,
    RATE_WALK,
    TIME,
)
from plant_sim.dynamics import Truth
from plant_sim.sensors.base import Sensor

NOISE_DRAWS, WALK_DRAWS, DRIFT_DRAWS = 0, 3, 6  # where each error's three draws begin


@kernel
class BiasDrift(NamedTuple):
    """Bias instability, as a first-order Gauss-Markov process that is stationary from the start."""

    deviation: Vec3
    kept: float  # the share that outlasts a period
    memory: State  # the drift; NaN before the first sample

    def step(self, draws: Vec3) -> Vec3:
        """The drift in this period."""
        drift = times(self.deviation, draws)
        if not math.isnan(self.memory[0]):
            drift = load(self.memory, 0) * self.kept + drift * math.sqrt(1.0 - self.kept**2)
        store(self.memory, 0, drift)
        return drift


@kernel
class GyroModel(NamedTuple):
    """reading = (1 + scale error) Mᵀ ω + bias + drift + sinusoid + noise, where the bias walks."""

    mounting: Quat
    scale: Vec3
    noise: Vec3
    walk: Vec3  # standard deviation of the bias's change in one period
    amplitude: Vec3
    frequency: float
    phase: float
    bias: State
    drift: BiasDrift

    def measure(self, time: float, truth: Truth, draws: Array) -> Vec3:
        """One sample."""
        bias = load(self.bias, 0)
        store(self.bias, 0, bias + times(self.walk, load(draws, WALK_DRAWS)))
        reading = times(self.scale, unrotate(self.mounting, truth.rate)) + bias
        if len(draws) > DRIFT_DRAWS:
            reading += self.drift.step(load(draws, DRIFT_DRAWS))
        if self.frequency > 0.0:
            reading += self.amplitude * math.sin(self.frequency * time + self.phase)
        return reading + times(self.noise, load(draws, NOISE_DRAWS))


class Sinusoid(Settings):
    """An error of amplitude × sin(frequency × t + phase)."""

    amplitude: Annotated[PerAxis, RATE] = setting(REQUIRED, "Amplitude on each axis.")
    frequency: Annotated[float, FREQUENCY, POSITIVE] = setting(REQUIRED, "Angular, or in Hz.")
    phase: Annotated[float, ANGLE] = setting(0.0, "Phase at t = 0.")


def is_density(noise: Any) -> bool:
    """Whether a noise is written with a square root in its unit."""
    return any(root in str(noise) for root in ("√", "rt", "root"))


class Gyro(Sensor):
    """A rate gyro."""

    key = "gyro"

    noise: Annotated[PerAxis, RATE, NOT_NEGATIVE] = setting(
        0.0, "Standard deviation of a sample. In a unit such as deg/√h, it is `angle_random_walk`."
    )
    angle_random_walk: Annotated[PerAxis, ANGLE_WALK, NOT_NEGATIVE] = setting(
        0.0, "White noise as a density, such as 0.15 deg/√h. It adds to `noise`."
    )
    bias: Annotated[PerAxis, RATE] = setting(0.0, "The bias at t = 0.")
    bias_walk: Annotated[PerAxis, RATE_WALK, NOT_NEGATIVE] = setting(
        0.0, "Standard deviation of the bias's change over one second."
    )
    bias_instability: Annotated[PerAxis, RATE, NOT_NEGATIVE] = setting(
        0.0, "Standard deviation of a slow, bounded drift of the bias."
    )
    correlation_time: Annotated[float, TIME, POSITIVE] = setting(
        300.0, "Correlation time of that drift. The Allan deviation is flat near twice this time."
    )
    scale_error: Annotated[PerAxis, NUMBER] = setting(
        0.0, "Share by which the reading is too large."
    )
    sinusoid: Sinusoid | None = setting(None, "A periodic error in the measured rate.")

    @model_validator(mode="before")
    @classmethod
    def _noise_may_be_a_density(cls, given: Any) -> Any:
        if not (isinstance(given, dict) and is_density(given.get("noise"))):
            return given
        if given.get("angle_random_walk"):
            raise SettingError("noise", "in this unit it repeats `angle_random_walk`: keep one")
        try:
            ANGLE_WALK.read(given["noise"])
        except ValueError as error:
            raise SettingError("noise", str(error)) from None
        return {**given, "noise": 0.0, "angle_random_walk": given["noise"]}

    def draws(self) -> int:
        """The drift draws only if there is one, so that a seed gives the same noise without it."""
        return DRIFT_DRAWS + 3 * bool(np.any(self.bias_instability))

    def random_errors(self) -> tuple[PerAxis, ...]:
        """The white noise and the two drifts of the bias."""
        return self.noise, self.angle_random_walk, self.bias_walk, self.bias_instability

    def sample_noise(self, period: float) -> Array:
        """The standard deviation of a sample on each axis, for this control period."""
        averaged = vec(self.angle_random_walk) / math.sqrt(self.period or period)
        return np.asarray(np.hypot(self.noise, tuple(averaged)))

    def build(self, period: float) -> GyroModel:
        """The kernel."""
        wave, kept = self.sinusoid, math.exp(-period / self.correlation_time)
        return GyroModel(
            self.misalignment.quat(),
            vec(1.0) + vec(self.scale_error),
            vec(self.sample_noise(period)),
            vec(self.bias_walk) * math.sqrt(period),
            vec(wave.amplitude if wave else 0.0),
            wave.frequency if wave else 0.0,
            wave.phase if wave else 0.0,
            np.array(vec(self.bias)),
            BiasDrift(vec(self.bias_instability), kept, np.full(3, math.nan)),
        )
