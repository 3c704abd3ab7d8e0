"""What the magnetic pointing laws have in common."""

from typing import Annotated

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import Controller, ScaledController
from attitude_control.gnc.controllers.magnetic.identification import (
    CHANNELS,
    MODELLED,
    ROUGH,
    BodyFilter,
    body_filter,
)
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import Inertia, setting
from attitude_control.settings.units import INERTIA
from attitude_control.signals import Channel


class MagneticController(ScaledController):
    """A law that commands the coils itself, and estimates the residual dipole and the inertia."""

    reads = Controller.reads | {"magnetic_field", "applied"}

    inertia: Annotated[Inertia | None, INERTIA] = setting(
        None, "In place of `inertia_scale`: a model from which the estimate starts."
    )

    def is_direct(self, vehicle: Vehicle) -> bool:
        """It needs no steering."""
        return True

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The estimates."""
        return CHANNELS

    def mean_moment(self) -> float:
        """Of `inertia`, or else `inertia_scale`."""
        if self.inertia:
            return float(np.trace(self.inertia)) / 3
        if self.inertia_scale is None:
            raise SettingError("inertia_scale", "this law needs a rough moment of inertia: add it")
        return self.inertia_scale

    def _filter(self, vehicle: Vehicle) -> BodyFilter:
        if self.inertia:
            return body_filter(vehicle, np.array(self.inertia), MODELLED)
        return body_filter(vehicle, self.mean_moment() * np.eye(3), ROUGH)
