"""The step, the units and the rate profile of RCAC's `profiled` form, from the actuators' limits.

With a torque τ and a rough inertia J, the time √(J / τ) sets the pace of a slew. A step of RCAC is
a small share of that time, unless the period or the gimbals' servos call for a longer one.
"""

import math

import numpy as np

from attitude_control.gnc.controllers.rcac.law import GIMBALS, THRUSTERS, WHEELS
from attitude_control.gnc.controllers.rcac.profile import RateProfile
from attitude_control.gnc.controllers.rcac.scaling import PlantScaling
from attitude_control.kernel import Array
from attitude_control.math.matrix import mat
from attitude_control.models.actuators.envelope import spin_axes
from attitude_control.models.actuators.jacobian import wheel_momentum
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.models.vehicle import Vehicle

STEP_SHARE = 0.02  # of √(J / τ); with a longer period, twice this bounds the torque
# Times, in steps: the time constants of the rate loop, the attitude loop and the integral.
RATE_LOOP, ATTITUDE_LOOP, INTEGRAL = 4.0, 14.0, 40.0
FILLING = 8.0  # the fewest steps in which the torque may use up the momentum
RAMP = 4.0  # the steps in which a gimbal must be able to reach its rate
BRAKING = 0.35  # of τ / J: still within reach for a body of nearly three times J
USABLE_MOMENTUM = 0.85  # of that in the weakest direction
MARKOV = 0.5  # H = 0.5 I: the change of z in one step of u = 1, for a body of half J


def profile_scaling(vehicle: Vehicle, inertia: float) -> tuple[PlantScaling, RateProfile]:
    """The units, in which u = 1 is the most that the law asks of an actuator, and the profile."""
    authority = vehicle.driven.authority()
    torque_rate = _torque_rate(vehicle)
    step = max(
        STEP_SHARE * math.sqrt(inertia / authority.torque),
        (STEP_SHARE**2 * inertia / (RAMP * torque_rate)) ** (1 / 3),
        authority.lag,
    )
    stride = max(1, round(step / vehicle.period))
    step = stride * vehicle.period
    ceiling = min(
        inertia * (2.0 * STEP_SHARE / step) ** 2,
        authority.momentum / (FILLING * step),
        torque_rate * RAMP * step,
    )
    torque = min(authority.torque, ceiling)
    driven, per_command, limits, gram = _actuators(vehicle)
    unit = np.full(len(limits), torque / per_command)
    limit = np.minimum(limits * per_command, ceiling) / torque
    profile = RateProfile(
        1.0 / (ATTITUDE_LOOP * step),
        BRAKING * torque / inertia,
        USABLE_MOMENTUM * authority.momentum,
        inertia,
        mat(np.linalg.pinv(gram, 1e-6) * inertia / (torque * RATE_LOOP * step)),
        1.0 / INTEGRAL,
        np.zeros(3),
    )
    return PlantScaling(MARKOV * np.eye(len(unit)), driven, unit, limit, 1.0, stride), profile


def gimbal_accelerations(vehicle: Vehicle) -> Array:
    """The limit of each driven gimbal; empty for other actuators."""
    cluster = vehicle.driven_cluster()
    return np.array([cluster.gimbal(i).max_acceleration for i in range(len(cluster.gimbals))])


def _torque_rate(vehicle: Vehicle) -> float:
    """How fast the torque can change, in N m/s. Only the gimbals' acceleration limits it."""
    limits = gimbal_accelerations(vehicle)
    return float(wheel_momentum(vehicle) * limits.min()) if len(limits) else math.inf


def _actuators(vehicle: Vehicle) -> tuple[int, float, Array, Array]:
    """Their kind, the torque of a unit command, the commands' limits, and the usual B Bᵀ."""
    if isinstance(thrusters := vehicle.driven, Thrusters):
        return THRUSTERS, 1.0, np.array(thrusters.limit()), np.eye(3)
    cluster = vehicle.driven_cluster()
    wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
    if vehicle.actuator_type == "wheels":
        axes = spin_axes(cluster)
        return WHEELS, 1.0, np.array([wheel.max_torque for wheel in wheels]), axes @ axes.T
    rates = np.array([cluster.gimbal(i).max_rate for i in range(len(cluster.gimbals))])
    axes = np.array([wheel.gimbal_axis for wheel in wheels])
    mean_gram = 0.5 * (len(axes) * np.eye(3) - axes.T @ axes)  # over all gimbal angles
    return GIMBALS, wheel_momentum(vehicle), rates, mean_gram
