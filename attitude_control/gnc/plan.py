"""The one description of the flight software, from which the loop, nodes and replay are made."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from attitude_control.gnc.allocation.allocator import Allocation
from attitude_control.gnc.allocation.momentum_dumping import Dumping
from attitude_control.gnc.component import signals_of
from attitude_control.gnc.controllers.base import Controller, DirectLawLink, TorqueLawLink
from attitude_control.gnc.estimation.base import Estimator, EstimatorLink
from attitude_control.gnc.guidance.base import Guidance, GuidanceLink
from attitude_control.gnc.modes.base import Mode
from attitude_control.gnc.modes.manager import followed_of
from attitude_control.gnc.modes.pointing import own_controllers, own_guidance
from attitude_control.gnc.power.base import NoDemand, Power, PowerLink
from attitude_control.gnc.software import (
    FlightSoftware,
    NoControl,
    NoEstimator,
    StageSignals,
    SteeredLaw,
)
from attitude_control.gnc.steering.base import Steering, SteeringLink
from attitude_control.kernel import Linker, unlinked
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Channel


class Stage(NamedTuple):
    """One step of the flight software, which is also what one node runs."""

    node: str  # estimator, guidance, power, controller, steering or ipacs
    settings: Mapping[str, Any]  # the resolved sections that it is made from, by their keys
    reads: frozenset[str]  # the parts of `Observation` that it needs
    # Guidance writes a `nominal_reference` where a mode may put its own in the place of it.
    writes: Literal[
        "estimate", "reference", "nominal_reference", "power_demand", "torque", "command"
    ]
    channels: tuple[Channel, ...]  # what its kernel's `signals` hold
    make: Callable[[Linker], Any]

    @property
    def gives_reference(self) -> bool:
        """Whether it holds modes with their own guidance, and so says which reference is flown."""
        return bool(own_guidance(self.settings.get("modes", {})))

    def build(self, link: Linker = unlinked) -> Any:
        """A fresh kernel."""
        return self.make(link)


class Stages(NamedTuple):
    """In the order in which `FlightSoftware.step` runs them. None is a stage that is not needed."""

    estimator: Stage | None
    guidance: Stage
    power: Stage | None
    controller: Stage | None  # None too for an `external` one, which is the user's own node
    steering: Stage | None  # None too where the controller's stage commands the actuators


@dataclass(frozen=True)
class FlightPlan:
    """The components that fly, with every default chosen. Nothing of the true world is in it."""

    vehicle: Vehicle
    guidance: Guidance
    estimator: Estimator | None
    power: Power | None
    controller: Controller | None
    steering: Steering | None
    dumping: Dumping | None
    allocation: Allocation | None
    modes: Mapping[str, Mode]  # in the order of the values of the channel `mode`
    stages: Stages
    reasons: Mapping[str, list[str]]  # what each `auto` picked and why, by its dotted key

    @property
    def is_commanded(self) -> bool:
        """Whether anything commands the actuators."""
        return bool(self.controller or self.modes)

    @property
    def controllers(self) -> dict[str, Controller]:
        """The scenario's controller and those of the modes, by their dotted keys."""
        own = {f"modes.{name}.controller": law for name, law in own_controllers(self.modes).items()}
        return ({"controller": self.controller} if self.controller else {}) | own

    def sections(self) -> dict[str, Any]:
        """The sections that stand for these components in a scenario, by their keys."""
        keys = ("guidance", "estimator", "controller", "steering", "allocation", "modes")
        # Without dumping, a scenario keeps what it says itself, which may be `by: none`.
        return {key: getattr(self, key) for key in (*keys, *["dumping"] * bool(self.dumping))}

    def build(self, link: Linker = unlinked) -> FlightSoftware:
        """The flight software in its initial state."""
        stages = self.stages
        estimator = stages.estimator.build(link) if stages.estimator else NoEstimator()
        control, controller, steering, followed = self._build_control(link)
        return FlightSoftware(
            has_estimator=stages.estimator is not None,
            estimator=link(estimator, EstimatorLink),
            guidance=link(stages.guidance.build(link), GuidanceLink),
            power=link(stages.power.build(link) if stages.power else NoDemand(), PowerLink),
            control=control,
            signals=StageSignals(controller, steering, signals_of(estimator)),
            followed=followed,
        )

    def rebuild(
        self, earlier: "FlightPlan", software: FlightSoftware, link: Linker = unlinked
    ) -> FlightSoftware:
        """The software of this plan, which shares with an earlier one's the stages that it can."""
        ours, theirs = self.stages, earlier.stages
        if any(a is not b for a, b in zip(ours[:3], theirs[:3], strict=True)):
            return self.build(link)
        if ours.controller is theirs.controller and ours.steering is theirs.steering:
            return software
        control, controller, steering, followed = self._build_control(link)
        signals = software.signals._replace(controller=controller, steering=steering)
        return software._replace(control=control, signals=signals, followed=followed)

    def _build_control(self, link: Linker) -> tuple[Any, Any, Any, Any]:
        """The controller's stage and the steering's as one, their signals, and `followed`."""
        controller, steering = self.stages.controller, self.stages.steering
        control = law = controller.build(link) if controller else NoControl()
        steer = steering.build(link) if steering else None
        if controller and steering:
            control = SteeredLaw(link(law, TorqueLawLink), link(steer, SteeringLink))
        return link(control, DirectLawLink), signals_of(law), signals_of(steer), followed_of(law)
