"""The branch of `auto` for magnetic torquers alone."""

from attitude_control.gnc.controllers.auto.request import Choice, Request
from attitude_control.gnc.controllers.inertia_free import Fgac
from attitude_control.models.vehicle import Vehicle


def choose(request: Request, vehicle: Vehicle) -> Choice | None:
    """Fixed gains that are slow beside the orbit."""
    if vehicle.actuator_type != "torquers":
        return None
    law = Fgac(inertia_scale=request.mean_moment(), bandwidth=request.bandwidth)
    reason = "Law: fgac with slow gains, since torque about the field comes only as it turns."
    return Choice(law, None, (reason,))
