"""Estimates the residual dipole in flight, together with the inertia and a steady torque."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.estimation.kalman import (
    NOISE_SIZE,
    KalmanFilter,
    kalman_filter,
    measure_noise,
)
from attitude_control.kernel import Array, Constant, State, kernel, out_of_line
from attitude_control.math.matrix import EYE, Mat3, eigenvalues, solve_positive
from attitude_control.math.quaternion import from_rotation_vector, rotate, to_matrix, unrotate
from attitude_control.math.vector import Vec3, cross, dot, load, norm, store, times
from attitude_control.models.actuators.torquers import WEAK_FIELD
from attitude_control.models.orbit import EARTH_MU, Ephemeris, ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings import units
from attitude_control.signals import Channel, Observation, per_axis

# In the filter's state. The products of inertia are in the order yz, zx, xy.
DIPOLE, MOMENTS, PRODUCTS, TORQUE, GRAVITY, MOMENTUM, SIZE = 0, 3, 6, 9, 12, 13, 16
PUBLISHED = PRODUCTS  # the states before this one
CHANNELS: tuple[Channel, ...] = (
    per_axis("residual_dipole", units.DIPOLE, "Estimate of the residual dipole"),
    per_axis("inertia_estimate", units.INERTIA, "Estimate of the moments of inertia"),
)
LAST_FLOWN = 0  # the one place in `memory`

ROUGH, MODELLED = 0.7, 0.2  # how far a guess at the moments may be off, as a share of their mean

# Errors that the filter allows for. Each lasts for about a tenth of a radian of the orbit.
CORRELATION_ANGLE = 0.1
RATE_ERROR = 0.01  # of the orbit's mean motion
MOMENTUM_ERROR = 0.01  # of the momentum, as from an error of the attitude
COIL_ERROR = 0.05  # of the coils' torque
UNMODELLED = 0.05  # of the rough inertia times the square of the mean motion


@kernel
class BodyFilter(NamedTuple):
    """An extended Kalman filter on the balance of angular momentum H (N m s, inertial axes):

        Ḣ = R [(m + m_r) × b + d + γ (3 μ / r³) r̂ × J r̂],    H = R (J ω + h).

    The states are H, the residual dipole m_r (A m²), the inertia J (kg m²), a torque d (N m) that
    is steady in body axes, and a factor γ on the gravity gradient, which is 0 in a simulation that
    has none. Known are the attitude R, the rate ω, the field b, the coils' dipole m, the wheels'
    momentum h and the direction r̂ from the Earth's centre, all in body axes.
    """

    filter: KalmanFilter
    walk: Constant  # the variance that each state gains in a period
    orbit: Ephemeris
    period: float  # s
    scale: float  # the rough inertia
    gyro_noise: State  # one row for each axis
    memory: State  # when it last ran

    def dipole(self) -> Vec3:
        """m_r."""
        return load(self.filter.state, DIPOLE)

    def torque(self) -> Vec3:
        """d."""
        return load(self.filter.state, TORQUE)

    def gravity(self) -> float:
        """γ."""
        return min(max(float(self.filter.state[GRAVITY]), 0.0), 1.0)

    def raw_inertia(self) -> Mat3:
        """J as the filter has it."""
        xx, yy, zz = load(self.filter.state, MOMENTS)
        yz, zx, xy = load(self.filter.state, PRODUCTS)
        return Mat3(Vec3(xx, xy, zx), Vec3(xy, yy, yz), Vec3(zx, yz, zz))

    @out_of_line
    def inertia(self) -> Mat3:
        """J, kept positive definite while the filter has not settled."""
        raw = self.raw_inertia()
        moments = eigenvalues(raw)
        return raw + EYE * max(0.03 * max(moments.z, 0.1 * self.scale) - moments.x, 0.0)

    @out_of_line
    def step(self, now: Observation, stored: Vec3) -> Vec3:
        """Take a sample, and give ω with less noise. `stored` is h."""
        if now.time - self.memory[LAST_FLOWN] < 1.5 * self.period:
            self.propagate(now)
        else:  # this is the first sample, or another mode has flown
            momentum = rotate(now.attitude, self.raw_inertia() @ now.rate + stored)
            spread = 10.0 * self.scale * (norm(now.rate) + self.orbit.mean_motion)
            for i in range(3):
                self.filter.reset(MOMENTUM + i, momentum[i], spread**2)
        self.memory[LAST_FLOWN] = now.time
        return self.correct(now, stored)

    def publish(self, signals: Array) -> None:
        """Write what `CHANNELS` names."""
        for i in range(PUBLISHED):
            signals[i] = self.filter.state[i]

    def propagate(self, now: Observation) -> None:
        """Add the impulse of the last period, at the attitude of its middle."""
        kalman, period = self.filter, self.period
        middle = now.attitude @ from_rotation_vector(now.rate * (-0.5 * period))
        field = unrotate(middle, rotate(now.attitude, now.magnetic_field))
        position = unrotate(middle, self.orbit.position(now.time).value)
        up = position * math.sqrt(3.0 * EARTH_MU / norm(position) ** 5)
        coils = cross(load(now.applied.dipole, 0), field)
        tide, share = cross(up, self.raw_inertia() @ up), float(kalman.state[GRAVITY])
        torque = coils + cross(self.dipole(), field) + self.torque() + tide * share
        variance = COIL_ERROR**2 * dot(coils, coils) * period * self.correlation_time()
        axes = to_matrix(middle)
        for i in range(3):
            axis = axes[i] * period
            kalman.clear_row()
            store(kalman.row, DIPOLE, cross(field, axis))
            store_inertia_gradient(kalman.row, cross(axis, up) * share, up)
            store(kalman.row, TORQUE, axis)
            kalman.row[GRAVITY] = dot(axis, tide)
            kalman.advance(MOMENTUM + i, dot(axis, torque), variance)
        for i in range(SIZE):
            kalman.covariance[i, i] += self.walk[i]

    def correct(self, now: Observation, stored: Vec3) -> Vec3:
        """Take the measurement h = Rᵀ H - J ω, one axis at a time. Gives the likely ω."""
        kalman, noise = self.filter, 0.0
        for i in range(3):
            noise += measure_noise(self.gyro_noise[i], now.rate[i]) / 3.0
        inertia = self.inertia()
        size = max(inertia.x.x, inertia.y.y, inertia.z.z, 0.5 * self.scale)
        lasting = (size * RATE_ERROR * self.orbit.mean_motion) ** 2
        lasting += (MOMENTUM_ERROR * (size * norm(now.rate) + norm(stored))) ** 2
        variance = size**2 * noise + lasting * max(self.correlation_time() / self.period, 1.0)
        rate = self.likely_rate(now, stored, 6.0 * math.sqrt(noise))
        for i in range(3):
            axis = rotate(now.attitude, EYE[i])
            kalman.clear_row()
            store(kalman.row, MOMENTUM, axis)
            store_inertia_gradient(kalman.row, -EYE[i], rate)
            expected = dot(axis, load(kalman.state, MOMENTUM)) - (self.raw_inertia() @ now.rate)[i]
            kalman.correct(stored[i] - expected, variance)
        return rate

    def likely_rate(self, now: Observation, stored: Vec3, reach: float) -> Vec3:
        """The predicted rate, but within reach of the gyro's. A noisy gradient would shrink J."""
        momentum = unrotate(now.attitude, load(self.filter.state, MOMENTUM)) - stored
        gap = solve_positive(self.inertia(), momentum) - now.rate
        return now.rate + (gap if norm(gap) <= reach else gap * (reach / norm(gap)))

    def correlation_time(self) -> float:
        """How long an error lasts that is not white noise."""
        return CORRELATION_ANGLE / self.orbit.mean_motion


