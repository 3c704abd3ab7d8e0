"""All the sensors at once, as the in-process loop reads them."""

from typing import Any, NamedTuple, Protocol

from attitude_control.kernel import Link, Scratch, kernel
from attitude_control.signals import Readings
from plant_sim.dynamics import Truth


class SensorModel(Protocol):
    """The kernel of all sensors."""

    def read(self, index: int, time: float, truth: Truth) -> Readings:
        """The samples that take this row of the draws."""


class SensorsLink(Link):
    protocol = SensorModel


@kernel
class Sampler(NamedTuple):
    """A sensor, and its draws for a block of samples. A silent one has a single row of zeros."""

    sensor: Any
    draws: Scratch

    def sample(self, index: int, time: float, truth: Truth) -> Any:
        """One sample."""
        return self.sensor.measure(time, truth, self.draws[min(index, len(self.draws) - 1)])


@kernel
class SensorSuite(NamedTuple):
    """In the order of `Readings`."""

    star_tracker: Sampler
    gyro: Sampler
    magnetometer: Sampler
    sun_sensor: Sampler

    def read(self, index: int, time: float, truth: Truth) -> Readings:
        """The samples."""
        return Readings(
            self.star_tracker.sample(index, time, truth),
            self.gyro.sample(index, time, truth),
            self.magnetometer.sample(index, time, truth),
            self.sun_sensor.sample(index, time, truth),
        )


@kernel
class PerfectSensors(NamedTuple):
    """No error of any kind."""

    def read(self, index: int, time: float, truth: Truth) -> Readings:
        """The truth."""
        return Readings(truth.attitude, truth.rate, truth.magnetic_field, truth.sun)
