"""Power demand from sunlight and eclipse."""

from typing import Annotated, NamedTuple

from attitude_control.gnc.power.base import Charger, ChargingPower
from attitude_control.kernel import kernel
from attitude_control.models.orbit import Ephemeris, ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import REQUIRED, setting
from attitude_control.settings.units import POWER
from attitude_control.signals import Joints


@kernel
class OrbitDemand(NamedTuple):
    """One power in sunlight and another in the Earth's shadow."""

    sunlight: float
    eclipse: float
    orbit: Ephemeris
    charger: Charger

    def step(self, time: float, joints: Joints) -> float:
        """The demand."""
        power = self.eclipse if self.orbit.eclipsed(time) else self.sunlight
        return self.charger.limited(power, joints)


class OrbitPower(ChargingPower):
    """Charge in sunlight and discharge in eclipse."""

    type: str = "orbit"
    sunlight: Annotated[float, POWER] = setting(REQUIRED, "The surplus; positive charges.")
    eclipse: Annotated[float, POWER] = setting(REQUIRED, "Negative for a load.")

    def build(self, vehicle: Vehicle) -> OrbitDemand:
        """The kernel."""
        orbit = ephemeris(vehicle.orbit)
        return OrbitDemand(self.sunlight, self.eclipse, orbit, self._charger(vehicle))
