"""Magnetic torquers."""

import math
from typing import Annotated

from attitude_control.math.vector import Vec3, vec
from attitude_control.models.actuators.base import Actuator
from attitude_control.models.actuators.envelope import Authority
from attitude_control.settings.fields import POSITIVE, PerAxis, setting
from attitude_control.settings.units import DIPOLE

WEAK_FIELD = 2e-5  # T, over the equator in a low orbit


class Torquers(Actuator):
    """Magnetic torquers, one on each body axis. The torque is their dipole × the Earth's field."""

    default_steering = "torquers"

    max_dipole: Annotated[PerAxis | None, DIPOLE, POSITIVE] = setting(None, "Limit on each axis.")

    def limit(self) -> Vec3:
        """The limit on each axis, which may be infinite."""
        return vec(self.max_dipole or math.inf)

    def authority(self) -> Authority:
        """The torque across a weak field; along the field there is none."""
        return Authority(min(self.limit()) * WEAK_FIELD)
