"""Pointing with one momentum wheel and magnetic torquers."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.allocation.momentum_dumping import Dumping
from attitude_control.gnc.controllers.base import Controller
from attitude_control.gnc.controllers.gains import MOST_DAMPING
from attitude_control.gnc.controllers.magnetic.base import MagneticController
from attitude_control.gnc.controllers.magnetic.forecast import level_orbit_warnings
from attitude_control.gnc.controllers.magnetic.identification import PUBLISHED, BodyFilter
from attitude_control.kernel import Constant, State, clip, kernel
from attitude_control.math.quaternion import unrotate
from attitude_control.math.tracking import TrackingError, tracking_error
from attitude_control.math.vector import (
    Vec3,
    between,
    cross,
    dot,
    load,
    norm,
    scale_within,
    store,
    unit,
    vec,
)
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.actuators.envelope import spin_axes, wheel_shares
from attitude_control.models.orbit import ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings import units
from attitude_control.settings.fields import POSITIVE, setting
from attitude_control.signals import Command, Observation, Reference

INTEGRAL = 0  # the one place in `memory`

PRECESSION = 4.0  # in multiples of the mean motion: twice the rate at which the field turns
NUTATION = 4.0  # over the precession's gain; it must exceed the true inertia over the rough one
LEAST_BIAS, USUAL_BIAS = 0.1, 0.4  # of the wheel's capacity
SLEW_SHARE = 0.1  # of the wheel's capacity, which a turn about its axis may borrow
MOST_NUTATION = 1.0  # rad in one period; damping fails as this nears a half turn


@kernel
class PitchLoop(NamedTuple):
    """τ = -2 J λ (ω̃ + sat(λ θ / 2)) - J (λ³ / 8) ∫ θ dt, about the wheel's axis.

    θ (rad) and ω̃ (rad/s) are the errors of angle and rate, J the rough inertia and λ the
    bandwidth. The saturation bounds the rate of a large turn, during which the integral rests.
    """

    inertia: float  # J, kg m²
    bandwidth: float  # λ, rad/s
    max_rate: float  # rad/s
    max_torque: float  # N m
    period: float  # s
    memory: State  # the integral term, N m

    def torque(self, angle: float, rate: float) -> float:
        """The torque on the body."""
        wanted, damper = 0.5 * self.bandwidth * angle, 2.0 * self.inertia * self.bandwidth
        torque = -damper * (rate + clip(wanted, self.max_rate)) - float(self.memory[INTEGRAL])
        if abs(wanted) < self.max_rate and abs(torque) < self.max_torque:
            self.memory[INTEGRAL] += damper * wanted * self.bandwidth / 8.0 * self.period
        return torque


@kernel
class MomentumBiasLaw(NamedTuple):
    """The wheel turns the body about its axis a, and the coils steer that axis with the torque

        u = k_p (h · a) δ t - k_n J ω̃⊥,    m = b × u / ‖b‖² - m_r + m_d.

    h is the wheel's momentum (N m s), δ the angle (rad) from a to where it should point, and t the
    unit vector across a toward that place. The first term precesses the momentum, and the second
    damps the nutation: J is the rough inertia, and ω̃⊥ the rate error across a. b is the field, m_r
    the estimate of the residual dipole, and m_d the dipole with which dumping keeps h at its bias.
    All are in body axes.
    """

    axis: Vec3  # a
    shares: Constant  # of each wheel in a torque about the axis
    cluster: Cluster
    pitch: PitchLoop
    precession_gain: float  # k_p, 1/s
    damper: float  # k_n J
    limit: Vec3  # A m², of each coil
    body: BodyFilter
    signals: State  # the estimates of m_r and of the moments of inertia

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the wheel's torque, and add to the dipole that dumping has written."""
        error, stored = tracking_error(now, reference), self.cluster.momentum(now.joints)
        torque = self.pitch.torque(
            2.0 * dot(error.rotation.v, self.axis), dot(error.rate, self.axis)
        )
        for i in range(len(self.shares)):
            command.wheel_torque[i] = -self.shares[i] * torque
        field = now.magnetic_field
        if dot(field, field) > 0.0:
            self.body.step(now, stored)
            self.body.publish(self.signals)
            dipole = cross(field, self.across(error, stored)) / dot(field, field)
            dipole += load(command.dipole, 0) - self.body.dipole()
            store(command.dipole, 0, scale_within(dipole, self.limit))

    def across(self, error: TrackingError, stored: Vec3) -> Vec3:
        """u."""
        axis, target = self.axis, unrotate(error.rotation, self.axis)
        tilt = unit(target - axis * dot(target, axis)) * between(axis, target)
        nutation = error.rate - axis * dot(error.rate, axis)
        return tilt * (self.precession_gain * dot(stored, axis)) - nutation * self.damper


def wheel_axis(vehicle: Vehicle) -> Vec3 | None:
    """The one axis on which all the wheels spin, if they do and have torquers beside them."""
    if vehicle.actuator_type != "wheels" or not vehicle.actuators.torquers:
        return None
    axes = spin_axes(vehicle.driven_cluster())
    return vec(axes[:, 0]) if np.linalg.matrix_rank(axes, tol=1e-3) == 1 else None


