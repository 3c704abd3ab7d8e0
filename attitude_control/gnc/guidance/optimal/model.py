"""The planner's equations of motion and its limits, as CasADi expressions.

They are those of Yoon and Tsiotras (2002), equations (1) and (2), solved for the body rate:

    ω = (J(γ) - Σ δ δᵀ)⁻¹ (H - h(p, γ, γ̇) - Σ δ ψ)

The state is the attitude quaternion, what the actuators hold, and each flexible mode's η and ψ.
Wheels hold their momenta p and gimbals their angles γ, while the total momentum H is constant in
inertial axes. With thrusters, what is held is H itself in body axes. A mode with the coupling δ
obeys η̇ = ψ - δ·ω and ψ̇ = -2 ζ Ω η̇ - Ω² η. Disturbances are left to feedback.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from attitude_control.gnc.guidance.optimal.problem import COUPLING, DAMPING, FREQUENCY, Craft
from attitude_control.gnc.guidance.slew.keep_out import Cone
from attitude_control.kernel import Array
from attitude_control.math.quaternion import Quat, derivative, rotate, unrotate
from attitude_control.math.vector import Vec3
from attitude_control.models.actuators.cluster import FIXED

Expression = Any  # CasADi has no type annotations


class Limit(NamedTuple):
    """One limit on the state or the efforts."""

    name: str  # as the report shows it
    key: str  # the setting that it comes from
    usage: Expression  # the limit is met while this is at most 1
    is_two_sided: bool = True  # whether it must also be at least -1
    is_effort: bool = False  # whether it is simply the bound of one effort


def as_quat(column: Expression) -> Quat:
    """Four expressions as a quaternion, so that the stack's own algebra applies to them."""
    return Quat(column[0], as_vec(column[1:4]))


def as_vec(column: Expression) -> Vec3:
    """Three expressions as a vector."""
    return Vec3(column[0], column[1], column[2])


