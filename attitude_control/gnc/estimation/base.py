"""What every estimator provides."""

import math
from typing import Protocol

from attitude_control.gnc.component import Component, Registry
from attitude_control.kernel import Link, kernel
from attitude_control.math.vector import Vec3
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Readings


class EstimationLaw(Protocol):
    """The kernel of an estimator."""

    def step(self, time: float, samples: Readings) -> Readings:
        """The best values now, all finite. A sensor that has no new sample gives NaN."""


class EstimatorLink(Link):
    protocol = EstimationLaw


class Estimator(Component):
    """The settings of an estimator."""

    def build(self, vehicle: Vehicle) -> EstimationLaw:
        """The kernel. Raises `SettingError` if the settings do not fit the vehicle."""
        raise NotImplementedError


@kernel
def is_sample(reading: Vec3) -> bool:
    """Whether a sensor has given something."""
    return math.isfinite(reading.x + reading.y + reading.z)


ESTIMATORS = Registry("attitude_control.gnc.estimation", Estimator)
