"""The settings of phase-plane control, and the pulses that the thrusters can give."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import Controller, ScaledController
from attitude_control.gnc.controllers.phase_plane.axis_filter import axis_filter
from attitude_control.gnc.controllers.phase_plane.law import (
    LAST_FLOWN,
    QUIET_PERIODS,
    SIZE,
    SLEWING,
    PhasePlaneLaw,
)
from attitude_control.math.matrix import EYE
from attitude_control.math.vector import Vec3, vec
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings import units
from attitude_control.settings.fields import POSITIVE, Range, setting
from attitude_control.signals import Channel, per_axis

MARGIN = 1.001  # on a threshold of the thrusters, so that rounding cannot swallow a pulse
MINOR_DUTY = 0.3  # of the busiest jet's: below it, a jet's pulse may be saved up for later
SLEW_SHARE = 0.25  # of the peak rate of a full-thrust slew through one radian


class Pulses(NamedTuple):
    """What the thrusters can give about each body axis, either way."""

    most: Vec3  # N m
    least: Vec3  # N m, as a mean over one period
    impulse: Vec3  # N m s, of the shortest pulse


def pulses_of(thrusters: Thrusters, period: float) -> Pulses:
    """From the thrusters' limits, their way of firing and their shortest pulse."""
    if not thrusters.positions:
        most = np.array(thrusters.limit())
        least = most if thrusters.mode == "on_off" else MARGIN * np.array(vec(thrusters.deadzone))
        return Pulses(vec(most), vec(least), vec(least * period))
    duties = np.zeros((3, 2, len(thrusters.positions)))  # for a unit torque
    for i, j in np.ndindex(3, 2):
        thrusters.jets().share_out(EYE[i] * (1.0, -1.0)[j], duties[i, j])
    busiest = duties.max(axis=2, keepdims=True)
    most = 1.0 / busiest.max(axis=(1, 2))
    idlest = np.where(duties >= MINOR_DUTY * busiest, duties, np.inf).min(axis=(1, 2))
    shortest = thrusters.min_on_time or 0.0
    least = most if thrusters.mode == "schmitt" else MARGIN * shortest / period / idlest
    least = np.minimum(least, most)
    periods = max(math.ceil(shortest / period), 1)
    return Pulses(vec(most), vec(least), vec(least * period * periods))


class PhasePlane(ScaledController):
    """Thrusters rest within a deadband, and fire single pulses at its edge.

    Choose it to hold an attitude on thrusters for long, with the least propellant.
    """

    drives = frozenset({"thrusters"})
    reads = Controller.reads | {"applied"}

    type: str = "phase_plane"
    deadband: Annotated[float, units.ANGLE, Range(1e-7, 0.5)] = setting(
        0.5 * units.DEG, "The attitude error within which the body is held, and the thrusters rest."
    )
    max_rate: Annotated[float | None, units.RATE, POSITIVE] = setting(
        None,
        "Rate limit of a slew, whose propellant grows with it. Left out: a quarter of full "
        "thrust's.",
    )

    def is_direct(self, vehicle: Vehicle) -> bool:
        """It times the pulses itself."""
        return True

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """What the law makes of the flight."""
        return (
            per_axis("disturbance_estimate", units.TORQUE, "Estimate of the disturbance"),
            Channel("slewing", units.NUMBER, "Slewing to the deadband"),
        )

    def _inertia(self) -> float:
        if self.inertia_scale is None:
            raise SettingError("inertia_scale", "this law needs a rough moment of inertia: add it")
        return self.inertia_scale

    def resolved(self, vehicle: Vehicle) -> Controller:
        """Even unlimited thrusters take a hundred periods for a radian."""
        fastest = math.sqrt(vehicle.driven.authority().torque / self._inertia())
        return self._with_defaults(max_rate=min(SLEW_SHARE * fastest, 0.01 / vehicle.period))

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """The shortest pulse must not throw the body across the deadband before the next is due."""
        assert vehicle.actuators.thrusters
        rate = max(pulses_of(vehicle.actuators.thrusters, vehicle.period).impulse) / self._inertia()
        narrowest = 2.0 * rate * QUIET_PERIODS * vehicle.period
        if self.deadband >= narrowest:
            return []
        cause = f"the shortest pulse changes the rate by {units.RATE.show(rate)}"
        hint = f"widen `deadband` to {units.ANGLE.show(narrowest)}, or shorten the pulses"
        return [f"{cause}, so the thrusters will hardly rest: {hint}"]

    def build(self, vehicle: Vehicle) -> PhasePlaneLaw:
        """The kernel."""
        assert vehicle.actuators.thrusters and self.max_rate
        period, inertia = vehicle.period, self._inertia()
        pulses = pulses_of(vehicle.actuators.thrusters, period)
        x, y, z = (axis_filter(period, inertia, most, self.deadband) for most in pulses.most)
        memory = np.zeros(SIZE)
        memory[LAST_FLOWN] = math.nan
        return PhasePlaneLaw(
            (x, y, z), self.deadband, self.max_rate, *pulses, period, memory, np.zeros(SLEWING + 1)
        )
