"""A control law of one's own. Fly it with: attitude simulate examples/sliding-mode.yaml"""

from typing import NamedTuple

from attitude_control.kernel import kernel
from attitude_control.math.tracking import tracking_error
from attitude_control.math.vector import Vec3, norm
from attitude_control.signals import Observation, Reference


@kernel  # Compiles the law. Without this line it is plain Python, and may use any library.
class SlidingMode(NamedTuple):
    """torque = -gain × s / (‖s‖ + layer), on the surface s = ω̃ + slope × q.

    The fields are the keys under `controller` in the scenario, in SI.
    """

    gain: float  # N m
    slope: float  # 1/s
    layer: float = 0.01  # rad/s; within it the law is linear, so that it does not chatter

    def step(self, now: Observation, reference: Reference) -> Vec3:
        """The torque wanted on the body, in body axes."""
        error = tracking_error(now, reference)
        surface = error.rate + error.rotation.v * self.slope
        return surface * (-self.gain / (norm(surface) + self.layer))
