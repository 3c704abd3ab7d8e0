"""A multiplicative extended Kalman filter for the attitude and the sensors' biases."""

from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator

from attitude_control.errors import SettingError
from attitude_control.gnc.estimation.base import Estimator
from attitude_control.gnc.estimation.gyro_monitor import gyro_monitor
from attitude_control.gnc.estimation.mekf.calibration import gyro_calibration
from attitude_control.gnc.estimation.mekf.filter import (
    CALIBRATION,
    FIELD_BIAS,
    MekfLaw,
    first_memory,
)
from attitude_control.gnc.estimation.mekf.gyro_outage import gyro_outage
from attitude_control.gnc.estimation.mekf.hypotheses import hypotheses
from attitude_control.gnc.estimation.mekf.stuck_sensor import StuckSensorCheck
from attitude_control.math.matrix import Mat3, mat
from attitude_control.math.vector import vec
from attitude_control.models.geomagnetic import NO_FIELD, field_table
from attitude_control.models.orbit import NO_ORBIT, ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings import units
from attitude_control.settings.fields import ANY_CASE, NOT_NEGATIVE, POSITIVE, PerAxis, setting
from attitude_control.signals import Channel, Readings, per_axis

Source = Annotated[Literal["star_tracker", "sun_sensor", "magnetometer"], ANY_CASE]
Sources = Annotated[tuple[Source, ...], BeforeValidator(lambda s: [s] if isinstance(s, str) else s)]
Rate = Annotated[PerAxis | None, units.RATE, NOT_NEGATIVE]
Delay = Annotated[float | None, units.TIME, NOT_NEGATIVE]

ALARMS = (
    Channel(
        "gyro_silent",
        units.TIME,
        "Since the gyro's last sample",
        alarm="the gyro was silent, so the rate came from the attitude sensors, later and noisier",
    ),
    Channel(
        "attitude_unknown",
        units.ANGLE,
        "Uncertainty, while the attitude is not known",
        alarm="the filter did not know the attitude, for want of a star tracker or two directions",
    ),
)
CALIBRATED = (
    per_axis("gyro_scale_estimate", units.NUMBER, "Estimated scale error of the gyro"),
    per_axis("gyro_misalignment_estimate", units.ANGLE, "Estimated misalignment of the gyro"),
    Channel(
        "sensor_lag_estimate", units.TIME, "Estimated lag of the other sensors behind the gyro"
    ),
)


