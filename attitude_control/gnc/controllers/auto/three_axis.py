"""The branch of `auto` for actuators that can make a torque about any axis at any time."""

import math

import numpy as np

from attitude_control.gnc.controllers.auto.request import Choice, Request
from attitude_control.gnc.controllers.quaternion_pd import QuaternionPd
from attitude_control.gnc.controllers.slew_limiter import Slew
from attitude_control.gnc.controllers.tuned import DESIGN_KEYS
from attitude_control.gnc.steering.base import Steering
from attitude_control.gnc.steering.friction_compensation import (
    FEWEST_PERIODS,
    FrictionCompensation,
)
from attitude_control.gnc.steering.singularity_robust import agile_steering
from attitude_control.math.vector import vec
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.units import DEG, TIME

FINE_RANGE = DEG / 60  # the least error for which the spring takes all the torque
INTEGRAL_SHARE = 1 / 8  # k_i / k_p over the bandwidth: nearly the most that leaves real poles
MODELLED_BRAKING = 0.7  # the share of the torque to brake on, where the inertia is known
FRICTION_SHARE = 0.15  # the friction loop's time constant × the bandwidth


def choose(request: Request, vehicle: Vehicle) -> Choice:
    """Quaternion feedback with an integral term and feed-forward, behind the slew limiter."""
    scale = request.mean_moment()
    slew = request.slew or Slew()
    if request.inertia and "braking" not in slew.model_fields_set:
        slew = slew.model_copy(update={"braking": MODELLED_BRAKING})
    asked = QuaternionPd(
        inertia_scale=None if request.inertia else scale,
        inertia=request.inertia or (scale * np.eye(3)).tolist(),
        slew=slew,
        torque_filter=request.torque_filter,
        **{key: getattr(request, key) for key in DESIGN_KEYS},
    )
    is_smooth = _is_smooth(vehicle)
    limits = asked.bandwidth_limits(vehicle, FINE_RANGE if is_smooth else asked.linear_range)
    cause = "as given" if request.bandwidth else f"limited by {min(limits, key=limits.__getitem__)}"
    bandwidth = request.bandwidth or min(limits.values())
    law = asked.model_copy(update={"bandwidth": bandwidth}).resolved(vehicle)
    assert isinstance(law, QuaternionPd) and law.kp is not None
    if is_smooth:
        ki = vec(law.kp) * (INTEGRAL_SHARE * bandwidth)
        law = law.model_copy(update={"ki": tuple(ki) if request.inertia else ki.x})
    steering, about_steering = _steering(vehicle, bandwidth, request.delay or 0.0)
    integral = (
        "and an integral term for steady torques"
        if is_smooth
        else "but no integral term, which would hunt between the thrusters' pulses"
    )
    return Choice(
        law,
        steering,
        (
            f"Law: quaternion_pd, with feed-forward for a moving reference {integral}.",
            f"Hold: a bandwidth of {bandwidth:.3g} rad/s ({bandwidth / math.tau:.3g} Hz), {cause}.",
            _about_slews(vehicle, slew, bool(request.inertia)),
            *about_steering,
        ),
    )


def _is_smooth(vehicle: Vehicle) -> bool:
    """Whether the actuators can make a torque as small as the law asks for."""
    driven = vehicle.driven
    if isinstance(driven, Thrusters):
        return driven.mode == "continuous" and not any(vec(driven.deadzone))
    return True


def _about_slews(vehicle: Vehicle, slew: Slew, is_modelled: bool) -> str:
    authority, parts = vehicle.driven.authority(), []
    if math.isfinite(authority.momentum):
        parts.append("coast when the measured momentum nears its limit")
    if math.isfinite(authority.torque):
        spare = "an error in `inertia`" if is_modelled else "a body heavier than `inertia_scale`"
        parts.append(f"brake on {slew.braking:.0%} of the torque, to allow for {spare}")
    if slew.max_rate:
        parts.append("keep within `max_rate`")
    return f"Slews: {'; '.join(parts) or 'at the pace of the hold, as nothing limits them'}."


def _steering(
    vehicle: Vehicle, bandwidth: float, delay: float
) -> tuple[Steering | None, list[str]]:
    kind = vehicle.actuator_type
    if kind == "cmgs":
        reason = "generalized_robust, which passes through singularities at the gimbals' own pace"
        return agile_steering(vehicle), [f"Steering: {reason}."]
    if kind == "vscmgs":
        return None, ["Steering: ipacs, which uses the wheels' speeds as well as the gimbals."]
    if kind == "wheels" and not vehicle.driven_cluster().wheel(0).speed_driven:
        time = max(FEWEST_PERIODS * (vehicle.period + delay), FRICTION_SHARE / bandwidth)
        reason = f"friction_compensation within {TIME.show(time)}, as the wheels are torque-driven"
        return FrictionCompensation(time_constant=time), [f"Steering: {reason}."]
    return None, []
