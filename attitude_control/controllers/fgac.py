"""Fixed-gain attitude control on rotation matrices, Weiss et al. (2012), section IV."""

from typing import Annotated, NamedTuple

from attitude_control.controllers.base import Controller, ScaledController
from attitude_control.controllers.gains import scaled_gains
from attitude_control.kernel import kernel
from attitude_control.math.tracking import tracking_error, weighted_error
from attitude_control.math.vector import Vec3, vec
from attitude_control.settings import POSITIVE, Vector, setting
from attitude_control.signals import Observation, Reference
from attitude_control.units import DAMPING, NUMBER, RATE, STIFFNESS
from attitude_control.vehicle import Vehicle

# α = β of equations (35) and (36) in the paper's examples, sections V.A, V.C and V.D.
PAPER_GAIN = {"thrusters": 1.0, "wheels": 15.0}


@kernel
class FgacLaw(NamedTuple):
    """SO(3)/0: torque = -(K_p S + K_v(ω) ω̃), equations (31) and (36). It needs no inertia."""

    kp: float
    kv: float
    knee: float
    weights: Vec3

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque."""
        error = tracking_error(now, reference)
        # (31) prints ω for ω̃, which would lag behind a commanded spin for ever.
        damped = Vec3(
            error.rate.x / (1.0 + abs(now.rate.x) / self.knee),
            error.rate.y / (1.0 + abs(now.rate.y) / self.knee),
            error.rate.z / (1.0 + abs(now.rate.z) / self.knee),
        )
        return -(self.kp * weighted_error(error.rotation, self.weights) + self.kv * damped)


class Fgac(ScaledController):
    """Inertia-free proportional-derivative control on SO(3), Weiss et al. (2012)."""

    type: str = "fgac"
    kp: Annotated[float | None, STIFFNESS, POSITIVE] = setting(None, "K_p, the gain on S.")
    kv: Annotated[float | None, DAMPING, POSITIVE] = setting(None, "K_v at rest.")
    knee: Annotated[float, RATE, POSITIVE] = setting(1.0, "The body rate at which K_v has halved.")
    weights: Annotated[Vector, NUMBER, POSITIVE] = setting((1.0, 2.0, 3.0), "The diagonal of A.")

    def resolved(self, vehicle: Vehicle) -> Controller:
        """Near the target S is (tr A - A) times the angle: on average ⅔ tr A."""
        trace = sum(self.weights)
        if self.inertia_scale is None:
            gain = PAPER_GAIN.get(vehicle.kind, 100.0)
            return self._with_defaults(kp=gain / trace, kv=gain)
        spring, damper = scaled_gains(vehicle, self.inertia_scale)
        return self._with_defaults(kp=1.5 * spring / trace, kv=damper)

    def build(self, vehicle: Vehicle) -> FgacLaw:
        """The kernel."""
        assert self.kp is not None and self.kv is not None
        return FgacLaw(self.kp, self.kv, self.knee, vec(self.weights))
