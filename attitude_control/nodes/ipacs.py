"""Runs IPACS: from `torque_command` and `power/demand` to `actuator_command` and `power/status`."""

from attitude_control.errors import InputError
from attitude_control.gnc.steering.ipacs.law import IpacsStatus
from attitude_control.nodes.steering import SteeringNode


class IpacsNode(SteeringNode):
    """The steering node, with the power topics."""

    name = "ipacs"

    def __init__(self) -> None:
        super().__init__()
        if self.settings.stage.node != self.name:
            cause = "this node needs `vscmgs`; the steering node drives the rest"
            raise InputError(f"actuators: {cause}")
        self.status = self.output("power/status")
        self.take_demand(self.settings.await_demand)

    def update(self, time: float) -> None:
        super().update(time)
        for field, value in zip(IpacsStatus._fields, self.kernel.signals.tolist(), strict=False):
            setattr(self.status, field, value)


main = IpacsNode.main
