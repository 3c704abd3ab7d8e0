"""The controller's stage where a plan is fed forward. It steers too, as it does with modes."""

from typing import Any

from attitude_control.gnc.controllers.base import Controller, DirectLawLink, TorqueLawLink
from attitude_control.gnc.guidance.base import Guidance
from attitude_control.gnc.guidance.optimal.base import Planned
from attitude_control.gnc.guidance.optimal.follower import PlanFollower, planned_steering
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
    if isinstance(guidance, Planned) and stages.controller and stages.steering:
        return stages._replace(controller=_stage(actuation, controller, guidance), steering=None)
    return stages


@cache_by_identity
def _stage(actuation: Actuation, controller: Controller, guidance: Planned) -> Stage:
    vehicle, usual, pipeline = actuation.vehicle, actuation.steering, actuation.pipeline
    assert usual is not None

    def make(link: Linker) -> Any:
        law, steering, table = controller.build(vehicle), usual.build(vehicle), guidance.table()
        planned = planned_steering(vehicle, table, link(steering, SteeringLink))
        steered, publishers = link(planned, SteeringLink), [law, steering]
        if pipeline.channels():
            parts = pipeline.build(link)
            steered = link(parts.around(steered), SteeringLink)
            publishers += parts.publishers
        follower = PlanFollower(table, link(law, TorqueLawLink), steered, planned.following)
        return composite(link(follower, DirectLawLink), publishers)

    settings = {**actuation.settings, "controller": controller, "modes": {}, "guidance": guidance}
    reads = frozenset({"attitude", "rate", "joints"}).union(
        controller.reads, usual.reads, pipeline.reads()
    )
    channels = controller.channels(vehicle) + usual.channels(vehicle) + pipeline.channels()
    return Stage("controller", settings, reads, "command", channels, make)
