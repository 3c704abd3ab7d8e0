"""The branches of `auto` for magnetic torquers: alone, or beside wheels on one axis."""

from typing import Any

from attitude_control.gnc.controllers.auto.request import Choice, Request
from attitude_control.gnc.controllers.magnetic import MagneticLqr, MomentumBias
from attitude_control.models.vehicle import Vehicle

ESTIMATES = "Estimates: the residual dipole, which the coils cancel, and the inertia."


def choose(request: Request, vehicle: Vehicle) -> Choice | None:
    """A regulator that plans with the field to come."""
    if vehicle.actuator_type != "torquers":
        return None
    reason = (
        "Law: magnetic_lqr, which looks ahead along the orbit, since torquers give torque about "
        "the field only as it turns. It takes an orbit or two to settle."
    )
    return Choice(MagneticLqr(**_keys(request, "magnetic_lqr")), None, (reason, ESTIMATES))


def choose_with_wheel(request: Request, vehicle: Vehicle) -> Choice | None:
    """A momentum bias."""
    if not MomentumBias.suits(vehicle):
        return None
    reason = (
        "Law: momentum_bias, since the wheels give torque about one axis only. The torquers steer "
        "that axis, damp its nutation, and keep the momentum at `dumping.bias`."
    )
    return Choice(MomentumBias(**_keys(request, "momentum_bias")), None, (reason, ESTIMATES))


def _keys(request: Request, law: str) -> dict[str, Any]:
    request.refuse(law, "slew", "torque_filter", "deadband")
    return {key: getattr(request, key) for key in ("inertia_scale", "inertia", "bandwidth")}
