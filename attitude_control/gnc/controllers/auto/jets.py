"""The branch of `auto` for thrusters that may rest within a deadband."""

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.auto.request import Choice, Request
from attitude_control.gnc.controllers.phase_plane import PhasePlane
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.units import ANGLE, RATE


def choose(request: Request, vehicle: Vehicle) -> Choice | None:
    """Phase-plane control."""
    if request.deadband is None:
        return None
    if vehicle.actuator_type != "thrusters":
        cause = f"this is for thrusters, and here the {vehicle.actuator_type} point the body"
        raise SettingError("deadband", f"{cause}: leave it out")
    request.refuse("phase_plane", "bandwidth", "torque_filter")
    for key in request.slew.model_fields_set - {"max_rate"} if request.slew else ():
        raise SettingError(f"slew.{key}", "with a `deadband`, only `max_rate` counts: leave it out")
    law = PhasePlane(
        inertia_scale=request.mean_moment(),
        deadband=request.deadband,
        max_rate=request.slew.max_rate if request.slew else None,
    ).resolved(vehicle)
    assert isinstance(law, PhasePlane) and law.max_rate
    return Choice(
        law,
        None,
        (
            f"Law: phase_plane, since the thrusters may rest within {ANGLE.show(law.deadband)}.",
            "Hold: single pulses at the edge, sized to the estimate of the disturbance.",
            f"Slews: coast at {RATE.show(law.max_rate)}. A lower `slew.max_rate` saves propellant.",
        ),
    )
