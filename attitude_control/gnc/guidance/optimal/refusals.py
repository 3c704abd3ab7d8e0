"""Requests that no slew can meet. Each check raises a `ValueError` that names the limit."""

from collections.abc import Mapping

import numpy as np

from attitude_control.gnc.guidance.optimal.eigenaxis import Capability
from attitude_control.gnc.guidance.optimal.limits import Limits
from attitude_control.gnc.guidance.slew.keep_out import Cone
from attitude_control.math.quaternion import Quat, unrotate
from attitude_control.models.actuators.envelope import MomentumEnvelope
from attitude_control.settings.units import ANGLE, MOMENTUM, RATE
from attitude_control.signals import Reference


def check_rate(rate: float, max_rate: float) -> None:
    """Refuse a motion that is faster than the slew itself may be."""
    if rate > max_rate * (1.0 + 1e-6):
        cause = f"the rate here, {RATE.show(rate)}, is above guidance.max_rate"
        raise ValueError(f"{cause}: lower the one, or raise the other")


def check_cones(cones: Mapping[str, Cone], attitude: Quat, when: str) -> None:
    """Refuse an attitude that is within a cone."""
    for key, cone in cones.items():
        if (found := cone.clearance(attitude)) < cone.edge - 1e-6:
            cause = f"{when} the guarded axis would be {ANGLE.show(found)} from the centre"
            raise ValueError(f"{cause} of guidance.{key}, and so within it: pick another attitude")


def check_momentum(limits: Limits, able: Capability, end: Reference) -> None:
    """Refuse an end at which the wheels or the gimbals would have to store more than they can."""
    stored = np.array(unrotate(end.attitude, able.total)) - able.inertia.dot(end.rate)
    if limits.kind == "wheels":
        fill, key = (able.momentum_faces @ stored).max(), limits.key("max_speed")
    elif limits.gimbals and not limits.wheels:
        speeds, key = limits.joints.wheel_speed, limits.key("speed")
        envelope = MomentumEnvelope(limits.cluster, speeds)
        fill = envelope.fill(stored[None], (envelope.spin_inertia * speeds)[None])[0] / limits.share
    else:
        return
    if fill > 1.0 + 1e-6:
        size = float(np.linalg.norm(stored))
        cause = f"here the actuators must store {MOMENTUM.show(size)}"
        allowed = f"{key} less `reserve` allows {MOMENTUM.show(size / fill)}"
        hint = "end more slowly, start with less momentum, or raise that limit"
        raise ValueError(f"{cause}, and {allowed}: {hint}")


def nothing_found(limits: Limits, cones: Mapping[str, Cone]) -> ValueError:
    """For a slew that neither the solver nor the eigenaxis could make: what may be in the way."""
    suspects = [f"guidance.{key}" for key in cones]
    if limits.kind != "thrusters":
        suspects.append(limits.key("max_speed" if limits.kind == "wheels" else "speed"))
    hint = f"relax {' or '.join(suspects) or limits.key('max_torque')}, or lower `reserve`"
    return ValueError(f"no slew to here was found within the limits: {hint}")
