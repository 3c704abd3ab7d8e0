"""Thrusters and magnetic torquers: the actuators that act on the body from outside."""

from typing import NamedTuple

from attitude_control.kernel import kernel
from attitude_control.math.quaternion import IDENTITY, Quat, rotate
from attitude_control.math.vector import ZERO, Vec3, cut_off, load, store, vec
from attitude_control.models.actuators.suite import Actuators
from attitude_control.models.actuators.thrusters import fire
from attitude_control.signals import Command


@kernel
def is_absent(limit: Vec3) -> bool:
    """Whether actuators with these limits can do nothing."""
    return limit.x + limit.y + limit.z == 0.0


@kernel
class ThrusterBank(NamedTuple):
    """Thrusters about three axes. A spacecraft without any has limits of zero."""

    limit: Vec3
    start: Vec3
    stop: Vec3
    on_off: bool
    mounting: Quat

    def apply(self, command: Command, applied: Command) -> Vec3:
        """Update the applied torque, and give it as the body feels it."""
        if is_absent(self.limit):
            return ZERO
        for i in range(3):
            applied.thruster_torque[i] = fire(
                command.thruster_torque[i],
                applied.thruster_torque[i],
                self.limit[i],
                self.start[i],
                self.stop[i],
                self.on_off,
            )
        return rotate(self.mounting, load(applied.thruster_torque, 0))


@kernel
class Coils(NamedTuple):
    """Magnetic torquers on three axes. A spacecraft without any has limits of zero."""

    limit: Vec3
    mounting: Quat

    def apply(self, command: Command, applied: Command) -> Vec3:
        """Update the applied dipole, and give it in true body axes."""
        if is_absent(self.limit):
            return ZERO
        dipole = cut_off(load(command.dipole, 0), self.limit)
        store(applied.dipole, 0, dipole)
        return rotate(self.mounting, dipole)


def thruster_bank(actuators: Actuators) -> ThrusterBank:
    """The kernel of the thrusters."""
    if (thrusters := actuators.thrusters) is None:
        return ThrusterBank(ZERO, ZERO, ZERO, False, IDENTITY)
    start = vec(thrusters.deadzone)
    stop = start - vec(thrusters.hysteresis)
    on_off = thrusters.mode == "on_off"
    return ThrusterBank(thrusters.limit(), start, stop, on_off, thrusters.mounting())


def coils(actuators: Actuators) -> Coils:
    """The kernel of the magnetic torquers."""
    if (torquers := actuators.torquers) is None:
        return Coils(ZERO, IDENTITY)
    return Coils(torquers.limit(), torquers.mounting())
