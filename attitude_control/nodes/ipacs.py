"""Runs IPACS: from `torque_command` and `power/demand` to `actuator_command` and `power/status`."""

from attitude_control.errors import InputError
from attitude_control.gnc.steering.ipacs.law import IpacsStatus
from attitude_control.gnc.steering.ipacs.settings import Ipacs
from attitude_control.nodes.steering import SteeringNode, SteeringSettings
from attitude_control.ros.timing import Demanding


class IpacsSettings(SteeringSettings, Demanding):
    """The parameters of the ipacs node."""


class IpacsNode(SteeringNode):
    """The steering node, with the power topics."""

    name = "ipacs"
    model = IpacsSettings
    settings: IpacsSettings

    def __init__(self) -> None:
        super().__init__()
        self.take_demand(self.settings.await_demand)

    def advertise_signals(self) -> None:
        if not isinstance(self.settings.steerer, Ipacs):
            raise InputError(
                "actuators: this node needs `vscmgs`; the steering node drives the rest"
            )
        self.status = self.output("power/status")
        if len(self.kernel.signals) > len(IpacsStatus._fields):
            super().advertise_signals()

    def update(self, time: float) -> None:
        super().update(time)
        for field, value in zip(IpacsStatus._fields, self.kernel.signals.tolist(), strict=False):
            setattr(self.status, field, value)


main = IpacsNode.main
