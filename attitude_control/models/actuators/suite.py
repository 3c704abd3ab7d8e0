"""All the actuators of one spacecraft."""

import numpy as np

from attitude_control.math.quaternion import rotate
from attitude_control.models.actuators.base import Actuator, MomentumDevice
from attitude_control.models.actuators.cluster import FIXED, Cluster, Gimbal, Wheel, cluster_of
from attitude_control.models.actuators.cmgs import Cmgs, Vscmgs
from attitude_control.models.actuators.motors import Motors, motor_table
from attitude_control.models.actuators.scissored_pairs import ScissoredPairs
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.models.actuators.torquers import Torquers
from attitude_control.models.actuators.wheels import Wheels
from attitude_control.settings.fields import Settings, setting
from attitude_control.settings.memo import cache_by_identity
from attitude_control.signals import Joints


class Actuators(Settings):
    """The actuators. If there are several kinds, the controller drives the first of them in the
    order below, and that kind's joints are numbered first.
    """

    vscmgs: Vscmgs | None = setting(None, "Variable-speed control moment gyroscopes.")
    cmgs: Cmgs | None = setting(None, "Constant-speed control moment gyroscopes.")
    scissored_pairs: ScissoredPairs | None = setting(
        None, "Three scissored pairs of CMGs, one for each body axis."
    )
    wheels: Wheels | None = setting(None, "Reaction wheels, fixed to the body.")
    thrusters: Thrusters | None = setting(
        None, "Thrusters, as torques about three axes or as single jets."
    )
    torquers: Torquers | None = setting(None, "Magnetic torquers along the three body axes.")

    def present(self) -> dict[str, Actuator]:
        """The kinds that the spacecraft has, by key."""
        return {kind: actuator for kind, actuator in vars(self).items() if actuator is not None}

    @cache_by_identity
    def as_drawn(self) -> "Actuators":
        """The actuators as flight software believes them to be."""
        return self.model_copy(
            update={
                kind: actuator.model_copy(update=dict.fromkeys(actuator.unknown_in_flight))
                for kind, actuator in self.present().items()
            }
        )

    def _devices(self) -> list[MomentumDevice]:
        return [each for each in self.present().values() if isinstance(each, MomentumDevice)]

    @cache_by_identity
    def cluster(self) -> Cluster:
        """Every wheel and gimbal, turned by its misalignment."""
        wheels: list[Wheel] = []
        gimbals: list[Gimbal] = []
        for device in self._devices():
            mounting = device.mounting()
            wheels += [
                wheel._replace(
                    spin_axis=rotate(mounting, wheel.spin_axis),
                    gimbal_axis=rotate(mounting, wheel.gimbal_axis),
                    gimbal=FIXED if wheel.gimbal == FIXED else wheel.gimbal + len(gimbals),
                )
                for wheel in device.wheels()
            ]
            gimbals += device.gimbals()
        return cluster_of(wheels, gimbals)

    def motors(self, period: float) -> Motors:
        """The motors of every wheel and gimbal."""
        wheels, gimbals = (
            motor_table([motor for device in self._devices() for motor in device.motors()[i]])
            for i in range(2)
        )
        return Motors(self.cluster(), period, wheels, gimbals)

    def joints(self) -> Joints:
        """The state of every wheel and gimbal at t = 0."""
        states = [device.joints() for device in self._devices()]
        return Joints(*(np.concatenate([[], *(state[i] for state in states)]) for i in range(3)))
