"""The modes of a scenario as one direct law."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from attitude_control.errors import SettingError, error_path, suggestion
from attitude_control.gnc.controllers.base import DirectLaw
from attitude_control.gnc.modes.base import Mode
from attitude_control.gnc.modes.references import ModeReferences, SharedReference
from attitude_control.gnc.modes.transitions import Transitions
from attitude_control.kernel import Array, State, kernel
from attitude_control.models.orbit import NO_ORBIT, ephemeris
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.units import NUMBER
from attitude_control.signals import Channel, Command, Observation, Reference

MODE = Channel("mode", NUMBER, "Mode")


@kernel
class ModeManager(NamedTuple):
    """Flies the law of the present mode, on that mode's reference."""

    transitions: Transitions
    references: ModeReferences | SharedReference
    laws: tuple[DirectLaw, ...]  # one for each mode, by its number
    signals: State  # those of the modes' own laws, which are zero while a mode does not fly

    def drive(self, now: Observation, reference: Reference, command: Command) -> None:
        """Write the command. `reference` is that of the scenario's guidance."""
        for i in range(len(self.signals)):
            self.signals[i] = 0.0
        before = self.transitions.mode()
        goal = self.references.goal(before, now.time, reference)
        followed = self.references.follow(now.time, goal)
        mode = self.transitions.step(now, followed, goal)
        if mode != before:
            goal = self.references.goal(mode, now.time, reference)
            self.references.switch(before, mode, now, followed, goal)
            followed = self.references.follow(now.time, goal)
        self.laws[mode].drive(now, followed, command)


def followed_of(control: Any) -> Array:
    """Where a controller stage's kernel leaves the reference of its modes. It may be empty."""
    manager = getattr(control, "whole", None)
    return manager.references.followed if isinstance(manager, ModeManager) else np.zeros(0)


def in_order(
    modes: Mapping[str, Mode | None], vehicle: Vehicle, inertia: float | None
) -> dict[str, Mode]:
    """The resolved modes by their numbers, which keep the order where ROS parameters lose it."""
    numbered: dict[int, tuple[str, Mode]] = {}
    for place, (name, mode) in enumerate(modes.items()):
        if "." in name:
            raise SettingError("", f"{name!r} holds a dot, which parts keys: rename it")
        with error_path(name):
            if mode is None:
                raise SettingError("type", "this key is required, such as pointing or bdot")
            number = place if mode.number is None else mode.number
            if number in numbered or number >= len(modes):
                cause = f"number the modes from 0 to {len(modes) - 1}, once each, or none of them"
                raise SettingError("number", cause)
            for target in mode.until:
                if target not in modes:
                    hint = suggestion(target, modes)
                    raise SettingError(f"until.{target}", f"there is no such mode: {hint}")
            numbered[number] = name, mode.resolved(vehicle, inertia)._with_defaults(number=number)
    return dict(numbered[number] for number in range(len(numbered)))


def transitions_of(modes: Mapping[str, Mode], vehicle: Vehicle) -> Transitions:
    """For modes that are in order. Of two that are due at once, the earlier mode is entered."""
    names, rows = list(modes), []
    for name, mode in modes.items():
        for target, condition in mode.until.items():
            if condition.eclipse is not None:
                ephemeris(vehicle.orbit, f"{name}.until.{target}.eclipse")
            bounds = (bound for pair in condition.bounds() for bound in pair)
            rows.append((names.index(name), names.index(target), condition.hold, *bounds))
    return Transitions(
        np.array(sorted(rows), dtype=float) if rows else np.zeros((0, 0)),
        vehicle.actuators.cluster(),
        vehicle.orbit.build() if vehicle.orbit else NO_ORBIT,
        np.full(len(rows) + 1, math.nan),
        np.zeros(1),
    )


def own_channels(modes: Mapping[str, Mode], vehicle: Vehicle) -> tuple[Channel, ...]:
    """The channels of the modes' own laws. Modes of one type share theirs."""
    return tuple(dict.fromkeys(each for mode in modes.values() for each in mode.channels(vehicle)))


def own_laws(modes: Mapping[str, Mode], vehicle: Vehicle) -> tuple[dict[str, Any], Array]:
    """The kernel of each mode that has a law of its own, and the array that holds their signals."""
    columns = [column for channel in own_channels(modes, vehicle) for column in channel.columns]
    laws: dict[str, Any] = {}
    signals = np.zeros(len(columns))
    for name, mode in modes.items():
        if mode.flies != "controller":
            with error_path(name):
                laws[name] = mode.build(vehicle)
        if channels := mode.channels(vehicle):
            own = signals[columns.index(channels[0].columns[0]) :][: len(laws[name].signals)]
            laws[name] = laws[name]._replace(signals=own)
    return laws, signals


def unreachable(modes: Mapping[str, Mode]) -> list[str]:
    """The modes, of those in order, that no chain of transitions leads to."""
    reached = list(modes)[:1]
    for name in reached:
        reached += [target for target in modes[name].until if target not in reached]
    return [name for name in modes if name not in reached]
