"""From the settings that a user gave to the flight plan: one plain function for each section.

Each function chooses the defaults of its section and refuses, with a `SettingError`, what does not
fit. They are cached, so a sweep resolves again only the sections that it changes.
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from attitude_control.errors import SettingError, error_path
from attitude_control.gnc import stages
from attitude_control.gnc.allocation.allocator import Allocation
from attitude_control.gnc.allocation.momentum_dumping import Dumping
from attitude_control.gnc.controllers.base import CONTROLLERS, Controller, ScaledController
from attitude_control.gnc.controllers.external import External
from attitude_control.gnc.controllers.magnetic import MomentumBias
from attitude_control.gnc.estimation.base import Estimator
from attitude_control.gnc.guidance.base import Guidance
from attitude_control.gnc.guidance.optimal.stage import with_feedforward
from attitude_control.gnc.guidance.trajectory import Hold
from attitude_control.gnc.modes.base import Mode
from attitude_control.gnc.modes.handover import Handover
from attitude_control.gnc.modes.manager import in_order, transitions_of
from attitude_control.gnc.modes.pointing import Pointing, own_controllers, own_guidance
from attitude_control.gnc.plan import FlightPlan, Stages
from attitude_control.gnc.power.base import Power
from attitude_control.gnc.steering.base import STEERING, Steering
from attitude_control.models.actuators.base import MomentumDevice
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.memo import cache_by_identity

NO_MODES: Mapping[str, Mode] = MappingProxyType({})


def resolve(
    vehicle: Vehicle,
    *,
    guidance: Guidance | None = None,
    estimator: Estimator | None = None,
    controller: Controller | None = None,
    dumping: Dumping | None = None,
    allocation: Allocation | None = None,
    steering: Steering | None = None,
    modes: Mapping[str, Mode | None] = NO_MODES,
    power: Power | None = None,
) -> FlightPlan:
    """The plan for these sections. A node gives only the sections that it runs."""
    is_commanded, dumping_given = bool(controller or modes), dumping
    guidance = resolve_guidance(vehicle, guidance)
    estimator = resolve_estimator(vehicle, estimator)
    law = resolve_controller(vehicle, controller)
    allocation = resolve_allocation(vehicle, allocation)
    in_turn = resolve_modes(vehicle, modes, controller) if modes else {}
    asked = _as_asked(controller, modes)
    reasons = _reasons(vehicle, asked, steering)
    if _needs_steering(vehicle, law, in_turn):
        preferred = (each.preferred_steering(vehicle) for each in asked.values())
        steering = resolve_steering(vehicle, steering or next(filter(None, preferred), None))
    else:
        steering = None
    for each in (law, *own_controllers(in_turn).values()):
        if isinstance(each, MomentumBias):
            dumping = _keeping_the_bias(vehicle, dumping, each)
    dumping = resolve_dumping(vehicle, dumping, is_commanded)
    power = resolve_power(vehicle, power)

    actuation = stages.actuation_of(vehicle, steering, dumping or dumping_given, allocation)
    flown = Stages(
        stages.estimator_stage(vehicle, estimator),
        stages.guidance_stage(vehicle, guidance, bool(own_guidance(in_turn))),
        stages.power_stage(vehicle, power, steering),
        stages.modes_stage(actuation, law, in_turn)
        if modes
        else stages.controller_stage(actuation, law),
        None if modes else stages.steering_stage(actuation),
    )
    flown = with_feedforward(flown, actuation, law, guidance)
    return FlightPlan(
        vehicle,
        guidance,
        estimator,
        power,
        law,
        steering,
        dumping,
        allocation,
        in_turn,
        flown,
        reasons,
    )


@cache_by_identity
def resolve_guidance(vehicle: Vehicle, given: Guidance | None) -> Guidance:
    """Without guidance, the spacecraft holds the identity attitude. A plan is solved here."""
    with error_path("guidance"):
        chosen = (given or Hold()).resolved(vehicle)
        chosen.build(vehicle.orbit)
    return chosen


@cache_by_identity
def resolve_estimator(vehicle: Vehicle, given: Estimator | None) -> Estimator | None:
    """Without an estimator, the laws read the sensors."""
    if given:
        with error_path("estimator"):
            given.build(vehicle)
    return given


@cache_by_identity
def resolve_controller(vehicle: Vehicle, given: Controller | None) -> Controller | None:
    """The controller with all its gains chosen. A user's own code is not run here."""
    if given is None:
        return None
    if not vehicle.actuator_type:
        cause = "there are no actuators to drive: add, say, actuators: {thrusters: {}}"
        raise SettingError("controller", cause)
    with error_path("controller"):
        _check_drives(given, vehicle.actuator_type, CONTROLLERS.types)
        chosen = given.resolved(vehicle)
        if chosen.built_in:
            chosen.build(vehicle)
    return chosen


@cache_by_identity
def resolve_steering(vehicle: Vehicle, given: Steering | None) -> Steering:
    """Left out, it is the usual law for the driven actuators."""
    with error_path("steering"):
        chosen = given or STEERING.types[vehicle.driven.default_steering]()
        _check_drives(chosen, vehicle.actuator_type, STEERING.types)
        chosen = chosen.resolved(vehicle)
        chosen.build(vehicle)
    return chosen


