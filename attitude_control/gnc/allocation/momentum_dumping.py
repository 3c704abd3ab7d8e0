"""Momentum dumping: an outside torque against the momentum that wheels or gyroscopes hold."""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.gnc.allocation.pipeline import Bypass, CommandAllocator
from attitude_control.gnc.allocation.thruster_firing import firing_channels, thruster_firing
from attitude_control.kernel import State, kernel
from attitude_control.math.vector import (
    ZERO,
    Vec3,
    cross,
    dot,
    load,
    norm,
    scale_within,
    store,
    vec,
)
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.actuators.thrusters import Thrusters, fire
from attitude_control.models.orbit import ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings import units
from attitude_control.settings.fields import ANY_CASE, NOT_NEGATIVE, POSITIVE, Part, Vector, setting
from attitude_control.signals import Channel, Command, Observation, per_axis

DUMPING = 3  # in `signals`, after the stored momentum


@kernel
class Trigger(NamedTuple):
    """Dumping begins at an excess of `start`, and goes on down to `stop`."""

    cluster: Cluster
    bias: Vec3
    start: float
    stop: float
    signals: State

    def excess(self, now: Observation, allowed: bool) -> Vec3:
        """The momentum to be rid of; zero between two dumps."""
        stored = self.cluster.momentum(now.joints)
        store(self.signals, 0, stored)
        level = self.stop if self.signals[DUMPING] else self.start
        self.signals[DUMPING] = 1.0 if allowed and norm(stored - self.bias) > level else 0.0
        return (stored - self.bias) * self.signals[DUMPING]


@kernel
class MagneticDump(NamedTuple):
    """dipole = k h × b / ‖b‖², whose torque is -k times the part of h that is across the field."""

    trigger: Trigger
    gain: float
    limit: Vec3  # A m², along each body axis

    def unload(self, now: Observation, allowed: bool, command: Command) -> Vec3:
        """Write the dipole."""
        excess, field = self.trigger.excess(now, allowed), now.magnetic_field
        if not dot(field, field) > 0.0:
            return ZERO
        dipole = scale_within(cross(excess, field) * (self.gain / dot(field, field)), self.limit)
        store(command.dipole, 0, dipole)
        return cross(dipole, field)


@kernel
class ThrusterDump(NamedTuple):
    """A steady torque straight against the excess."""

    trigger: Trigger
    torque: float
    period: float
    limit: Vec3  # N m, about each body axis
    deadzone: Vec3
    on_off: bool  # whether the thrusters give either their whole torque or none
    valves: CommandAllocator

    def unload(self, now: Observation, allowed: bool, command: Command) -> Vec3:
        """Write the thrust as it will be given, so that the wheels can take up just that."""
        excess = self.trigger.excess(now, allowed)
        wanted = scale_within(excess / -max(self.period, norm(excess) / self.torque), self.limit)
        # At full torque, an axis with little excess would only chatter.
        slight = 0.5 * norm(wanted) if self.on_off else 0.0
        for i in range(3):
            least = max(self.deadzone[i], slight)
            command.thruster_torque[i] = fire(
                wanted[i], 0.0, self.limit[i], least, least, self.on_off
            )
        self.valves.adjust(now, command)
        return load(command.thruster_torque, 0)


