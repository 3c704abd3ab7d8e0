"""Default gains, by scaling from the actuators' limits, the period and a rough inertia."""

import math
from typing import NamedTuple

from attitude_control.vehicle import Vehicle


class Stiffness(NamedTuple):
    """The gains of the linear law: torque = -spring × angle - damper × rate."""

    spring: float
    damper: float


def scaled_gains(vehicle: Vehicle, inertia: float) -> Stiffness:
    """Critically damped gains, as fast as the torque, the momentum and the period allow.

    A saturated slew keeps rate = angle × spring / damper. Holding that line from half a turn must
    need no more torque and momentum than there is.
    """
    authority = vehicle.driven.authority()
    frequency = min(
        1.5 * math.sqrt(authority.torque / inertia),
        authority.momentum / inertia,
        0.1 / (vehicle.period + authority.lag),
    )
    return Stiffness(inertia * frequency**2, 2.0 * inertia * frequency)