class Model:
    """`state` and `efforts` are the symbols; the rest are expressions and functions of them."""

    def __init__(self, craft: Craft, momentum: Vec3, cones: Mapping[str, Cone]) -> None:
        """`momentum` is H in inertial axes. Each cone is kept at its edge plus its margin."""
        self.craft, count = craft, len(craft.limits.effort)
        self.held = slice(4, 4 + count)
        self.modal = slice(4 + count, 4 + count + 2 * len(craft.modes))
        self.state, self.efforts = ca.SX.sym("x", self.modal.stop), ca.SX.sym("u", count)
        attitude, has_thrusters = as_quat(self.state), craft.limits.kind == "thrusters"
        total = (
            self.state[self.held] if has_thrusters else ca.vertcat(*unrotate(attitude, momentum))
        )
        inertia, self.stored, swing = self._cluster()
        couplings = ca.DM(craft.modes[:, COUPLING]) if len(craft.modes) else ca.DM(0, 3)
        eta, psi = ca.vertsplit(self.state[self.modal], [0, len(craft.modes), 2 * len(craft.modes)])
        free = total - self.stored - swing - couplings.T @ psi
        self.rate = _solve(inertia - couplings.T @ couplings, free)
        self.mode_speeds = psi - couplings @ self.rate
        frequency, damping = (ca.DM(craft.modes[:, i]) for i in (FREQUENCY, DAMPING))
        turning = derivative(attitude, as_vec(self.rate))
        change = ca.vertcat(
            turning.w,
            *turning.v,
            self.efforts - ca.cross(self.rate, total) if has_thrusters else self.efforts,
            self.mode_speeds,
            -frequency * (2.0 * damping * self.mode_speeds + frequency * eta),
        )
        self.limits = [*self._effort_limits(), *self._state_limits(), *self._body_limits(cones)]
        self.derivative = self.function(change)
        self.motion = self.function(self.rate, ca.jtimes(self.rate, self.state, change))
        self.usage = self.function(ca.vertcat(ca.SX(0, 1), *(each.usage for each in self.limits)))

    def function(self, *outputs: Expression) -> Expression:
        """A function of the state and the efforts."""
        return ca.Function("f", [self.state, self.efforts], list(outputs), {"cse": True})

    def shares(self, states: Array, efforts: Array) -> Array:
        """For each row of the arguments, a row of the share of each limit that is used."""
        used = np.array(self.usage(states.T, efforts.T)).reshape(len(self.limits), len(states)).T
        return np.where([each.is_two_sided for each in self.limits], np.abs(used), used)

    def wheel_momentum(self, index: int) -> Expression:
        """p of any wheel, planned or not."""
        limits = self.craft.limits
        if index < limits.wheels:
            return self.state[self.held.start + index]
        return float(limits.cluster.wheel(index).spin_inertia * limits.joints.wheel_speed[index])

    def _gimbal(self, index: int) -> tuple[Expression, Expression]:
        """The angle and the rate of any gimbal."""
        limits = self.craft.limits
        if not 0 <= index < limits.gimbals:
            return 0.0 if index == FIXED else float(limits.joints.gimbal_angle[index]), 0.0
        effort = limits.wheels + index
        return self.state[self.held.start + effort], self.efforts[effort]

    def _spin_axis(self, index: int) -> tuple[Expression, Expression]:
        """A wheel's spin axis and its transverse axis."""
        wheel = self.craft.limits.cluster.wheel(index)
        spin, across, _ = (ca.DM(axis) for axis in wheel.axes(0.0))
        angle = self._gimbal(wheel.gimbal)[0]
        cosine, sine = ca.cos(angle), ca.sin(angle)
        return spin * cosine + across * sine, across * cosine - spin * sine

    def _cluster(self) -> tuple[Expression, Expression, Expression]:
        """J(γ), the momentum of the wheels' spin, and that of the gimbals' swing."""
        cluster = self.craft.limits.cluster
        inertia, stored, swing = ca.SX(self.craft.inertia), ca.SX.zeros(3), ca.SX.zeros(3)
        for i in range(len(cluster.wheels)):
            wheel, spin = cluster.wheel(i), self._spin_axis(i)[0]
            about_spin, about_transverse, about_gimbal = wheel.frame_inertia
            about_spin += wheel.spin_inertia if wheel.speed_driven else 0.0
            axis = ca.DM(wheel.gimbal_axis)
            inertia += about_transverse * ca.DM.eye(3) + (about_spin - about_transverse) * (
                spin @ spin.T
            )
            inertia += (about_gimbal - about_transverse) * (axis @ axis.T)
            stored += spin * self.wheel_momentum(i)
            swing += axis * about_gimbal * self._gimbal(wheel.gimbal)[1]
        return inertia, stored, swing

    def _effort_limits(self) -> Iterator[Limit]:
        limits = self.craft.limits
        names = [f"wheel_torque_{i + 1}" for i in range(limits.wheels)]
        names += [f"gimbal_rate_{i + 1}" for i in range(limits.gimbals)]
        for i, name in enumerate(names or [f"torque_{axis}" for axis in "xyz"]):
            if 0.0 < limits.effort[i] < math.inf and not len(limits.jets):
                usage = self.efforts[i] / limits.effort[i]
                yield Limit(name, limits.effort_key(i), usage, is_effort=True)
        for face in limits.jets:
            yield Limit("thrust", limits.key("thrust"), ca.dot(ca.DM(face), self.efforts), False)

    def _state_limits(self) -> Iterator[Limit]:
        limits = self.craft.limits
        for i in np.flatnonzero(np.isfinite(limits.speed)).tolist():
            wheel = limits.cluster.wheel(i)
            speed = self.wheel_momentum(i) / wheel.spin_inertia
            speed -= 0.0 if wheel.speed_driven else ca.dot(ca.DM(wheel.spin_axis), self.rate)
            yield Limit(f"wheel_speed_{i + 1}", limits.key("max_speed"), speed / limits.speed[i])
        for i in np.flatnonzero(np.isfinite(limits.angle)).tolist():
            usage = self._gimbal(i)[0] / limits.angle[i]
            yield Limit(f"gimbal_angle_{i + 1}", limits.key("max_gimbal_angle"), usage)
        if limits.kind in ("cmgs", "vscmgs"):
            yield Limit("momentum_envelope", limits.key("speed"), self._envelope_usage(), False)

    def _envelope_usage(self) -> Expression:
        """n·h over the greatest n·h that any gimbal angles give, where n points along h.

        No gimbal angles lie outside the envelope. This limit keeps the reserve within it.
        """
        limits = self.craft.limits
        wheels = [limits.cluster.wheel(i) for i in range(limits.gimbals)]
        speeds = limits.joints.wheel_speed
        softening = 0.1 * max(abs(w.spin_inertia * speeds[i]) for i, w in enumerate(wheels))
        sizes = [self.wheel_momentum(i) * math.copysign(1, speeds[i]) for i in range(len(wheels))]
        held = sum(self._spin_axis(i)[0] * self.wheel_momentum(i) for i in range(len(wheels)))
        normal = held / ca.sqrt(ca.sumsqr(held) + softening**2)
        reach = sum(
            size * ca.sqrt(1.001 - ca.dot(normal, ca.DM(wheel.gimbal_axis)) ** 2)
            for size, wheel in zip(sizes, wheels, strict=True)
        )
        return ca.dot(normal, held) / (limits.share * reach)

    def _body_limits(self, cones: Mapping[str, Cone]) -> Iterator[Limit]:
        if self.craft.max_rate < math.inf:
            usage = 0.5 + 0.5 * ca.sumsqr(self.rate / self.craft.max_rate)
            yield Limit("max_rate", "guidance.max_rate", usage, False)
        for key, cone in cones.items():
            pointed, least = rotate(as_quat(self.state), cone.axis), cone.edge + cone.margin
            inside = ca.dot(ca.vertcat(*pointed), ca.DM(cone.sun)) - math.cos(least)
            usage = 1.0 + inside / max(math.sin(least), 0.05)  # near the cone, radians within it
            yield Limit(key.replace(".", "_"), f"guidance.{key}", usage, False)

    def singularity_measure(self) -> Expression:
        """det(A Aᵀ), where A is the change of the stored momentum with the gimbal angles."""
        angles = self.state[self.held][self.craft.limits.wheels :]
        jacobian = ca.jacobian(self.stored, angles)
        return ca.det(jacobian @ jacobian.T)

    def ties(self) -> list[Expression]:
        """Sums of wheel torques, in N m, that must be zero where gimbals and wheels both move.

        VSCMGs keep their stored energy, and a scissored pair the sum of its two speeds.
        """
        limits, torques = self.craft.limits, self.efforts
        wheels = [limits.cluster.wheel(i) for i in range(limits.wheels)]
        if limits.kind == "vscmgs" and wheels:
            speeds = [self.wheel_momentum(i) / w.spin_inertia for i, w in enumerate(wheels)]
            power = sum(speed * torques[i] for i, speed in enumerate(speeds))
            return [power / np.abs(limits.joints.wheel_speed[: len(wheels)]).mean()]
        pairs = range(0, len(wheels), 2) if limits.kind == "scissored_pairs" else ()
        return [torques[i] + torques[i + 1] for i in pairs if limits.effort[i : i + 2].all()]


def _solve(matrix: Expression, vector: Expression) -> Expression:
    """Cramer's rule, whose derivatives are cheaper than those of a factorisation."""
    a, b, c = ca.horzsplit(matrix)
    adjugate = ca.horzcat(ca.cross(b, c), ca.cross(c, a), ca.cross(a, b)).T
    return (adjugate / (adjugate[0, :] @ a)) @ vector
