"""All the sensors of one spacecraft."""

from collections.abc import Collection
from typing import Any

import numpy as np
from pydantic import field_validator

from attitude_control.math.quaternion import angle
from attitude_control.settings.fields import Settings, section, setting
from plant_sim.faults import Fault
from plant_sim.sensors.base import Sensor
from plant_sim.sensors.gyro import Gyro
from plant_sim.sensors.magnetometer import Magnetometer
from plant_sim.sensors.star_tracker import StarTracker
from plant_sim.sensors.sun_sensor import SunSensor, SunSensorHead, as_heads

EARTH_FIELD = 30e-6  # T, in low orbit: what a misaligned magnetometer is wrong by a share of


class Sensors(Settings):
    """The sensors. Each has its own random stream, so changing one does not affect the others."""

    gyro: Gyro = section(Gyro, "The rate gyro, which publishes `imu/data`.")
    star_tracker: StarTracker = section(
        StarTracker, "The star tracker, which publishes `attitude`."
    )
    magnetometer: Magnetometer | None = setting(
        None, "Publishes `imu/mag`. A spacecraft with torquers always has one."
    )
    sun_sensor: SunSensor | None = setting(None, "Publishes `sun`. Several: a list, or `heads`.")

    @field_validator("sun_sensor", mode="before")
    @classmethod
    def _may_be_several(cls, given: Any) -> Any:
        return as_heads(given) if isinstance(given, list | tuple) else given

    def all(self) -> tuple[StarTracker, Gyro, Magnetometer, SunSensor]:
        """In the order of `Readings`, with a perfect one for each that is left out."""
        magnetometer, sun = self.magnetometer or PERFECT[2], self.sun_sensor or PERFECT[3]
        return self.star_tracker, self.gyro, magnetometer, sun

    def instruments(self, period: float, faults: Collection[Fault]) -> list[Any]:
        """Their kernels. All have a feed or none has, so that only two kinds are ever compiled."""
        fed = any(sensor.needs_feed(period, faults) for sensor in self.all())
        return [sensor.instrument(period, faults, fed) for sensor in self.all()]

    def data_sheet(self, period: float) -> dict[str, Any]:
        """The sizes of the errors, not their values, under the names that a filter gives them."""
        tracker, gyro, magnetometer, sun = self.all()
        named = [key for key, each in self if each and key in self.model_fields_set - {"gyro"}]
        wave = np.max(np.abs(gyro.sinusoid.amplitude)) if gyro.sinusoid else 0.0
        iron = np.abs(magnetometer.soft_iron - np.eye(3)).max() if magnetometer.soft_iron else 0.0
        distortion = _tilt(magnetometer) + _tilt(tracker) + iron
        field_errors = (magnetometer.noise, distortion * EARTH_FIELD)
        # A slow gyro's noise is held for several periods, and so adds up faster.
        held = np.sqrt((gyro.period or period) / period)
        noise = gyro.sample_noise(period) if np.any(gyro.angle_random_walk) else gyro.noise
        # Over less than its correlation time, the drift is a random walk of this density.
        drift = np.multiply(gyro.bias_instability, np.sqrt(2.0 / gyro.correlation_time))
        heads = sun.all_heads()
        sheet = {
            "uses": tuple(named or ["star_tracker"]),
            "gyro_noise": _together(np.multiply(noise, held), wave),
            "gyro_bias": _together(np.max(np.abs(gyro.bias)), gyro.bias_instability),
            "bias_walk": _together(gyro.bias_walk, drift),
            "scale_error": _together(np.max(np.abs(gyro.scale_error)), _tilt(gyro)),
            "tracker_noise": tracker.noise,
            "sun_noise": max(
                _together(head.noise, _tilt(head), _tilt(sun), _tilt(tracker)) for head in heads
            ),
            "field_noise": _together(*(np.max(np.abs(error)) for error in field_errors)),
            "field_bias": _together(np.max(np.abs(magnetometer.bias))),
            "gyro_period": gyro.period,
            "gyro_delay": gyro.delay,
            "tracker_delay": tracker.delay,
            "sun_delay": sun.delay,
            "field_delay": magnetometer.delay,
        }
        return {key: value for key, value in sheet.items() if key == "uses" or np.any(value)}


def _tilt(sensor: Sensor | SunSensorHead) -> float:
    return angle(sensor.misalignment.quat())


def _together(*errors: Any) -> float | tuple[float, ...]:
    total = np.sqrt(sum(np.square(error) for error in errors))
    return tuple(total.tolist()) if np.ndim(total) else float(total)


PERFECT = StarTracker(), Gyro(), Magnetometer(), SunSensor()