class Dumping(Part):
    """On by itself where wheels or gyroscopes fly with torquers or thrusters."""

    by: Annotated[Literal["torquers", "thrusters", "none"] | None, ANY_CASE] = setting(
        None,
        "The actuators that dump momentum. Left out: the torquers if there are any, else the "
        "thrusters.",
    )
    bias: Annotated[Vector, units.MOMENTUM] = setting(
        (0.0, 0.0, 0.0), "The stored momentum to keep, in body axes."
    )
    start: Annotated[float | None, units.MOMENTUM, NOT_NEGATIVE] = setting(
        None, "The excess that starts a dump. Left out: 0, or for thrusters half the capacity."
    )
    stop: Annotated[float | None, units.MOMENTUM, NOT_NEGATIVE] = setting(
        None, "The excess that ends it. Left out: a fifth of `start`."
    )
    gain: Annotated[float | None, units.PER_TIME, POSITIVE] = setting(
        None, "Torquers: torque over excess. Left out: four times the orbit's mean motion."
    )
    torque: Annotated[float | None, units.TORQUE, POSITIVE] = setting(
        None, "Thrusters: the torque of a dump. Left out: a fifth of what the wheels give."
    )

    def resolved(self, vehicle: Vehicle) -> "Dumping":
        """A copy in which all that was left out is chosen."""
        actuators = vehicle.actuators
        by = self.by or ("torquers" if actuators.torquers else "thrusters")
        if by == "none":
            return self
        if not len(vehicle.driven_cluster().wheels if vehicle.actuator_type else ()):
            raise SettingError("", "no wheels here hold momentum: add some, or leave this out")
        if by not in actuators.present():
            raise SettingError("by", f"there are no {by} to dump by: add them under `actuators`")
        unused = "torque" if by == "torquers" else "gain"
        if getattr(self, unused):
            raise SettingError(unused, f"not used in dumping by {by}: leave it out")
        if by == "torquers":
            gain = self.gain or 4.0 * ephemeris(vehicle.orbit, "gain").mean_motion
            chosen = {"start": 0.0, "gain": gain}
        else:
            chosen = self._for_thrusters(vehicle)
        chosen |= {key: value for key, value in self if value is not None}
        return self.model_copy(update={"by": by, "stop": 0.2 * chosen["start"]} | chosen)

    def _for_thrusters(self, vehicle: Vehicle) -> dict[str, Any]:
        wheels, thrusters = vehicle.driven.authority(), _thrusters(vehicle)
        if self.start is None and math.isinf(wheels.momentum):
            cause = "wheels with no `max_speed` never fill: give this, that, or `by: none`"
            raise SettingError("start", cause)
        start = 0.5 * wheels.momentum if self.start is None else self.start
        most = thrusters.authority().torque
        if thrusters.mode in ("on_off", "schmitt"):  # these ignore a small command
            return {"start": start, "torque": most}
        slowly = max(start, 1e-9) / (100.0 * vehicle.period)
        return {"start": start, "torque": min(0.2 * wheels.torque, most, slowly)}

    def warnings(self, vehicle: Vehicle) -> list[str]:
        """For resolved settings."""
        if self.torque and self.torque > vehicle.driven.authority().torque:
            return [
                f"the thrusters overpower the {vehicle.actuator_type}, so a dump will jolt the body"
            ]
        if self.torque and self.torque <= max(vec(_thrusters(vehicle).deadzone)):
            return ["`torque` is within the thrusters' deadzone, so they will not fire: raise it"]
        return []

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """Those of the trigger, then those of the valves."""
        return (
            per_axis("stored_momentum", units.MOMENTUM, "Stored momentum"),
            Channel("dumping", units.NUMBER, "Dumping momentum"),
            *(firing_channels(_thrusters(vehicle)) if self.by == "thrusters" else ()),
        )

    def build(self, vehicle: Vehicle) -> tuple[MagneticDump | ThrusterDump, list[Any]]:
        """The kernel for resolved settings, and the kernels within it that have signals."""
        assert self.start is not None and self.stop is not None
        if self.stop > self.start:
            raise SettingError("stop", f"above `start`, {self.start:g} N m s: lower it")
        cluster = vehicle.driven_cluster()
        trigger = Trigger(cluster, vec(self.bias), self.start, self.stop, np.zeros(DUMPING + 1))
        if self.gain and vehicle.actuators.torquers:
            return MagneticDump(trigger, self.gain, vehicle.actuators.torquers.limit()), [trigger]
        assert self.torque
        thrusters = _thrusters(vehicle)
        valves = thruster_firing(thrusters, vehicle.period) if thrusters.positions else Bypass()
        limits = thrusters.limit(), vec(thrusters.deadzone), thrusters.mode == "on_off"
        return ThrusterDump(trigger, self.torque, vehicle.period, *limits, valves), [
            trigger,
            valves,
        ]


def _thrusters(vehicle: Vehicle) -> Thrusters:
    assert vehicle.actuators.thrusters
    return vehicle.actuators.thrusters
