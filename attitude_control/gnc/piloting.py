"""The controller, the steering and the modes of one spacecraft, and how they are joined."""

from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError, error_path
from attitude_control.gnc.allocation.mixed import Mixed
from attitude_control.gnc.controllers.base import (
    CONTROLLERS,
    Controller,
    DirectLawLink,
    TorqueLawLink,
)
from attitude_control.gnc.controllers.external import External
from attitude_control.gnc.modes.base import MODES, Mode
from attitude_control.gnc.modes.manager import (
    MODE,
    ModeManager,
    in_order,
    own_channels,
    own_laws,
    transitions_of,
)
from attitude_control.gnc.program import Chain, Linker, Program, joined, program_of
from attitude_control.gnc.steering.base import STEERING, Steering, SteeringLink
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import setting


class Controlled(Vehicle):
    """A vehicle with a controller."""

    controller: Annotated[Controller | None, CONTROLLERS] = setting(None, "Left out: no control.")

    @cached_property
    def law(self) -> Controller | None:
        """The controller that flies, with all its gains chosen."""
        return self.controller and self.controller.resolved(self.vehicle)

    @model_validator(mode="after")
    def _controller_fits(self) -> "Controlled":
        if self.controller is None:
            return self
        if not self.actuator_type:
            cause = "there are no actuators to drive: add, say, actuators: {thrusters: {}}"
            raise SettingError("controller", cause)
        with error_path("controller"):
            _check_drives(self.controller, self.actuator_type, CONTROLLERS.types)
            if self.law and self.law.built_in:
                self.law.build(self.vehicle)
        return self


class Steered(Mixed):
    """A vehicle with a steering law."""

    steering: Annotated[Steering | None, STEERING] = setting(
        None, "Left out: the usual one for the actuators."
    )

    def _needs_steering(self) -> bool:
        return True

    @cached_property
    def steerer(self) -> Steering | None:
        """The steering law that flies."""
        if not self._needs_steering():
            return None
        if not self.actuator_type:
            raise SettingError("", "there are no actuators to steer: add them under `actuators`")
        chosen = self.steering or STEERING.types[self.driven.default_steering]()
        _check_drives(chosen, self.actuator_type, STEERING.types)
        return chosen.resolved(self.vehicle)

    @cached_property
    def steering_program(self) -> Program | None:
        """What the steering node runs; None if there is no such node."""
        if self.steerer is None:
            return None
        return self._mixed(program_of(self.steerer, self.vehicle), SteeringLink)

    def steering_parts(self) -> dict[str, Any]:
        """The resolved settings of all that follows the controller, by their keys."""
        dumping = self.dumper or self.dumping  # which may be a section that says `by: none`
        return {"steering": self.steerer, "dumping": dumping, "allocation": self.allocator}

    @model_validator(mode="after")
    def _steering_fits(self) -> "Steered":
        with error_path("steering"):
            if self.steerer:
                self.steerer.build(self.vehicle)
        return self


class Piloted(Steered, Controlled):
    """A vehicle with all that lies between the reference and the actuators."""

    modes: dict[str, Annotated[Mode | None, MODES]] = setting(
        {}, "Under names of your choice; the run starts in the first. Left out: pointing alone."
    )

    @property
    def is_commanded(self) -> bool:
        """Whether anything commands the actuators."""
        return bool(self.controller or self.modes)

    def _needs_steering(self) -> bool:
        if any(mode and mode.flies == "torque" for mode in self.modes.values()):
            return bool(self.actuator_type)
        return self.controller is not None and not self.controller.is_direct(self.vehicle)

    @cached_property
    def schedule(self) -> dict[str, Mode]:
        """The modes that fly, in the order of their numbers."""
        inertia = getattr(self.controller, "inertia_scale", None)
        if inertia is None and (model := getattr(self.controller, "inertia", None)):
            inertia = float(np.trace(model) / 3 if np.ndim(model) == 2 else np.mean(model))
        sheet = self._data_sheet() if self.modes else {}
        modes = {name: mode and mode.informed(sheet) for name, mode in self.modes.items()}
        return in_order(modes, self.vehicle, inertia)

    def _data_sheet(self) -> dict[str, Any]:
        return {}

    @property
    def mode_names(self) -> list[str]:
        """The name for each value of the channel `mode`."""
        return list(self.schedule)

    @model_validator(mode="after")
    def _modes_fit(self) -> "Piloted":
        if not self.modes:
            return self
        if isinstance(self.controller, External):
            cause = "an `external` controller cannot be put in a mode: use `type: python`"
            raise SettingError("modes", cause)
        with error_path("modes"):
            transitions_of(self.schedule, self.vehicle)
            for name, mode in self.schedule.items():
                with error_path(name):
                    if mode.flies != "controller":
                        mode.build(self.vehicle)
                    elif self.controller is None:
                        raise SettingError("type", "pointing needs a `controller`: add one")
        return self

    @cached_property
    def steering_program(self) -> Program | None:
        """With modes, the controller node steers: each mode commands the actuators its own way."""
        return None if self.modes else super().steering_program

    @cached_property
    def control_program(self) -> Program | None:
        """What the controller node runs; None if there is no such node."""
        if self.modes:
            return self._in_modes()
        if self.law is None or isinstance(self.law, External):
            return None
        program = program_of(self.law, self.vehicle, self.law.is_direct(self.vehicle))
        return self._mixed(program, DirectLawLink) if program.direct else program

    def _in_modes(self) -> Program:
        components = [each for each in (self.law, self.steerer) if each]
        needs = [each.reads for each in components] + [m.needs() for m in self.schedule.values()]
        reads = frozenset({"attitude", "rate", "joints"}).union(self._mix_reads(), *needs)
        channels = (channel for each in components for channel in each.channels(self.vehicle))
        own = own_channels(self.schedule, self.vehicle)
        return Program(self._build_modes, reads, (MODE, *channels, *self._mix_channels(), *own))

    def _build_modes(self, link: Linker) -> Any:
        """The modes share one controller, one steering law and one mix, with all their memory."""
        vehicle, mix = self.vehicle, self._mix(link)
        law, steering = (each and each.build(vehicle) for each in (self.law, self.steerer))
        if self.steerer:
            steered = link(mix.round(link(steering, SteeringLink)), SteeringLink)

        owns, signals = own_laws(self.schedule, vehicle)

        def flying(name: str, mode: Mode) -> Any:
            pointing = mode.flies == "controller"
            own = law if pointing else owns[name]
            if mode.flies == "direct" or (pointing and self.law and self.law.is_direct(vehicle)):
                return mix.round(link(own, DirectLawLink), may_dump=pointing)
            return Chain(link(own, TorqueLawLink), steered)

        laws = tuple(link(flying(*each), DirectLawLink) for each in self.schedule.items())
        transitions = transitions_of(self.schedule, vehicle)
        schedule = ModeManager(transitions, laws, signals)
        return joined(schedule, [transitions, law, steering, *mix.parts, schedule])


def _check_drives(chosen: Controller | Steering, kind: str, types: dict[str, Any]) -> None:
    if kind not in chosen.drives:
        able = ", ".join(name for name, other in types.items() if kind in other.drives)
        raise SettingError("type", f"{chosen.type} cannot drive {kind}: choose from {able}")
