"""Three-axis pointing on magnetic torquers alone."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import Controller
from attitude_control.gnc.controllers.magnetic.base import MagneticController
from attitude_control.gnc.controllers.magnetic.forecast import forecast, level_orbit_warnings
from attitude_control.gnc.controllers.magnetic.identification import (
    PUBLISHED,
    BodyFilter,
)
from attitude_control.gnc.controllers.magnetic.riccati import (
    ANGLE,
    MOMENTUM,
    ONE,
    STEPS,
    Riccati,
    riccati,
)
from attitude_control.kernel import State, kernel
from attitude_control.math.matrix import Mat3
from attitude_control.math.quaternion import conjugate, rotate, to_rotation_vector, unrotate
from attitude_control.math.vector import (
    ZERO,
    Vec3,
    cross,
    dot,
    load,
    scale_within,
    store,
    unit,
)
from attitude_control.models.orbit import ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings import units
from attitude_control.settings.fields import POSITIVE, setting
from attitude_control.signals import Command, Observation, Reference

SOLVED_AT = 0  # the one place in `memory`
SOLVES = 4 * STEPS  # in the time of one horizon

# The default design, in multiples of the orbit's mean motion. A law that is much quicker than the
# field's own turning throws the body about the two other axes to gain a little about the third.
BANDWIDTH, RATE_SCALE = 2.5, 1.2  # the second is ω_q over the bandwidth
HORIZON = 0.75  # orbits


@kernel
class MagneticLqrLaw(NamedTuple):
    """m = b × u / ‖b‖² - m_r, with u = -u₀² P_p x.

    m is the coils' dipole (A m²) and b the measured field (T), in body axes. `BodyFilter` gives
    the residual dipole m_r and the inertia. `Riccati` defines the state x and finds P, of which
    P_p are the rows for the momentum. This is the finite-horizon linear-quadratic regulator, solved
    again as the horizon recedes. For large errors, x holds the exact rotation vector and momentum.
    """

    body: BodyFilter
    riccati: Riccati
    limit: Vec3  # A m², of each coil
    memory: State  # when P was last solved for
    signals: State  # the estimates of m_r and of the moments of inertia

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the dipole. With no field there is nothing to push against."""
        field = now.magnetic_field
        if not dot(field, field) > 0.0:
            store(command.dipole, 0, ZERO)
            return
        rate = self.body.step(now, ZERO)
        self.body.publish(self.signals)
        if not now.time - self.memory[SOLVED_AT] < self.riccati.horizon / SOLVES:
            self.riccati.solve(now, reference, self.body)
            self.memory[SOLVED_AT] = now.time
        dipole = cross(field, self.torque(now, rate, reference)) / dot(field, field)
        store(command.dipole, 0, scale_within(dipole - self.body.dipole(), self.limit))

    def torque(self, now: Observation, rate: Vec3, reference: Reference) -> Vec3:
        """u in body axes. Its gain is lowered where it would overshoot within one period."""
        error, inertia = conjugate(reference.attitude) @ now.attitude, self.body.inertia()
        momentum = rotate(error, inertia @ rate) - inertia @ reference.rate
        damper, gain = self.block(MOMENTUM), self.riccati.torque_scale**2
        gradient = self.block(ANGLE) @ to_rotation_vector(error) + damper @ momentum
        gradient += load(self.riccati.cost[ONE], MOMENTUM)
        along = unit(rotate(error, now.magnetic_field))
        across = damper.x.x + damper.y.y + damper.z.z - dot(along, damper @ along)
        return unrotate(error, gradient) * (-gain / (1.0 + gain * across * self.body.period))

    def block(self, column: int) -> Mat3:
        """Three columns of P_p."""
        rows = self.riccati.cost
        x, y, z = rows[MOMENTUM], rows[MOMENTUM + 1], rows[MOMENTUM + 2]
        return Mat3(load(x, column), load(y, column), load(z, column))


class MagneticLqr(MagneticController):
    """Optimal feedback that looks ahead along the orbit, and estimates the residual dipole.

    Choose it to point all three axes with magnetic torquers alone.
    """

    drives = frozenset({"torquers"})

    type: str = "magnetic_lqr"
    bandwidth: Annotated[float | None, units.FREQUENCY, POSITIVE] = setting(
        None,
        "Closed-loop frequency of the axes across the field. Left out: 2.5 times the orbit's mean"
        " motion.",
    )
    horizon: Annotated[float | None, units.TIME, POSITIVE] = setting(
        None, "How far it looks ahead, up to two orbits. Left out: three quarters of an orbit."
    )

    def resolved(self, vehicle: Vehicle) -> Controller:
        """The pace is set by the orbit, since the field must turn for every axis to get torque."""
        motion = ephemeris(vehicle.orbit).mean_motion
        horizon = HORIZON * math.tau / motion
        return self._with_defaults(bandwidth=BANDWIDTH * motion, horizon=horizon)

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """The coils must be able to outdo the gravity gradient."""
        found = level_orbit_warnings(vehicle.orbit)
        needed = 1.5 * ephemeris(vehicle.orbit).mean_motion ** 2 * self.mean_moment()
        if (most := vehicle.driven.authority().torque) < needed:
            found.append(
                f"in a weak field the torquers give {units.TORQUE.show(most)}, and the gravity "
                f"gradient may reach {units.TORQUE.show(needed)}: raise `max_dipole`"
            )
        return found

    def build(self, vehicle: Vehicle) -> MagneticLqrLaw:
        """The kernel."""
        assert self.bandwidth and self.horizon and vehicle.orbit and vehicle.actuators.torquers
        body, model = self._filter(vehicle), forecast(vehicle.orbit)
        if self.horizon > (longest := 2.0 * math.tau / model.orbit.mean_motion):
            cause = f"its {STEPS} steps would miss how the field turns"
            raise SettingError("horizon", f"{cause}: use {longest:.0f} s or less")
        torque_scale = self.mean_moment() * self.bandwidth**2
        solver = riccati(model, self.horizon, RATE_SCALE * self.bandwidth, torque_scale)
        limit = vehicle.actuators.torquers.limit()
        return MagneticLqrLaw(body, solver, limit, np.full(1, math.nan), np.zeros(PUBLISHED))
