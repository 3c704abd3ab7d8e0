"""Scissored pairs behind any torque law."""

from typing import NamedTuple

import numpy as np

from attitude_control.gnc.steering.base import Steering
from attitude_control.kernel import State, kernel
from attitude_control.math.vector import Vec3
from attitude_control.models.actuators.dual_wheels import CMG_MODE, DualWheels, dual_wheels
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Channel, Command, Observation

DWELL = 20.0  # periods and gimbal lags
CMG_MODE_UNTIL = 0  # the one place in `memory`
IN_CMG_MODE = 0  # and that in `signals`


@kernel
class ModeSwitch(NamedTuple):
    """CMG mode while the wheels cannot make the torque, and for a while after."""

    pairs: DualWheels
    dwell: float  # s for which CMG mode goes on after it was last needed
    memory: State
    signals: State

    def steer(self, now: Observation, torque: Vec3, command: Command) -> None:
        """Choose the mode, and write the command."""
        pairs = self.pairs
        if not (pairs.has_wheel_mode and pairs.wheels_can(now.joints, torque)):
            self.memory[CMG_MODE_UNTIL] = now.time + self.dwell
        cmg_mode = now.time < self.memory[CMG_MODE_UNTIL] and pairs.gimbals_can()
        pairs.write(now.joints, torque, cmg_mode, command)
        self.signals[IN_CMG_MODE] = 1.0 if cmg_mode else 0.0


class ScissoredSteering(Steering):
    """Steyn (2008), equations (4) and (7), in the `mode` of the actuators."""

    drives = frozenset({"scissored_pairs"})
    reads = frozenset({"joints"})

    type: str = "scissored_pairs"

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The mode."""
        return (CMG_MODE,)

    def build(self, vehicle: Vehicle) -> ModeSwitch:
        """The kernel."""
        dwell = DWELL * (vehicle.period + vehicle.driven.authority().lag)
        return ModeSwitch(dual_wheels(vehicle), dwell, np.zeros(1), np.zeros(1))
