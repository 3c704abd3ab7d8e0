"""The torque that a model of the spacecraft predicts for following the reference."""

from typing import Annotated, NamedTuple

from attitude_control.gnc.controllers.base import ScaledController
from attitude_control.kernel import kernel
from attitude_control.math.matrix import NULL, Mat3, mat
from attitude_control.math.tracking import TrackingError
from attitude_control.math.vector import ZERO, Vec3, cross
from attitude_control.models.actuators.cluster import FIXED, GIMBAL, Cluster
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import Inertia, setting
from attitude_control.settings.memo import cache_by_identity
from attitude_control.settings.units import INERTIA
from attitude_control.signals import Observation

# kg m². The classic laws have no gains of their own, so these suit the body of Weiss et al. (2012).
UNSTATED_INERTIA = 10.0


@kernel
class Feedforward(NamedTuple):
    """J ω̇_d + ω × H - ½ J̇ ω̃, Yoon and Tsiotras (2002), equation (14). Zero without a model.

    H is the momentum of the body and the wheels, and J changes only while gimbals turn.
    """

    known: bool  # whether there is a model
    inertia: Mat3  # kg m², of the body alone
    whole: Mat3  # kg m², of the body and its fixed wheels
    carried: Mat3  # kg m², the part of `whole` that turns with the body
    cluster: Cluster
    gimballed: Cluster  # the units of `cluster` whose inertia changes with a gimbal's angle

    def torque(self, now: Observation, error: TrackingError) -> Vec3:
        """The torque."""
        if not self.known:
            return ZERO
        whole, carried, swing = self.whole, self.carried, ZERO
        if len(self.gimballed.wheels):
            whole += self.gimballed.inertia(now.joints)
            carried += self.gimballed.carried_inertia(now.joints)
            swing = self.gimballed.inertia_rate(now.joints, error.rate)
        momentum = whole @ now.rate + self.cluster.momentum(now.joints)
        return carried @ error.target_acceleration + cross(now.rate, momentum) - 0.5 * swing


def feedforward_of(vehicle: Vehicle, inertia: Mat3 | None) -> Feedforward:
    """For a model of the body's inertia, without its actuators."""
    whole, carried, cluster, gimballed = _actuators_of(vehicle)
    body = inertia or NULL
    return Feedforward(inertia is not None, body, body + whole, body + carried, cluster, gimballed)


@cache_by_identity
def _actuators_of(vehicle: Vehicle) -> tuple[Mat3, Mat3, Cluster, Cluster]:
    cluster, joints = vehicle.actuators.cluster(), vehicle.actuators.joints()
    is_fixed = cluster.wheels[:, GIMBAL] == FIXED
    fixed, gimballed = (cluster._replace(wheels=cluster.wheels[x]) for x in (is_fixed, ~is_fixed))
    return fixed.inertia(joints), fixed.carried_inertia(joints), cluster, gimballed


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
        return feedforward_of(vehicle, mat(self.inertia) if self.inertia else None)
