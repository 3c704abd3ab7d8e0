"""What a flight plan allows, but is likely to be a mistake."""

from attitude_control.gnc.config import FlightConfig
from attitude_control.gnc.controllers.magnetic import MomentumBias
from attitude_control.gnc.guidance.optimal.warnings import check_planning
from attitude_control.gnc.modes.manager import unreachable
from attitude_control.gnc.modes.pointing import own_guidance
from attitude_control.gnc.plan import FlightPlan


def check_flight_plan(given: FlightConfig, plan: FlightPlan) -> list[str]:
    """The components' own warnings, and those about settings or actuators that go unused."""
    vehicle, driven = plan.vehicle, plan.vehicle.actuator_type
    parts = {**plan.controllers, "steering": plan.steering, "dumping": plan.dumping}
    found = [
        f"{key}: {text}"
        for key, part in parts.items()
        for text in (part.warnings(vehicle) if part else ())
    ]
    found += [f"modes.{name}: no `until` leads here" for name in unreachable(plan.modes)]
    found += [*_about_keep_out(plan), *check_planning(plan)]
    for law in plan.controllers.values():
        if isinstance(law, MomentumBias) and plan.dumping:
            found += [f"dumping.bias: {text}" for text in law.bias_warnings(vehicle, plan.dumping)]
    if plan.controllers:
        used = {driven, plan.dumping and plan.dumping.by}
        used |= {"torquers" for mode in plan.modes.values() if "magnetic_field" in mode.reads}
        found += [
            f"actuators.{key}: these stay idle, since only {driven} are driven"
            for key in vehicle.actuators.present()
            if key not in used
        ]
    if given.steering and not plan.steering:
        found.append("steering: not used, since no controller here gives a torque command")
    if given.power and not plan.steering:
        found.append("power: not used, since IPACS steering runs only behind a torque law")
    return found


def _about_keep_out(plan: FlightPlan) -> list[str]:
    own = own_guidance(plan.modes)
    if not own or not any(each.guarded_axis() for each in (plan.guidance, *own.values())):
        return []
    cause = "a hand-over turns by the shortest way, and does not go round `keep_out`"
    return [f"modes: {cause}: check the column `keep_out_angle`"]
