"""Builds the modes, with their guidance and their controllers, into one direct law."""

from collections.abc import Mapping
from typing import Any

from attitude_control.gnc.allocation.assembly import PipelinePlan
from attitude_control.gnc.controllers.base import Controller, DirectLawLink, TorqueLawLink
from attitude_control.gnc.modes.base import Mode
from attitude_control.gnc.modes.crossfade import crossfade
from attitude_control.gnc.modes.manager import ModeManager, own_laws, transitions_of
from attitude_control.gnc.modes.pointing import Pointing, own_controllers
from attitude_control.gnc.modes.references import references_of
from attitude_control.gnc.software import Composite, SteeredLaw, composite
from attitude_control.gnc.steering.base import Steering, SteeringLink
from attitude_control.kernel import Linker


def build_modes(
    steering: Steering | None,
    pipeline: PipelinePlan,
    controller: Controller | None,
    modes: Mapping[str, Mode],
    link: Linker,
) -> Composite:
    """The modes share the scenario's controller, the steering and the actuator pipeline."""
    vehicle, parts, own = pipeline.vehicle, pipeline.build(link), own_controllers(modes)
    shared, steer = (each and each.build(vehicle) for each in (controller, steering))
    steered = steering and link(parts.around(link(steer, SteeringLink)), SteeringLink)
    of_modes = {name: each.build(vehicle) for name, each in own.items()}
    laws, signals = own_laws(modes, vehicle)
    direct = {name for name, mode in modes.items() if mode.flies == "direct"}
    pointing = {name: mode for name, mode in modes.items() if isinstance(mode, Pointing)}
    for name in pointing:
        settings = own.get(name, controller)
        laws[name] = of_modes.get(name, shared)
        direct |= {name} if settings and settings.is_direct(vehicle) else set()
    fading = {name: mode for name, mode in pointing.items() if name not in direct}
    laws |= _crossfaded(fading, laws, vehicle.period, link)

    def flying(name: str) -> Any:
        if name in direct:
            return parts.around(link(laws[name], DirectLawLink), may_dump=name in pointing)
        assert steered
        return SteeredLaw(link(laws[name], TorqueLawLink), steered)

    transitions = transitions_of(modes, vehicle)
    in_turn = tuple(link(flying(name), DirectLawLink) for name in modes)
    manager = ModeManager(transitions, references_of(modes, vehicle, link), in_turn, signals)
    publishers = [transitions, shared, steer, *parts.publishers, manager, *of_modes.values()]
    return composite(manager, publishers)


def _crossfaded(
    modes: Mapping[str, Pointing], laws: Mapping[str, Any], period: float, link: Linker
) -> dict[str, Any]:
    """For each of these modes, a law that fades into its own. With one law, there is no need."""
    distinct = {id(laws[name]): laws[name] for name in modes}
    if len(distinct) < 2:
        return {}
    fade = crossfade(tuple(link(law, TorqueLawLink) for law in distinct.values()), period)
    return {
        name: fade._replace(
            own=list(distinct).index(id(laws[name])),
            fade_time=(mode.handover and mode.handover.fade_time) or 0.0,
        )
        for name, mode in modes.items()
    }
