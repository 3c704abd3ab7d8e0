"""What flight software knows of its spacecraft: never the true inertia or alignment."""

from typing import Annotated

from attitude_control.models.actuators.base import Actuator, MomentumDevice
from attitude_control.models.actuators.cluster import Cluster, cluster_of
from attitude_control.models.actuators.suite import Actuators
from attitude_control.models.orbit import Orbit
from attitude_control.settings.fields import REQUIRED, Range, Settings, section, setting
from attitude_control.settings.memo import cache_by_identity
from attitude_control.settings.units import TIME

Period = Annotated[float, TIME, Range(1e-6, 1e6)]


class Vehicle(Settings):
    """The settings that controllers and steering laws are built against."""

    period: Period = setting(REQUIRED, "The controller's sample time.")
    actuators: Actuators = section(Actuators, "Any of the kinds below.")
    orbit: Orbit | None = setting(None, "Needed by whatever involves the Earth or the Sun.")

    @property
    def vehicle(self) -> "Vehicle":
        """These settings alone, with the actuators as they were drawn."""
        return _as_drawn(self.period, self.actuators, self.orbit)

    @property
    def actuator_type(self) -> str:
        """The key of the actuators that are driven; empty if there are none."""
        return next(iter(self.actuators.present()), "")

    @property
    def kind(self) -> str:
        """The same as `actuator_type`, under the name by which a user's own law may read it."""
        return self.actuator_type

    @property
    def driven(self) -> Actuator:
        """The actuators that are driven."""
        return self.actuators.present()[self.actuator_type]

    def driven_cluster(self) -> Cluster:
        """The driven wheels and gimbals, which come first in `Joints` and in `Command`."""
        if isinstance(device := self.driven, MomentumDevice):
            return cluster_of(device.wheels(), device.gimbals())
        return cluster_of([], [])


@cache_by_identity
def _as_drawn(period: float, actuators: Actuators, orbit: Orbit | None) -> Vehicle:
    return Vehicle.model_construct(period=period, actuators=actuators.as_drawn(), orbit=orbit)
