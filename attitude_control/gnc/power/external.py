"""Power demand from the user's own ROS node."""

from attitude_control.gnc.power.base import NoDemand, Power
from attitude_control.models.vehicle import Vehicle


class ExternalPower(Power):
    """Your own node publishes `power/demand` when it likes. The latest holds; at first, zero."""

    type: str = "external"

    def build(self, vehicle: Vehicle) -> NoDemand:
        """The demand until the first message."""
        return NoDemand()
