"""Thrusters take the torque as it is."""

from typing import NamedTuple

from attitude_control.gnc.steering.base import Steering
from attitude_control.kernel import kernel
from attitude_control.math.vector import Vec3, store
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Command, Observation


@kernel
class ThrusterLaw(NamedTuple):
    """B = I in Weiss et al. (2012), equation (13)."""

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """Pass the torque on."""
        store(command.thruster_torque, 0, torque)


class ThrusterSteering(Steering):
    """Pass the torque to the thrusters."""

    drives = frozenset({"thrusters"})

    type: str = "thrusters"

    def build(self, vehicle: Vehicle) -> ThrusterLaw:
        """The kernel."""
        return ThrusterLaw()
