"""What RCAC is told of the plant: its Markov parameter H, and the units in which it works.

RCAC's settings are pure numbers that suit the papers' spacecraft. Given a rough inertia, we choose
units of time and of control in which this spacecraft has the papers' inertia and sample time, and
about their torque and momentum. A step of RCAC may then last several periods.
"""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.controllers.rcac.law import GIMBALS, THRUSTERS, WHEELS
from attitude_control.kernel import Array
from attitude_control.models.actuators.jacobian import wheel_momentum
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.models.vehicle import Vehicle

INERTIA, STEP = 10.0, 0.1  # kg m² and s, in both papers
TORQUE, ON_OFF_TORQUE = 1.0, 0.1  # N m: Weiss's limit, and the on-off thrust that does best there
WHEEL_ACCELERATION = 0.1  # rad/s², Weiss's limit
WHEEL_MOMENTUM = 3.0  # N m s: about the most that the body takes up in a slew at 1 N m
GYRO_MOMENTUM, GIMBAL_RATE = 12.0, 1.0  # N m s and rad/s: Zhao's wheel, and about its peak rate


class PlantScaling(NamedTuple):
    """The fields but `markov` are those of `RcacLaw`."""

    markov: Array
    driven: int
    unit: Array
    limit: Array
    time_unit: float
    stride: int


class _Units(NamedTuple):
    time: float = 1.0
    stride: int = 1
    torque: float = 1.0


def plant_scaling(vehicle: Vehicle, inertia: float | None) -> PlantScaling:
    """With no inertia, the units are SI, as in the papers."""
    if isinstance(thrusters := vehicle.driven, Thrusters):
        return _thrusters(vehicle, thrusters, inertia)
    return (
        _wheels(vehicle, inertia)
        if vehicle.actuator_type == "wheels"
        else _gimbals(vehicle, inertia)
    )


def _units(vehicle: Vehicle, inertia: float | None, torque: float, momentum: float) -> _Units:
    """The units in which the actuators give about this torque and this momentum, or more."""
    if inertia is None:
        return _Units()
    size, authority = inertia / INERTIA, vehicle.driven.authority()
    time = max(
        math.sqrt(size * torque / authority.torque),
        size * momentum / authority.momentum,
        2.0 * authority.lag / STEP,
    )
    stride = max(1, round(time * STEP / vehicle.period))
    time = stride * vehicle.period / STEP
    return _Units(time, stride, size / time**2)


def _weiss_markov(vehicle: Vehicle, units: _Units, axes: Array) -> Array:
    """Equations (120) and (134)."""
    step = units.stride * vehicle.period / units.time
    return np.vstack([step * axes, step**2 * axes])


def _limit(given: Array, usual: float, scaled: bool) -> Array:
    """Weiss's form diverges without a limit, so it gets the paper's if there is none."""
    return np.minimum(given, usual) if scaled else np.where(np.isinf(given), usual, given)


def _thrusters(vehicle: Vehicle, thrusters: Thrusters, inertia: float | None) -> PlantScaling:
    on_off = thrusters.mode == "on_off"
    units = _units(vehicle, inertia, ON_OFF_TORQUE if on_off else TORQUE, 0.0)
    unit = np.full(3, units.torque)
    limit = _limit(np.array(thrusters.limit()) / unit, TORQUE, inertia is not None and not on_off)
    markov = _weiss_markov(vehicle, units, np.eye(3))
    return PlantScaling(markov, THRUSTERS, unit, limit, units.time, units.stride)


def _wheels(vehicle: Vehicle, inertia: float | None) -> PlantScaling:
    """In the paper u is each wheel's acceleration. Scaled, it is a torque, as for thrusters."""
    cluster, units = vehicle.driven_cluster(), _units(vehicle, inertia, TORQUE, WHEEL_MOMENTUM)
    wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
    unit = np.array([units.torque if inertia else wheel.spin_inertia for wheel in wheels])
    given = np.array([wheel.max_torque for wheel in wheels]) / unit
    limit = _limit(given, TORQUE if inertia else WHEEL_ACCELERATION, inertia is not None)
    markov = _weiss_markov(vehicle, units, -np.transpose([wheel.spin_axis for wheel in wheels]))
    return PlantScaling(markov, WHEELS, unit, limit, units.time, units.stride)


def _gimbals(vehicle: Vehicle, inertia: float | None) -> PlantScaling:
    """H holds the signs of the torques at the start, Zhao's (35).

    From a start that is nearly singular it holds those at zero angles, as in section VI.D.6.
    """
    cluster, joints = vehicle.driven_cluster(), vehicle.actuators.joints()
    count, momentum = len(cluster.gimbals), wheel_momentum(vehicle)
    units = _units(vehicle, inertia, GYRO_MOMENTUM * GIMBAL_RATE, GYRO_MOMENTUM)
    for angles in (joints.gimbal_angle, np.zeros(count)):
        axes = np.transpose([cluster.wheel(i).axes(angles[i]).transverse for i in range(count)])
        if np.linalg.det(axes @ axes.T) > 0.1:
            break
    signs = -np.sign(axes * joints.wheel_speed[:count]) * (np.abs(axes) > 0.2)
    unit = np.full(count, units.torque * GYRO_MOMENTUM / momentum if inertia else 1.0)
    limit = np.array([cluster.gimbal(i).max_rate for i in range(count)]) / unit
    markov = np.vstack([signs, signs, np.zeros(count)])
    return PlantScaling(markov, GIMBALS, unit, limit, units.time, units.stride)
