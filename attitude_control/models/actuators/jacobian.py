"""The Jacobian A of constant-speed CMGs, and how near it is to a singularity."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.kernel import Array, Scratch, kernel
from attitude_control.math.matrix import EYE, NULL, Mat3, eigenvalues, outer
from attitude_control.math.vector import Vec3, cross, dot, load, store
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.units import MOMENTUM, NUMBER
from attitude_control.signals import Channel, Observation

SINGULARITY = (
    Channel("singularity_measure", NUMBER, "Singularity measure, det(A Aᵀ); zero is singular"),
    Channel("least_gain", MOMENTUM, "Torque per gimbal rate in the weakest direction"),
)

MEASURE, LEAST_GAIN, SINGULARITY_SIGNALS = range(3)  # their places


@kernel
def _product_of_two_largest(gram: Mat3) -> float:
    """Of the eigenvalues. Their closed form halves the digits of a close pair, as a pyramid has."""
    least, middle, most = eigenvalues(gram)
    if middle - least >= most - middle:
        return middle * most
    # `shifted` has the eigenvalues -g, g and `apart`, so that `total` is 2 g² (g² + apart²).
    mean = 0.5 * (least + middle)
    shifted, apart, total = gram + EYE * -mean, most - mean, 0.0
    for row in shifted:
        product = shifted @ row - row * apart
        total += dot(product, product)
    return (mean + math.sqrt(total / (apart**2 + math.sqrt(apart**4 + 2.0 * total)))) * most


@kernel
class Jacobian(NamedTuple):
    """The torque on the body is -h A γ̇, where h is one wheel's momentum."""

    cluster: Cluster
    momentum: float  # h
    columns: Scratch  # of A, one in each row

    def update(self, now: Observation) -> None:
        """Evaluate A."""
        for i in range(len(self.columns)):
            wheel, speed = self.cluster.wheel(i), float(now.joints.wheel_speed[i])
            effect = wheel.gimbal_effect(wheel.axes_at(now.joints), speed, now.rate)
            store(self.columns[i], 0, effect / self.momentum)

    def column(self, index: int) -> Vec3:
        """A column of A."""
        return load(self.columns[index], 0)

    def gram(self) -> Mat3:
        """A Aᵀ."""
        total = NULL
        for i in range(len(self.columns)):
            total += outer(self.column(i), self.column(i))
        return total

    def measure(self) -> float:
        """det(A Aᵀ) as a sum of squared minors, which keeps its precision near zero."""
        total = 0.0
        for i in range(len(self.columns)):
            for j in range(i):
                normal = cross(self.column(i), self.column(j))
                for k in range(j):
                    minor = dot(normal, self.column(k))
                    total += minor * minor
        return total

    def report(self, signals: Array, start: int) -> None:
        """Write the channels of `SINGULARITY`: the measure and the least singular value of h A."""
        measure, others = self.measure(), _product_of_two_largest(self.gram())
        signals[start + MEASURE] = measure
        least = self.momentum * math.sqrt(measure / others) if others > 0.0 else 0.0
        signals[start + LEAST_GAIN] = least


def wheel_momentum(vehicle: Vehicle) -> float:
    """The root mean square of the driven wheels' momenta at t = 0."""
    cluster, speeds = vehicle.driven_cluster(), vehicle.actuators.joints().wheel_speed
    momenta = [cluster.wheel(i).spin_inertia * speeds[i] for i in range(len(cluster.wheels))]
    if not any(momenta):
        key = f"actuators.{vehicle.actuator_type}.speed"
        raise SettingError("", f"gimbals make no torque with the wheels at rest: set {key}")
    return math.sqrt(np.mean(np.square(momenta)))


def jacobian_of(vehicle: Vehicle) -> Jacobian:
    """That of the driven gimbals; it has no columns if there are none."""
    cluster = vehicle.driven_cluster()
    count = len(cluster.gimbals)
    return Jacobian(cluster, wheel_momentum(vehicle) if count else 1.0, np.zeros((count, 3)))
