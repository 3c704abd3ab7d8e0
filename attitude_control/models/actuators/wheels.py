"""Reaction wheels."""

from typing import Annotated, Literal

from attitude_control.errors import SettingError
from attitude_control.math.vector import ZERO, unit, vec
from attitude_control.models.actuators.base import MomentumDevice
from attitude_control.models.actuators.cluster import FIXED, Wheel
from attitude_control.models.actuators.envelope import Authority, weakest
from attitude_control.settings.fields import ANY_CASE, Directions, each, setting
from attitude_control.settings.memo import cache_by_identity
from attitude_control.settings.units import NUMBER


class Wheels(MomentumDevice):
    """Reaction wheels on fixed axes. Their transverse inertia is counted as part of the body's."""

    default_steering = "pseudo_inverse"
    unknown_in_flight = (*MomentumDevice.unknown_in_flight, "true_axes")

    axes: Annotated[Directions, NUMBER] = setting(
        ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)), "Spin axis of each wheel, body axes."
    )
    true_axes: Annotated[Directions | None, NUMBER] = setting(
        None, "Where each axis really points, unknown to the controller."
    )
    drive: Annotated[Literal["torque", "speed"], ANY_CASE] = setting(
        "torque", "What the motor imposes: its torque, or through a servo the wheel's speed."
    )

    def wheels(self) -> list[Wheel]:
        """One wheel for each axis."""
        count = len(self.axes)
        if self.true_axes and len(self.true_axes) != count:
            raise SettingError("true_axes", f"expected {count} axes, one for each of `axes`")
        inertia, torque, speed = (
            each(self, key, count) for key in ("spin_inertia", "max_torque", "max_speed")
        )
        servo = self.drive == "speed"
        return [
            Wheel(unit(vec(axis)), ZERO, ZERO, inertia[i], torque[i], speed[i], FIXED, servo)
            for i, axis in enumerate(self.true_axes or self.axes)
        ]

    @cache_by_identity
    def authority(self) -> Authority:
        """From the limits of torque and speed."""
        axes, count = [wheel.spin_axis for wheel in self.wheels()], len(self.axes)
        momentum = each(self, "spin_inertia", count) * each(self, "max_speed", count)
        return Authority(weakest(axes, each(self, "max_torque", count)), weakest(axes, momentum))