@kernel
def store_inertia_gradient(row: Array, a: Vec3, b: Vec3) -> None:
    """Write the gradient of aᵀ J b by the moments and the products of J."""
    store(row, MOMENTS, times(a, b))
    store(row, PRODUCTS, Vec3(a.y * b.z + a.z * b.y, a.z * b.x + a.x * b.z, a.x * b.y + a.y * b.x))


def body_filter(
    vehicle: Vehicle, inertia: Array, uncertainty: float, knows_nadir: bool = True
) -> BodyFilter:
    """From a guess at the inertia, whose moments may be off by this share of their mean.

    If the attitude is only relative to some fixed frame, the gravity gradient counts as noise.
    """
    assert vehicle.actuators.torquers
    orbit, scale = ephemeris(vehicle.orbit), float(np.trace(inertia)) / 3
    torque = scale * orbit.mean_motion**2  # the size of the gravity gradient's
    dipole = min(0.1 * min(vehicle.actuators.torquers.limit()), 30.0 * torque / WEAK_FIELD)
    state, spread, drift = np.zeros((3, SIZE))
    state[MOMENTS:TORQUE] = *np.diag(inertia), inertia[1, 2], inertia[2, 0], inertia[0, 1]
    state[GRAVITY] = gravity = float(knows_nadir)
    unmodelled = UNMODELLED if knows_nadir else 1.0
    # Each state's first standard deviation, and how far it drifts in one radian of the orbit.
    for part, first, each_radian in (
        (slice(DIPOLE, MOMENTS), dipole, 0.03 * torque / WEAK_FIELD),
        (slice(MOMENTS, PRODUCTS), uncertainty * scale, 0.002 * scale),
        (slice(PRODUCTS, TORQUE), 0.3 * uncertainty * scale, 0.001 * scale),
        (slice(TORQUE, GRAVITY), torque, 0.03 * torque),
        (slice(GRAVITY, MOMENTUM), 0.5 * gravity, 0.01 * gravity),
        (slice(MOMENTUM, SIZE), 0.0, unmodelled * torque / orbit.mean_motion),
    ):
        spread[part], drift[part] = first, each_radian
    walk = drift**2 * orbit.mean_motion * vehicle.period
    kalman, noise = kalman_filter(state.copy(), np.diag(spread**2)), np.zeros((3, NOISE_SIZE))
    return BodyFilter(kalman, walk, orbit, vehicle.period, scale, noise, np.full(1, math.nan))
