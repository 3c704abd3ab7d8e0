"""Sun-safe on magnetic torquers alone: a slow spin about the axis that points at the Sun."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.gains import MOST_DAMPING
from attitude_control.gnc.controllers.magnetic.identification import ROUGH, BodyFilter, body_filter
from attitude_control.gnc.modes.base import NEEDS_INERTIA, Mode
from attitude_control.gnc.modes.sun_search import SunMode, search_axis
from attitude_control.kernel import State, kernel
from attitude_control.math.quaternion import (
    IDENTITY,
    from_rotation_vector,
    load_quat,
    normalized,
    rotate,
    store_quat,
    unrotate,
)
from attitude_control.math.vector import (
    ZERO,
    Vec3,
    between,
    cross,
    dot,
    load,
    norm,
    scale_within,
    store,
    unit,
)
from attitude_control.models.actuators.cluster import FIXED, Cluster
from attitude_control.models.orbit import ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import POSITIVE, setting
from attitude_control.settings.units import DEG, INERTIA, PER_TIME, RATE
from attitude_control.signals import Command, Observation, Reference

# In `memory`: the attitude that the gyro alone gives, the Sun in its frame, and the last rate.
ATTITUDE, SUN, LAST_RATE = 0, 4, 7
SEEN_AT, LAST_FLOWN, SIZE = range(10, 13)

PRECESSION, DAMPING, BRAKING = 4.0, 24.0, 2.0  # in multiples of the orbit's mean motion
MOST_TURN = 0.2  # rad of spin in one period
WOBBLE_SHARE = 0.2  # of the coils' torque, for a spin about an axis that is not quite principal


@kernel
class SunSpinLaw(NamedTuple):
    """u = k_d J̄ (Ω a - ω) + k_p J_a Ω δ t + Ω² a × J a, with m = b × u / ‖b‖² - m_r.

    a is the axis and ω the body's rate (rad/s). δ is the angle (rad) from a to the Sun, and t the
    unit vector across a toward the Sun. The torque u (N m) keeps up the spin, damps the nutation,
    precesses the momentum toward the Sun, and holds an axis that is not quite principal. m is the
    dipole (A m²) and b the field (T). All are in body axes. `BodyFilter` gives the residual dipole
    m_r and the inertia J, whose mean moment is J̄, and whose moment about a is J_a.

    The spin rate is Ω = Ω₀ J̄ / J_a. So a light axis spins faster, to be stiff against disturbances,
    and a heavy one slower, so that the coils can hold it even if it is the unstable middle axis.
    """

    axis: Vec3  # a
    across: Vec3  # a unit vector at right angles to it
    spin_rate: float  # Ω₀
    max_rate: float  # rad/s, of the spin
    precession_gain: float  # k_p
    damping_gain: float  # k_d
    limit: Vec3  # A m², of each coil
    wobble_torque: float  # N m: the most that a spin off a principal axis may take
    wheels: Cluster
    body: BodyFilter
    memory: State

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the dipole, and brake any wheels, whose momentum would tilt the spin."""
        field, sun = now.magnetic_field, self.sun(now)
        if dot(field, field) > 0.0:
            attitude = load_quat(self.memory, ATTITUDE)
            by_gyro = Observation(
                now.time, attitude, now.rate, field, now.joints, now.applied, 0.0, sun
            )
            self.body.step(by_gyro, self.wheels.momentum(now.joints))
            dipole = cross(field, self.torque(now, sun)) / dot(field, field)
            store(command.dipole, 0, scale_within(dipole - self.body.dipole(), self.limit))
        for i in range(len(self.wheels.wheels)):
            wheel = self.wheels.wheel(i)
            if wheel.gimbal == FIXED:
                momentum = wheel.spin_inertia * now.joints.wheel_speed[i]
                command.wheel_torque[i] = -BRAKING * self.body.orbit.mean_motion * momentum

    def sun(self, now: Observation) -> Vec3:
        """Integrate the gyro. Gives the Sun as seen, or as carried on for an orbit; else zero."""
        memory, period = self.memory, self.body.period
        turn = from_rotation_vector((load(memory, LAST_RATE) + now.rate) * (0.5 * period))
        attitude = normalized(load_quat(memory, ATTITUDE) @ turn)
        is_stale = (now.time - memory[SEEN_AT]) * self.body.orbit.mean_motion > math.tau
        if norm(now.sun) > 0.0:
            store(memory, SUN, rotate(attitude, now.sun))
            memory[SEEN_AT] = now.time
        elif is_stale or now.time - memory[LAST_FLOWN] > 1.5 * period:
            store(memory, SUN, ZERO)
        store_quat(memory, ATTITUDE, attitude)
        store(memory, LAST_RATE, now.rate)
        memory[LAST_FLOWN] = now.time
        return unrotate(attitude, load(memory, SUN))

    def torque(self, now: Observation, sun: Vec3) -> Vec3:
        """u. With no idea where the Sun is, it searches at half of Ω₀."""
        axis, inertia = self.axis, self.body.inertia()
        mean, moment = (inertia.x.x + inertia.y.y + inertia.z.z) / 3.0, dot(axis, inertia @ axis)
        if norm(sun) == 0.0:
            rate = 0.5 * min(self.spin_rate, self.max_rate)
            about = search_axis(axis, self.across, now.time * rate)
            return (about * rate - now.rate) * (self.damping_gain * mean)
        rate = min(self.spin_rate * mean / moment, self.max_rate)
        wobble = norm(cross(axis, inertia @ axis))
        if wobble * rate**2 > self.wobble_torque:
            rate = math.sqrt(self.wobble_torque / wobble)
        toward = sun - axis * dot(sun, axis)
        tilt = (unit(toward) if norm(toward) > 0.0 else self.across) * between(axis, sun)
        damping = (axis * rate - now.rate) * (self.damping_gain * mean)
        steady = cross(axis, inertia @ axis) * rate**2
        return damping + steady + tilt * (self.precession_gain * moment * rate)


