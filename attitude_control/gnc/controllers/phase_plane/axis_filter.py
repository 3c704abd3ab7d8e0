"""Estimates the drift of one axis between pulses, far more finely than a gyro measures it."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.estimation.kalman import (
    NOISE_SIZE,
    KalmanFilter,
    kalman_filter,
    measure_noise,
)
from attitude_control.kernel import State, kernel, out_of_line

ANGLE, RATE, DISTURBANCE, RESPONSE, GYRO_BIAS, SIZE = range(6)  # in the filter's state

PULSE_ERROR = 0.1  # of the change of rate that a pulse makes
OUTLIER = 5.0  # standard deviations


@kernel
class AxisFilter(NamedTuple):
    """A Kalman filter on θ̈ = g τ + d - α, which measures θ and θ̇ + β.

    θ (rad) is the error about the axis, τ (N m) the thrusters' torque and α (rad/s²) the
    reference's acceleration. It estimates θ, θ̇, the disturbance's acceleration d, the response g,
    which is one over the inertia, and the gyro's bias β. It measures the sensors' noise itself.
    """

    filter: KalmanFilter
    period: float  # s
    rough_response: float  # one over the rough inertia
    least_angle_noise: float  # a variance, as are the next three
    least_rate_noise: float  # (rad/s)²
    disturbance_walk: float  # in one period
    bias_walk: float  # (rad/s)², in one period
    angle_noise: State  # what `measure_noise` keeps of the angle's samples
    rate_noise: State  # the same for the rate's

    def angle(self) -> float:
        """θ."""
        return float(self.filter.state[ANGLE])

    def rate(self) -> float:
        """θ̇."""
        return float(self.filter.state[RATE])

    def rate_error(self) -> float:
        """The standard deviation of θ̇."""
        return math.sqrt(max(self.filter.covariance[RATE, RATE], 0.0))

    def disturbance(self) -> float:
        """d, less the part of it that may be noise."""
        value = float(self.filter.state[DISTURBANCE])
        doubt = 2.0 * math.sqrt(max(self.filter.covariance[DISTURBANCE, DISTURBANCE], 0.0))
        return math.copysign(max(abs(value) - doubt, 0.0), value)

    def disturbance_torque(self) -> float:
        """d / g, in N m."""
        return float(self.filter.state[DISTURBANCE]) / self.response()

    def response(self) -> float:
        """g, within a factor of ten of the rough one."""
        rough = self.rough_response
        return min(max(float(self.filter.state[RESPONSE]), 0.1 * rough), 10.0 * rough)

    def restart(self, angle: float, rate: float) -> None:
        """Forget the motion, but keep what is known of the body and the gyro."""
        self.filter.reset(ANGLE, angle, 1.0)
        self.filter.reset(RATE, rate, (1.0 / self.period) ** 2)

    @out_of_line
    def propagate(self, torque: float, acceleration: float, turning: float, size: float) -> None:
        """Over one period. The axes couple as the body turns (rad/s) with an error of this size."""
        kalman, period = self.filter, self.period
        pushed = kalman.state[RESPONSE] * torque * period
        change = pushed + (kalman.state[DISTURBANCE] - acceleration) * period
        kalman.clear_row()
        kalman.row[RATE] = period
        kalman.row[DISTURBANCE], kalman.row[RESPONSE] = 0.5 * period**2, 0.5 * torque * period**2
        moved = (kalman.state[RATE] + 0.5 * change) * period
        kalman.advance(ANGLE, moved, (3.0 * turning * size * period) ** 2)
        kalman.clear_row()
        kalman.row[DISTURBANCE], kalman.row[RESPONSE] = period, torque * period
        variance = (PULSE_ERROR * pushed) ** 2 + (3.0 * turning**2 * period) ** 2
        kalman.advance(RATE, change, variance)
        kalman.covariance[DISTURBANCE, DISTURBANCE] += self.disturbance_walk
        kalman.covariance[GYRO_BIAS, GYRO_BIAS] += self.bias_walk

    def take_angle(self, angle: float) -> None:
        """The sample may be some periods old."""
        noise = measure_noise(self.angle_noise, angle) + self.least_angle_noise
        self.filter.clear_row()
        self.take(ANGLE, angle - self.angle(), noise + (3.0 * self.rate() * self.period) ** 2)

    def take_rate(self, rate: float) -> None:
        """A sample of the gyro, less the reference's rate."""
        noise = measure_noise(self.rate_noise, rate) + self.least_rate_noise
        self.filter.clear_row()
        self.filter.row[GYRO_BIAS] = 1.0
        self.take(RATE, rate - self.rate() - float(self.filter.state[GYRO_BIAS]), noise)

    @out_of_line
    def take(self, index: int, innovation: float, noise: float) -> None:
        """A sample that the model cannot explain, as when the reference jumps, is believed."""
        kalman = self.filter
        kalman.row[index] = 1.0
        if innovation**2 > OUTLIER**2 * (kalman.variance_of_row() + noise):
            kalman.covariance[index, index] += innovation**2
        kalman.correct(innovation, noise)


def axis_filter(period: float, inertia: float, torque: float, deadband: float) -> AxisFilter:
    """Its priors scale with the deadband, and with the time in which full thrust crosses that."""
    crossing = max(math.sqrt(deadband * inertia / torque), 10.0 * period)
    rate, acceleration = deadband / crossing, deadband / crossing**2
    state, spread = np.zeros((2, SIZE))
    state[RESPONSE] = 1.0 / inertia
    spread[DISTURBANCE:] = 0.01 * acceleration, 0.7 / inertia, 0.02 * rate
    return AxisFilter(
        kalman_filter(state.copy(), np.diag(spread**2)),
        period,
        1.0 / inertia,
        (0.002 * deadband) ** 2,
        (0.001 * rate) ** 2,
        (2e-5 * acceleration) ** 2 * period / crossing,
        (2e-5 * rate) ** 2 * period / crossing,
        np.zeros(NOISE_SIZE),
        np.zeros(NOISE_SIZE),
    )