class Mekf(Estimator):
    """A Kalman filter. In a scenario, the errors left out here are those stated under `sensors`."""

    type: str = "mekf"
    uses: Sources | None = setting(
        None,
        "The sensors to use, out of star_tracker, sun_sensor and magnetometer. Left out: those "
        "that `sensors` names.",
    )
    gyro_noise: Rate = setting(None, "Standard deviation of a sample.")
    gyro_bias: Rate = setting(None, "Standard deviation of the bias at the start.")
    bias_walk: Annotated[PerAxis | None, units.RATE_WALK, NOT_NEGATIVE] = setting(
        None, "Standard deviation of the bias's change over one second."
    )
    scale_error: Annotated[float | None, units.NUMBER, NOT_NEGATIVE] = setting(
        None, "The gyro's error as a share of the rate, from scale and alignment."
    )
    calibrate_gyro: bool = setting(
        False,
        "Estimate the gyro's scale, misalignment and timing, starting from `scale_error` or 1 %.",
    )
    tracker_noise: Annotated[PerAxis | None, units.ANGLE, NOT_NEGATIVE] = setting(
        None, "Standard deviation of the star tracker's error."
    )
    sun_noise: Annotated[float | None, units.ANGLE, POSITIVE] = setting(
        None, "Standard deviation of the Sun sensor's error."
    )
    field_noise: Annotated[float | None, units.FIELD, POSITIVE] = setting(
        None, "Standard deviation of a sample of the magnetometer."
    )
    field_bias: Annotated[float | None, units.FIELD, NOT_NEGATIVE] = setting(
        None, "Standard deviation of the magnetometer's constant bias."
    )
    gyro_period: Annotated[float | None, units.TIME, POSITIVE] = setting(
        None, "Time between the gyro's samples. After 2.5 of these with none, it counts as silent."
    )
    gyro_delay: Delay = setting(None, "Age of the gyro's samples when they arrive.")
    tracker_delay: Delay = setting(None, "Age of the star tracker's.")
    sun_delay: Delay = setting(None, "Age of the Sun sensor's.")
    field_delay: Delay = setting(None, "Age of the magnetometer's.")
    agility: Annotated[float, units.ACCELERATION, NOT_NEGATIVE] = setting(
        0.01, "How fast the rate may change while the gyro is silent."
    )
    gate: Annotated[float, units.NUMBER, POSITIVE] = setting(
        5.0, "Standard deviations past which a sample is an outlier."
    )
    patience: Annotated[float, units.TIME, POSITIVE] = setting(
        5.0, "How long a sensor is refused before the filter doubts itself instead."
    )

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The estimate, its uncertainty, the count of outliers and repeats, and the warnings."""
        parts = tuple(f"est_q{part}" for part in "wxyz")
        field_bias = per_axis("field_bias_estimate", units.FIELD, "Estimated magnetometer bias")
        return (
            Channel("estimate", units.NUMBER, "Estimated attitude", parts),
            per_axis("bias_estimate", units.RATE, "Estimated gyro bias"),
            per_axis("attitude_sigma", units.ANGLE, "Standard deviation of the estimate"),
            Channel("rejected", units.NUMBER, "Samples rejected so far"),
            *([field_bias] if "magnetometer" in (self.uses or ()) else []),
            *(CALIBRATED if self.calibrate_gyro else ()),
            *ALARMS,
        )

    def build(self, vehicle: Vehicle) -> MekfLaw:
        """The kernel. No sensor is taken to be perfect, which would stop the filter learning."""
        uses = ("star_tracker",) if self.uses is None else self.uses
        if not uses:
            raise SettingError("uses", "the gyro alone gives no attitude: name another sensor")
        sighted = "sun_sensor" in uses or "magnetometer" in uses
        orbit = ephemeris(vehicle.orbit, "uses") if sighted else NO_ORBIT
        gyro_bias, field_bias = _variance(self.gyro_bias, 1e-5), _variance(self.field_bias, 0.0)
        period = self.gyro_period or vehicle.period
        noise = float(np.max(self.gyro_noise or 0.0))
        extras = 3 * ("magnetometer" in uses) + CALIBRATION * self.calibrate_gyro
        return MekfLaw(
            _variance(self.gyro_noise, 1e-6),
            _variance(self.bias_walk, 1e-9),
            gyro_bias,
            (self.scale_error or 0.0) ** 2,
            self.agility**2,
            _variance(self.tracker_noise, 1e-6),
            _variance(self.sun_noise, 1e-4).x.x,
            _variance(self.field_noise, 5e-9).x.x,
            field_bias,
            self.gate**2,
            self.patience,
            self.gyro_delay or 0.0,
            (self.tracker_delay or 0.0, self.sun_delay or 0.0, self.field_delay or 0.0),
            ("star_tracker" in uses, "sun_sensor" in uses, "magnetometer" in uses),
            StuckSensorCheck(self._noisy(uses), np.zeros((len(Readings._fields), 3))),
            gyro_monitor(period),
            gyro_outage(),
            hypotheses(self.gate**2, "magnetometer" in uses),
            gyro_calibration(self.calibrate_gyro, self.scale_error, noise, period),
            orbit,
            field_table(vehicle.orbit) if vehicle.orbit and "magnetometer" in uses else NO_FIELD,
            first_memory(gyro_bias, field_bias),
            np.zeros(FIELD_BIAS + extras + len(ALARMS)),
            np.zeros((3, 4)),
        )

    def _noisy(self, uses: tuple[str, ...]) -> tuple[bool, bool, bool, bool]:
        return (
            "star_tracker" in uses and bool(np.any(self.tracker_noise)),
            bool(np.any(self.gyro_noise)),
            "magnetometer" in uses and bool(self.field_noise),
            "sun_sensor" in uses and bool(self.sun_noise),
        )


def _variance(deviation: PerAxis | None, least: float) -> Mat3:
    return mat(np.maximum(np.array(vec(deviation or 0.0)), least) ** 2)