class SunSpin(SunMode):
    """Spins slowly about `axis`, and turns that to the Sun, on torquers. Any wheels are stopped."""

    flies = "direct"
    reads = SunMode.reads | {"magnetic_field", "applied"}

    type: str = "sun_spin"
    spin_rate: Annotated[float, RATE, POSITIVE] = setting(
        DEG,
        "The rate of the spin about an axis that has the mean moment of inertia. A lighter axis "
        "spins faster.",
    )
    max_rate: Annotated[float | None, RATE, POSITIVE] = setting(
        None,
        "Rate limit of the spin. Left out: three times `spin_rate`, or less if the period is long.",
    )
    precession_gain: Annotated[float | None, PER_TIME, POSITIVE] = setting(
        None, "k_p. Left out: four times the orbit's mean motion."
    )
    damping_gain: Annotated[float | None, PER_TIME, POSITIVE] = setting(
        None, "k_d. Left out: 24 times the orbit's mean motion."
    )
    inertia_scale: Annotated[float | None, INERTIA, POSITIVE] = setting(
        None, "Where the estimate of the inertia starts. Left out: the controller's."
    )

    def resolved(self, vehicle: Vehicle, inertia: float | None) -> Mode:
        """The pace is set by the orbit, since the field must turn for every axis to get torque."""
        if not vehicle.actuators.torquers:
            raise SettingError("type", "sun_spin needs torquers: add them under `actuators`")
        if not (self.inertia_scale or inertia):
            raise SettingError("inertia_scale", NEEDS_INERTIA)
        pace = min(ephemeris(vehicle.orbit).mean_motion, MOST_DAMPING / DAMPING / vehicle.period)
        return self._with_defaults(
            max_rate=min(3.0 * self.spin_rate, MOST_TURN / vehicle.period),
            precession_gain=PRECESSION * pace,
            damping_gain=DAMPING * pace,
            inertia_scale=inertia,
        )

    def build(self, vehicle: Vehicle) -> SunSpinLaw:
        """The kernel."""
        torquers, memory = vehicle.actuators.torquers, np.zeros(SIZE)
        assert torquers and self.max_rate and self.inertia_scale
        assert self.precession_gain and self.damping_gain
        store_quat(memory, ATTITUDE, IDENTITY)
        return SunSpinLaw(
            *self.axes(),
            self.spin_rate,
            self.max_rate,
            self.precession_gain,
            self.damping_gain,
            torquers.limit(),
            WOBBLE_SHARE * torquers.authority().torque,
            vehicle.actuators.cluster(),
            body_filter(vehicle, self.inertia_scale * np.eye(3), ROUGH, knows_nadir=False),
            memory,
        )