class MomentumBias(MagneticController):
    """One wheel holds pitch, and its momentum stiffens roll and yaw, which torquers trim.

    Choose it for a spacecraft that has torquers, and wheels on one axis only.
    """

    drives = frozenset({"wheels"})

    type: str = "momentum_bias"
    bandwidth: Annotated[float | None, units.FREQUENCY, POSITIVE] = setting(
        None,
        "Closed-loop frequency of the loop about the wheel's axis. Left out: from the period and "
        "the wheel's torque.",
    )
    precession_gain: Annotated[float | None, units.PER_TIME, POSITIVE] = setting(
        None, "k_p. Left out: four times the orbit's mean motion."
    )
    nutation_gain: Annotated[float | None, units.PER_TIME, POSITIVE] = setting(
        None, "k_n. Left out: four times `precession_gain`."
    )

    @classmethod
    def suits(cls, vehicle: Vehicle) -> bool:
        """Only wheels on one axis, with torquers."""
        return wheel_axis(vehicle) is not None

    def resolved(self, vehicle: Vehicle) -> Controller:
        """The pitch loop is as quick as the period allows, up to a hundred times the orbit."""
        if not self.suits(vehicle):
            cause = "momentum_bias needs torquers, and wheels that all spin on one axis"
            raise SettingError("type", f"{cause}: change the actuators, or use `type: auto`")
        motion = ephemeris(vehicle.orbit).mean_motion
        bandwidth = min(
            0.5 * MOST_DAMPING / vehicle.period,
            math.sqrt(vehicle.driven.authority().torque / self.mean_moment()),
            100.0 * motion,
        )
        precession = self.precession_gain or PRECESSION * motion
        return self._with_defaults(
            bandwidth=bandwidth, precession_gain=precession, nutation_gain=NUTATION * precession
        )

    def dumping(self, vehicle: Vehicle, given: Dumping | None) -> Dumping:
        """The dumping that keeps the bias: gentle, since its torque also tilts the wheel's axis."""
        given, axis = given or Dumping(), wheel_axis(vehicle)
        assert axis
        if given.by not in (None, "torquers"):
            raise SettingError("by", "momentum_bias keeps its bias with the torquers: leave it out")
        bias = vec(given.bias) if "bias" in given.model_fields_set else self._bias(vehicle, axis)
        if not norm(cross(bias, axis)) < 0.02 * norm(bias):
            along = ", ".join(f"{part:.3g}" for part in axis)
            cause = f"momentum_bias needs momentum along the wheel's axis, [{along}]"
            raise SettingError("bias", f"{cause}: give some, or leave this out")
        if norm(bias) > (most := vehicle.driven.authority().momentum):
            cause = f"more than the wheel can hold, {units.MOMENTUM.show(most)}: lower it"
            raise SettingError("bias", cause)
        gain = given.gain or ephemeris(vehicle.orbit).mean_motion
        return given.model_copy(update={"bias": tuple(bias), "gain": gain})

    def _bias(self, vehicle: Vehicle, axis: Vec3) -> Vec3:
        """The wheel's first momentum. If that is slight, some along the orbit's normal at nadir."""
        first = vehicle.driven_cluster().momentum(vehicle.actuators.joints())
        capacity = vehicle.driven.authority().momentum
        sampled = 0.3 * MOST_NUTATION * self.mean_moment() / vehicle.period
        if norm(first) >= min(LEAST_BIAS * capacity, 0.25 * sampled):
            return vec(first)
        return axis * math.copysign(min(USUAL_BIAS * capacity, sampled), -axis.y)

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """About the orbit."""
        return level_orbit_warnings(vehicle.orbit)

    def bias_warnings(self, vehicle: Vehicle, dumping: Dumping) -> list[str]:
        """The nutation's frequency is the bias over the inertia across the wheel's axis."""
        frequency = norm(vec(dumping.bias)) / self.mean_moment()
        if frequency * vehicle.period <= MOST_NUTATION:
            return []
        cause = f"the nutation, at about {frequency:.2g} rad/s, is too quick to be damped"
        return [f"{cause}: lower it, or use a period of {MOST_NUTATION / frequency:.2g} s or less"]

    def build(self, vehicle: Vehicle) -> MomentumBiasLaw:
        """The kernel."""
        axis, torquers = wheel_axis(vehicle), vehicle.actuators.torquers
        assert axis and torquers and self.bandwidth and self.precession_gain and self.nutation_gain
        inertia, wheel = self.mean_moment(), vehicle.driven.authority()
        max_rate = min(SLEW_SHARE * wheel.momentum / inertia, 0.25 * self.bandwidth)
        pitch = PitchLoop(
            inertia, self.bandwidth, max_rate, wheel.torque, vehicle.period, np.zeros(1)
        )
        cluster = vehicle.driven_cluster()
        return MomentumBiasLaw(
            axis,
            wheel_shares(cluster) @ np.array(axis),
            cluster,
            pitch,
            self.precession_gain,
            self.nutation_gain * inertia,
            torquers.limit(),
            self._filter(vehicle),
            np.zeros(PUBLISHED),
        )
