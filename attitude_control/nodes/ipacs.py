"""Runs IPACS: from `torque_command` and `power/demand` to `actuator_command` and `power/status`."""

from functools import partial

from attitude_control.errors import InputError
from attitude_control.ipacs.law import Status
from attitude_control.nodes.steering import SteeringNode, SteeringSettings
from attitude_control.settings import setting
from attitude_control.steering.ipacs import Ipacs


class IpacsSettings(SteeringSettings):
    """The parameters of the ipacs node."""

    await_demand: bool = setting(
        False, "Wait for a `power/demand` with each sample's stamp; else the latest holds."
    )


class IpacsNode(SteeringNode):
    """The steering node, with the power topics."""

    name = "ipacs"
    model = IpacsSettings
    settings: IpacsSettings

    def __init__(self) -> None:
        super().__init__()
        if self.settings.await_demand:
            self.inputs(["power/demand"])
        else:
            self.listen("power/demand", partial(self.latest.__setitem__, "power/demand"))

    def advertise_signals(self) -> None:
        if not isinstance(self.settings.flown(), Ipacs):
            raise InputError(
                "actuators: this node needs `vscmgs`; the steering node drives the rest"
            )
        self.status = self.output("power/status")

    def answer(self, time: float) -> None:
        super().answer(time)
        for field, value in zip(Status._fields, self.kernel.signals.tolist(), strict=True):
            setattr(self.status, field, value)


main = IpacsNode.main
