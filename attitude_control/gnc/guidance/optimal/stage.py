"""The controller's stage where a plan is fed forward. It steers too, as it does with modes."""

from dataclasses import dataclass, replace
from typing import Any

from attitude_control.gnc.controllers.base import Controller, DirectLawLink, TorqueLawLink
from attitude_control.gnc.guidance.base import Guidance
from attitude_control.gnc.guidance.optimal.base import Planned
from attitude_control.gnc.guidance.optimal.follower import PlanFollower, planned_steering
from attitude_control.gnc.guidance.optimal.table import PlanTable
from attitude_control.gnc.plan import Stage, Stages
from attitude_control.gnc.software import composite
from attitude_control.gnc.stages import Actuation
from attitude_control.gnc.steering.base import SteeringLink
from attitude_control.kernel import Linker
from attitude_control.settings.memo import cache_by_identity


def with_feedforward(
    stages: Stages, actuation: Actuation, controller: Controller | None, guidance: Guidance
) -> Stages:
    """Where a torque law flies a plan, its stage and the steering's become one."""
    if isinstance(guidance, Planned) and controller and stages.controller and stages.steering:
        return stages._replace(controller=_stage(actuation, controller, guidance), steering=None)
    return stages


def with_table(stage: Stage, table: PlanTable | None) -> Stage:
    """The stage that feeds another table forward. It is the same stage if it has no use for it."""
    make = stage.make
    if table and isinstance(make, Assembly) and make.table.rows.shape[1] == table.rows.shape[1]:
        return stage._replace(make=replace(make, table=table))
    return stage


@dataclass(frozen=True)
class Assembly:
    """Builds the stage's kernel when it is called."""

    actuation: Actuation
    controller: Controller
    table: PlanTable

    def __call__(self, link: Linker) -> Any:
        actuation = self.actuation
        vehicle, usual, pipeline = actuation.vehicle, actuation.steering, actuation.pipeline
        assert usual is not None
        law, steering = self.controller.build(vehicle), usual.build(vehicle)
        planned = planned_steering(vehicle, self.table, link(steering, SteeringLink))
        steered, publishers = link(planned, SteeringLink), [law, steering]
        if pipeline.channels():
            parts = pipeline.build(link)
            steered = link(parts.around(steered), SteeringLink)
            publishers += parts.publishers
        follower = PlanFollower(self.table, link(law, TorqueLawLink), steered, planned.following)
        return composite(link(follower, DirectLawLink), publishers)


@cache_by_identity
def _stage(actuation: Actuation, controller: Controller, guidance: Planned) -> Stage:
    vehicle, usual, pipeline = actuation.vehicle, actuation.steering, actuation.pipeline
    assert usual is not None
    make = Assembly(actuation, controller, guidance.table())
    settings = {**actuation.settings, "controller": controller, "modes": {}, "guidance": guidance}
    reads = frozenset({"attitude", "rate", "joints"}).union(
        controller.reads, usual.reads, pipeline.reads()
    )
    channels = controller.channels(vehicle) + usual.channels(vehicle) + pipeline.channels()
    return Stage("controller", settings, reads, "command", channels, make)
