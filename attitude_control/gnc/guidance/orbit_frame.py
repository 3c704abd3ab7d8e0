"""Motion relative to the orbit frame: z toward nadir, y against the orbit normal, x ahead."""

from typing import NamedTuple

from attitude_control.gnc.guidance.base import GuidanceLaw
from attitude_control.kernel import kernel
from attitude_control.math.derivatives import MovingVector
from attitude_control.math.matrix import Mat3, transpose
from attitude_control.math.quaternion import from_matrix, unrotate
from attitude_control.math.vector import Vec3, cross, dot
from attitude_control.models.orbit import Ephemeris
from attitude_control.signals import Reference


@kernel
def frame_of(y: MovingVector, z: MovingVector) -> Reference:
    """The motion of the frame that has these perpendicular unit vectors as its y and z axes."""
    x = y.crossed(z)
    attitude = from_matrix(transpose(Mat3(x.value, y.value, z.value)))
    rate = Vec3(dot(y.rate, z.value), dot(z.rate, x.value), dot(x.rate, y.value))
    acceleration = Vec3(
        dot(y.acceleration, z.value) + dot(y.rate, z.rate),
        dot(z.acceleration, x.value) + dot(z.rate, x.rate),
        dot(x.acceleration, y.value) + dot(x.rate, y.rate),
    )
    return Reference(attitude, rate, acceleration)


@kernel
def compose(frame: Reference, relative: Reference) -> Reference:
    """The inertial motion of something that moves within a moving frame."""
    carried = unrotate(relative.attitude, frame.rate)
    acceleration = unrotate(relative.attitude, frame.acceleration) + cross(carried, relative.rate)
    return Reference(
        frame.attitude @ relative.attitude,
        carried + relative.rate,
        acceleration + relative.acceleration,
    )


@kernel
class InOrbitFrame(NamedTuple):
    """Other guidance, taken as relative to the orbit frame."""

    orbit: Ephemeris
    relative: GuidanceLaw

    def step(self, time: float) -> Reference:
        """The reference at a time."""
        frame = frame_of(-self.orbit.pole(time), -self.orbit.position(time).direction())
        return compose(frame, self.relative.step(time))
