"""The torque that a model of the spacecraft predicts for following the reference."""

from typing import Annotated, NamedTuple

from attitude_control.gnc.controllers.base import ScaledController
from attitude_control.kernel import kernel
from attitude_control.math.matrix import NULL, Mat3, mat
from attitude_control.math.tracking import TrackingError
from attitude_control.math.vector import ZERO, Vec3, cross
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import Inertia, setting
from attitude_control.settings.units import INERTIA
from attitude_control.signals import Observation

# kg m². The classic laws have no gains of their own, so these suit the body of Weiss et al. (2012).
UNSTATED_INERTIA = 10.0


@kernel
class Feedforward(NamedTuple):
    """J ω̇_d + ω × H - ½ J̇ ω̃, Yoon and Tsiotras (2002), equation (14). Zero without a model.

    H is the momentum of the body and the wheels, and J changes only while gimbals turn.
    """

    known: bool
    inertia: Mat3
    cluster: Cluster

    def torque(self, now: Observation, error: TrackingError) -> Vec3:
        """The torque."""
        if not self.known:
            return ZERO
        whole = self.inertia + self.cluster.inertia(now.joints)
        momentum = whole @ now.rate + self.cluster.momentum(now.joints)
        carried = self.inertia + self.cluster.carried_inertia(now.joints)
        swing = self.cluster.inertia_rate(now.joints, error.rate)
        return carried @ error.target_acceleration + cross(now.rate, momentum) - 0.5 * swing


class ModelledController(ScaledController):
    """A controller that adds feed-forward when it is given an inertia."""

    inertia: Annotated[Inertia | None, INERTIA] = setting(
        None, "The controller's own model of `spacecraft.inertia`; turns on feed-forward."
    )

    def _rough_inertia(self) -> float:
        if self.inertia_scale is None and self.inertia:
            return sum(self.inertia[i][i] for i in range(3)) / 3
        return self.inertia_scale or UNSTATED_INERTIA

    def _feedforward(self, vehicle: Vehicle) -> Feedforward:
        inertia = mat(self.inertia) if self.inertia else NULL
        return Feedforward(self.inertia is not None, inertia, vehicle.actuators.cluster())
