"""What every profile of power demand provides."""

import math
from typing import Annotated, NamedTuple, Protocol

from attitude_control.gnc.component import Component, Registry
from attitude_control.kernel import Link, kernel
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import POSITIVE, setting
from attitude_control.settings.units import ENERGY
from attitude_control.signals import Joints


class PowerProfile(Protocol):
    """The kernel of a power profile."""

    def step(self, time: float, joints: Joints) -> float:
        """The power in watts; positive charges the wheels."""


class PowerLink(Link):
    protocol = PowerProfile


class Power(Component):
    """The settings of a power profile."""

    def build(self, vehicle: Vehicle) -> PowerProfile:
        """The kernel."""
        raise NotImplementedError


POWER = Registry("attitude_control.gnc.power", Power)


@kernel
class NoDemand(NamedTuple):
    """Keep the stored energy as it is."""

    def step(self, time: float, joints: Joints) -> float:
        """Zero."""
        return 0.0


@kernel
class Charger(NamedTuple):
    """Tapers charging so that the last period ends exactly at the full energy."""

    full: float  # J, the stored energy at which charging ends
    period: float
    cluster: Cluster

    def limited(self, power: float, joints: Joints) -> float:
        """The demand."""
        return min(power, max(0.0, (self.full - self.cluster.energy(joints)) / self.period))


class ChargingPower(Power):
    """A profile that stops asking to charge once the wheels hold enough."""

    charge_to: Annotated[float | None, ENERGY, POSITIVE] = setting(
        None, "The stored energy at which the demand to charge ends."
    )

    def _charger(self, vehicle: Vehicle) -> Charger:
        return Charger(self.charge_to or math.inf, vehicle.period, vehicle.driven_cluster())
