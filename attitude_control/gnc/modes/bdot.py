"""Detumbling on magnetic torquers, with no sensor but the magnetometer."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.modes.base import NEEDS_INERTIA, Mode
from attitude_control.gnc.modes.field_rate import FieldRate, field_rate
from attitude_control.kernel import State, kernel
from attitude_control.math.vector import Vec3, norm, scale_within, store
from attitude_control.models.orbit import ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, setting
from attitude_control.settings.units import DAMPING, RATE, TIME
from attitude_control.signals import Channel, Command, Observation, Reference

# Differencing and holding samples brakes by the cosine of the angle that the body turns meanwhile.
# The law makes up for that angle, but in a tumble it cannot foresee much more than this.
MOST_TURN = math.radians(90.0)
TOO_FAST = Channel(
    "tumble_too_fast",
    RATE,
    "Tumble too fast for the magnetometer",
    alarm="the tumble is too fast for the magnetometer's sampling, so B-dot may stall or spin "
    "the body up (shorten the magnetometer's period and delay, or the control period)",
)

LAST_FLOWN = 0  # the one place in `memory`
EXCESS_RATE = 0  # and that in `signals`


@kernel
class BdotLaw(NamedTuple):
    """dipole = -k (d b̂ / dt) / ‖b‖, whose torque is -k times the rate across the field."""

    gain: float
    limit: Vec3  # A m², along each body axis
    period: float
    field_rate: FieldRate
    memory: State  # when it last flew
    signals: State  # the body's rate while that is too fast, and else zero

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the dipole. After a spell in another mode, it waits for two new samples."""
        if now.time - self.memory[LAST_FLOWN] > 2.5 * self.period:
            self.field_rate.restart()
        self.memory[LAST_FLOWN] = now.time
        self.field_rate.take(now.time, now.magnetic_field)
        turning, strength = self.field_rate.at(now.time), norm(now.magnetic_field)
        if strength > 0.0:
            store(command.dipole, 0, scale_within(turning * (-self.gain / strength), self.limit))
        # Samples that are too far apart can look like a slow turn, so the warning asks the gyro.
        rate = max(norm(now.rate), norm(turning))
        self.signals[EXCESS_RATE] = rate if rate * self.field_rate.lag() > MOST_TURN else 0.0


class Bdot(Mode):
    """Brakes a tumble against the Earth's field, while the wheels coast."""

    flies = "direct"
    reads = frozenset({"magnetic_field"})

    type: str = "bdot"
    gain: Annotated[float | None, DAMPING, POSITIVE] = setting(
        None, "k. Left out: the rough inertia times four times the orbit's mean motion."
    )
    field_delay: Annotated[float | None, TIME, NOT_NEGATIVE] = setting(
        None, "Age of the field's samples when they arrive. Left out: the magnetometer's delay."
    )

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """The warning."""
        return (TOO_FAST,)

    def informed(self, data_sheet: Mapping[str, Any]) -> Mode:
        """With the magnetometer's delay."""
        return self._with_defaults(field_delay=data_sheet.get("field_delay"))

    def resolved(self, vehicle: Vehicle, inertia: float | None) -> Mode:
        """A higher gain only lines the spin up with the field, which turns twice in an orbit."""
        if not vehicle.actuators.torquers:
            raise SettingError("type", "bdot needs torquers: add them under `actuators`")
        if self.gain:
            return self
        if inertia is None:
            raise SettingError("gain", NEEDS_INERTIA)
        return self._with_defaults(gain=4.0 * ephemeris(vehicle.orbit).mean_motion * inertia)

    def build(self, vehicle: Vehicle) -> BdotLaw:
        """The kernel."""
        assert self.gain and vehicle.actuators.torquers
        limit, rate = vehicle.actuators.torquers.limit(), field_rate(self.field_delay or 0.0)
        return BdotLaw(self.gain, limit, vehicle.period, rate, np.zeros(1), np.zeros(1))