@cache_by_identity
def resolve_dumping(vehicle: Vehicle, given: Dumping | None, is_commanded: bool) -> Dumping | None:
    """Left out, it is on where wheels that can fill fly with torquers or thrusters."""
    actuators = vehicle.actuators
    if given is None and (actuators.torquers or actuators.thrusters) and is_commanded:
        fills = actuators.torquers or vehicle.driven.authority().momentum < float("inf")
        given = Dumping() if isinstance(vehicle.driven, MomentumDevice) and fills else None
    if given is None or given.by == "none":
        return None
    with error_path("dumping"):
        chosen = given.resolved(vehicle)
        chosen.build(vehicle)
    return chosen


@cache_by_identity
def _keeping_the_bias(vehicle: Vehicle, given: Dumping | None, law: MomentumBias) -> Dumping:
    with error_path("dumping"):
        return law.dumping(vehicle, given)


@cache_by_identity
def resolve_allocation(vehicle: Vehicle, given: Allocation | None) -> Allocation | None:
    """Without allocation, each actuator cuts off its own command."""
    if given:
        with error_path("allocation"):
            given.build(vehicle)
    return given


@cache_by_identity
def resolve_modes(
    vehicle: Vehicle, given: Mapping[str, Mode | None], controller: Controller | None
) -> dict[str, Mode]:
    """The modes in the order of their numbers, with gains from the controller's rough inertia."""
    controllers = [controller, *own_controllers(given).values()]
    if any(isinstance(each, External) for each in controllers):
        cause = "an `external` controller cannot be put in a mode: use `type: python`"
        raise SettingError("modes", cause)
    inertia = next(filter(None, map(_rough_inertia, controllers)), None)
    hands_over = bool(own_guidance(given) or own_controllers(given))
    with error_path("modes"):
        modes = in_order(given, vehicle, inertia)
        transitions_of(modes, vehicle)
        for name, mode in modes.items():
            with error_path(name):
                if not isinstance(mode, Pointing):
                    mode.build(vehicle)
                elif not (mode.controller or controller):
                    cause = "pointing needs a `controller`: add one to this mode or to the scenario"
                    raise SettingError("type", cause)
                elif hands_over:
                    modes[name] = _resolve_pointing(vehicle, mode, controller, inertia)
                elif mode.handover:
                    cause = "no mode has its own `guidance` or `controller`: leave this out"
                    raise SettingError("handover", cause)
    return modes


def _resolve_pointing(
    vehicle: Vehicle, mode: Pointing, shared: Controller | None, inertia: float | None
) -> Pointing:
    law = mode.controller and _with_scale(mode.controller, shared)
    chosen = {
        "guidance": mode.guidance and resolve_guidance(vehicle, mode.guidance),
        "controller": resolve_controller(vehicle, law),
        "handover": (mode.handover or Handover()).resolved(vehicle, _rough_inertia(law) or inertia),
    }
    return mode.model_copy(update=chosen)


@cache_by_identity
def _with_scale(law: Controller, shared: Controller | None) -> Controller:
    """A mode's controller that states no inertia takes the scenario's `inertia_scale`."""
    scale = getattr(shared, "inertia_scale", None)
    if isinstance(law, ScaledController) and scale and not _rough_inertia(law):
        return law.model_copy(update={"inertia_scale": scale})
    return law


def _as_asked(
    controller: Controller | None, modes: Mapping[str, Mode | None]
) -> dict[str, Controller]:
    """The controllers before they are resolved, by their dotted keys."""
    own = own_controllers(modes).items()
    return ({"controller": controller} if controller else {}) | {
        f"modes.{name}.controller": _with_scale(law, controller) for name, law in own
    }


def _reasons(
    vehicle: Vehicle, asked: Mapping[str, Controller], steering: Steering | None
) -> dict[str, list[str]]:
    """A controller's reason for its steering does not hold where the scenario gives its own."""
    return {
        key: [text for text in reasons if not (steering and text.startswith("Steering:"))]
        for key, law in asked.items()
        if (reasons := law.reasons(vehicle))
    }


def _rough_inertia(controller: Controller | None) -> float | None:
    inertia = getattr(controller, "inertia_scale", None)
    if inertia is None and (model := getattr(controller, "inertia", None)):
        return float(np.trace(model) / 3 if np.ndim(model) == 2 else np.mean(model))
    return inertia


@cache_by_identity
def resolve_power(vehicle: Vehicle, given: Power | None) -> Power | None:
    """Without a power profile, the stored energy is kept as it is."""
    if given:
        if vehicle.actuator_type != "vscmgs":
            raise SettingError("power", "only `vscmgs` store energy: use them, or leave this out")
        with error_path("power"):
            given.build(vehicle)
    return given


def _needs_steering(
    vehicle: Vehicle, controller: Controller | None, modes: Mapping[str, Mode | None]
) -> bool:
    if any(mode and mode.flies == "torque" for mode in modes.values()):
        return bool(vehicle.actuator_type)
    controllers = [controller, *own_controllers(modes).values()]
    return any(each and not each.is_direct(vehicle) for each in controllers)


def _check_drives(chosen: Controller | Steering, actuators: str, types: dict[str, Any]) -> None:
    if actuators not in chosen.drives:
        able = ", ".join(name for name, other in types.items() if actuators in other.drives)
        raise SettingError("type", f"{chosen.type} cannot drive {actuators}: choose from {able}")
