"""An inertia as six parameters, for the laws that estimate it."""

from attitude_control.kernel import Array, kernel
from attitude_control.math.matrix import Mat3
from attitude_control.math.vector import Vec3
from attitude_control.settings.units import INERTIA
from attitude_control.signals import Channel

ELEMENTS = ("xx", "xy", "xz", "yy", "yz", "zz")
INERTIA_ESTIMATE = Channel(
    "inertia_estimate",
    INERTIA,
    "Inertia estimate",
    tuple(f"inertia_estimate_{e}" for e in ELEMENTS),
)


def parameters_of(inertia: Mat3) -> tuple[float, ...]:
    """The six parameters, in the order of `ELEMENTS`."""
    return (*inertia.x, *inertia.y[1:], inertia.z.z)


@kernel
def inertia_of(parameters: Array) -> Mat3:
    """The matrix whose parameters are the first six of an array."""
    p = parameters
    return Mat3(Vec3(p[0], p[1], p[2]), Vec3(p[1], p[3], p[4]), Vec3(p[2], p[4], p[5]))


@kernel
def add_gradient(parameters: Array, a: Vec3, b: Vec3) -> None:
    """Add Lᵀ(b) a, where J b = L(b) γ: the gradient of aᵀ J b in the parameters γ of J."""
    parameters[0] += a.x * b.x
    parameters[1] += a.x * b.y + a.y * b.x
    parameters[2] += a.x * b.z + a.z * b.x
    parameters[3] += a.y * b.y
    parameters[4] += a.y * b.z + a.z * b.y
    parameters[5] += a.z * b.z
