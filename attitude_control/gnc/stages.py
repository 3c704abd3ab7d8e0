"""How resolved components are joined into stages: what each reads, publishes and is built from."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from attitude_control.gnc.allocation.allocator import Allocation
from attitude_control.gnc.allocation.assembly import PipelinePlan
from attitude_control.gnc.allocation.momentum_dumping import Dumping
from attitude_control.gnc.controllers.base import Controller, DirectLawLink
from attitude_control.gnc.controllers.external import External
from attitude_control.gnc.estimation.base import Estimator
from attitude_control.gnc.guidance.base import Guidance
from attitude_control.gnc.modes.assembly import build_modes
from attitude_control.gnc.modes.base import Mode
from attitude_control.gnc.modes.manager import MODE, own_channels
from attitude_control.gnc.modes.pointing import own_controllers
from attitude_control.gnc.plan import Stage
from attitude_control.gnc.power.base import Power
from attitude_control.gnc.power.external import ExternalPower
from attitude_control.gnc.software import composite
from attitude_control.gnc.steering.base import Steering, SteeringLink
from attitude_control.gnc.steering.ipacs import Ipacs
from attitude_control.kernel import Link, Linker
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.memo import cache_by_identity
from attitude_control.signals import Channel

SENSED = frozenset({"attitude", "rate", "magnetic_field", "sun"})


class Actuation(NamedTuple):
    """All that lies between a controller and the actuators."""

    vehicle: Vehicle
    steering: Steering | None
    pipeline: PipelinePlan
    settings: dict[str, Any]  # the resolved sections, by their keys


@cache_by_identity
def actuation_of(
    vehicle: Vehicle,
    steering: Steering | None,
    dumping: Dumping | None,
    allocation: Allocation | None,
) -> Actuation:
    """For resolved sections. `dumping` may also be one that says `by: none`."""
    pipeline = PipelinePlan(
        vehicle, dumping if dumping and dumping.by != "none" else None, allocation
    )
    settings = {"steering": steering, "dumping": dumping, "allocation": allocation}
    return Actuation(vehicle, steering, pipeline, settings)


@cache_by_identity
def estimator_stage(vehicle: Vehicle, estimator: Estimator | None) -> Stage | None:
    """From the sensors' samples to the estimate."""
    if estimator is None:
        return None
    settings, channels = {"estimator": estimator}, estimator.channels(vehicle)
    return Stage(
        "estimator", settings, SENSED, "estimate", channels, lambda _: estimator.build(vehicle)
    )


@cache_by_identity
def guidance_stage(vehicle: Vehicle, guidance: Guidance, is_nominal: bool = False) -> Stage:
    """From the time to the reference, which is only nominal if modes have their own guidance."""
    settings, orbit = {"guidance": guidance}, vehicle.orbit
    stage = Stage(
        "guidance", settings, frozenset(), "reference", (), lambda _: guidance.build(orbit)
    )
    return stage._replace(writes="nominal_reference") if is_nominal else stage


@cache_by_identity
def power_stage(vehicle: Vehicle, power: Power | None, steering: Steering | None) -> Stage | None:
    """From the wheels' speeds to the power demand, which only IPACS steering meets."""
    if power is None or isinstance(power, ExternalPower) or not isinstance(steering, Ipacs):
        return None
    reads = frozenset({"joints"})
    return Stage(
        "power", {"power": power}, reads, "power_demand", (), lambda _: power.build(vehicle)
    )


@cache_by_identity
def controller_stage(actuation: Actuation, controller: Controller | None) -> Stage | None:
    """A torque law alone, or a direct law with any dumping and allocation round it."""
    if controller is None or isinstance(controller, External):
        return None
    vehicle = actuation.vehicle
    stage = Stage(
        "controller",
        {"controller": controller, "modes": {}},
        controller.reads,
        "torque",
        controller.channels(vehicle),
        lambda _: controller.build(vehicle),
    )
    return _commanding(stage, actuation, DirectLawLink) if controller.is_direct(vehicle) else stage


@cache_by_identity
def steering_stage(actuation: Actuation) -> Stage | None:
    """From the controller's torque to the command."""
    vehicle, steering = actuation.vehicle, actuation.steering
    if steering is None:
        return None
    node = "ipacs" if isinstance(steering, Ipacs) else "steering"
    channels = steering.channels(vehicle)
    stage = Stage(node, {}, steering.reads, "command", channels, lambda _: steering.build(vehicle))
    return _commanding(stage, actuation, SteeringLink)


def _commanding(stage: Stage, actuation: Actuation, role: type[Link]) -> Stage:
    """The stage of a steering law or a direct law, with the actuator pipeline if there is one."""
    pipeline, build_law = actuation.pipeline, stage.make

    def make(link: Linker) -> Any:
        law, parts = build_law(link), pipeline.build(link)
        return composite(parts.around(link(law, role)), [law, *parts.publishers])

    stage = stage._replace(settings={**actuation.settings, **stage.settings}, writes="command")
    if not (channels := pipeline.channels()):
        return stage
    reads = stage.reads | pipeline.reads()
    return stage._replace(reads=reads, channels=stage.channels + channels, make=make)


@cache_by_identity
def modes_stage(
    actuation: Actuation, controller: Controller | None, modes: Mapping[str, Mode]
) -> Stage:
    """With modes the controller's stage steers too, since each mode commands in its own way."""
    vehicle, pipeline, own = actuation.vehicle, actuation.pipeline, own_controllers(modes)
    shared = [each for each in (controller, actuation.steering) if each]
    needs = [each.reads for each in (*shared, *own.values())]
    needs += [mode.needs() for mode in modes.values()]
    channels = (
        MODE,
        *(channel for each in shared for channel in each.channels(vehicle)),
        *pipeline.channels(),
        *own_channels(modes, vehicle),
        *(_of_mode(name, each) for name, law in own.items() for each in law.channels(vehicle)),
    )
    return Stage(
        "controller",
        {**actuation.settings, "controller": controller, "modes": modes},
        frozenset({"attitude", "rate", "joints"}).union(pipeline.reads(), *needs),
        "command",
        channels,
        lambda link: build_modes(actuation.steering, pipeline, controller, modes, link),
    )


def _of_mode(name: str, channel: Channel) -> Channel:
    """A channel of a mode's own controller, whose names begin with that of the mode."""
    return channel._replace(
        name=f"{name}_{channel.name}",
        label=f"{channel.label} ({name})",
        parts=tuple(f"{name}_{part}" for part in channel.parts),
        beside=channel.beside and f"{name}_{channel.beside}",
    )
