"""Default gains, by scaling from the actuators' limits, the period and a rough inertia.

`bandwidth_limits` is for a law behind a slew limiter, whose gains need only suit the fine hold.
`scaled_gains` is for a law without one, whose gains must also be soft enough for a large slew.
"""

import math
from typing import NamedTuple

from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.memo import cache_by_identity

# A sampled damper is unstable once damper × period > 2 J: with this, below 8 % of the guess.
MOST_DAMPING = 0.16
NOISE_SHARE = 0.05  # of the torque, which either sensor's noise may take as a standard deviation


class Stiffness(NamedTuple):
    """The gains of the linear law: torque = -spring × angle - damper × rate."""

    spring: float
    damper: float

    @property
    def slope(self) -> float:
        """λ: a well-damped slew follows the line rate = -λ × angle."""
        return self.spring / self.damper


def critically_damped(inertia: float, bandwidth: float) -> Stiffness:
    """The gains that put both poles of a rigid axis at -bandwidth."""
    return Stiffness(inertia * bandwidth**2, 2.0 * inertia * bandwidth)


class LoopErrors(NamedTuple):
    """What the data sheets say of the loop's imperfections."""

    delay: float = 0.0  # s, besides the period and the actuators' own lag
    rate_noise: float = 0.0  # rad/s in one sample
    attitude_noise: float = 0.0  # rad in one sample


def bandwidth_limits(
    vehicle: Vehicle, inertia: float, errors: LoopErrors, linear_range: float
) -> dict[str, float]:
    """The highest natural frequency that each cause allows, by the name of the cause.

    `linear_range` is the least attitude error at which the spring may take all the torque.
    """
    acceleration = vehicle.driven.authority().torque / inertia
    late = errors.delay + actuator_lag(vehicle)
    timing = "the period and the delays" if late else "the period"
    limits = {
        timing: 0.5 * MOST_DAMPING / (vehicle.period + late),
        "the actuators' torque": math.sqrt(acceleration / linear_range),
    }
    if errors.rate_noise:
        limits["the gyro's noise"] = 0.5 * NOISE_SHARE * acceleration / errors.rate_noise
    if errors.attitude_noise:
        limits["the attitude's noise"] = math.sqrt(
            NOISE_SHARE * acceleration / errors.attitude_noise
        )
    return limits


@cache_by_identity
def actuator_lag(vehicle: Vehicle) -> float:
    """The gimbals' servo lag, and a quarter of the time that they take to reach a high rate."""
    cluster, ramp = vehicle.driven_cluster(), 0.0
    for gimbal in map(cluster.gimbal, range(len(cluster.gimbals))):
        if math.isfinite(gimbal.max_acceleration):
            fastest = min(gimbal.max_rate, math.sqrt(gimbal.max_acceleration))  # within a radian
            ramp = max(ramp, fastest / gimbal.max_acceleration)
    return vehicle.driven.authority().lag + 0.25 * ramp


def scaled_gains(vehicle: Vehicle, inertia: float, saturate_wheels: bool = False) -> Stiffness:
    """Gains that suit a true inertia from a third of the guess to three times it.

    A light body follows the line of `slope`, which must be steep for it to be quick. A heavy one
    must be able to brake along that line, and is kept from ringing by a damper that is critical
    for twice the guess. If momentum is scarce, a slew is quick for all of them only by coasting at
    the wheels' speed limit: `saturate_wheels` allows that, for a law that cannot wind up.
    """
    authority = vehicle.driven.authority()
    most_damping = MOST_DAMPING / (vehicle.period + authority.lag)
    overdrive = 12.0 if saturate_wheels and vehicle.actuator_type == "wheels" else 0.5
    slope = min(
        math.sqrt(2.0 * authority.torque / inertia),
        overdrive * authority.momentum / inertia,
        0.25 * most_damping,
    )
    if vehicle.actuator_type == "torquers" and vehicle.orbit:
        # Torque about the field comes only as the field turns, twice in an orbit.
        slope = min(slope, 0.25 * vehicle.orbit.build().mean_motion)
    damper = inertia * min(8.0 * slope, most_damping)
    return Stiffness(damper * slope, damper)
