"""Where a plan falls short of its request, or cannot be flown as it was solved."""

from attitude_control.gnc.guidance.optimal.base import Planned
from attitude_control.gnc.modes.pointing import own_guidance
from attitude_control.gnc.plan import FlightPlan


def check_planning(flight: FlightPlan) -> list[str]:
    """The warnings of the scenario's guidance, and of that of each mode."""
    own = {f"modes.{name}.guidance": each for name, each in own_guidance(flight.modes).items()}
    found = []
    for key, guidance in ({"guidance": flight.guidance} | own).items():
        if not (isinstance(guidance, Planned) and guidance.plan and guidance.plan.slews):
            continue
        for name, slew in guidance.plan.slews.items():
            place = key if name == "slew" else f"{key}.targets.{name}"
            found += [f"{place}: {slew.warning}"] if slew.warning else []
        found += [f"{key}: {text}" for text in _about_the_flight(flight)]
    return found


def _about_the_flight(flight: FlightPlan) -> list[str]:
    thrusters, law = flight.vehicle.actuators.thrusters, flight.controller
    if flight.modes or (law and (law.type == "external" or not flight.steering)):
        culprit = "with `modes`" if flight.modes else "under this controller"
        cause = f"{culprit} only the reference is flown, and no efforts are fed forward"
        return [f"{cause}, so the body may fall behind: use `auto` alone, or raise `reserve`"]
    is_driven = flight.vehicle.actuator_type == "thrusters"
    if thrusters and is_driven and thrusters.mode in ("on_off", "schmitt"):
        cause = f"the plan throttles the thrusters, which `mode: {thrusters.mode}` cannot do"
        return [f"{cause}, so expect a larger error: jets can fire by `pulse_width`"]
    return []
