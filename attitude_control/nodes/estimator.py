"""Runs an estimator: from the sensors' topics to `estimate`."""

from typing import Any

from attitude_control.compiler.jit.stepping import stepper
from attitude_control.gnc.config import EstimatorSection
from attitude_control.ros.messages import get_readings, put_state
from attitude_control.ros.sampled_node import SampledNode
from attitude_control.ros.stage_settings import StageSettings
from attitude_control.ros.topics import INERTIAL_FRAME


class EstimatorSettings(StageSettings):
    """The parameters of the estimator node."""

    slot = "estimator"
    missing = "estimator.type: name an estimator for this node to run, such as mekf"

    estimator: EstimatorSection = None


class EstimatorNode(SampledNode[EstimatorSettings]):
    """Each sample is used once. A sensor that has sent nothing new is simply left out."""

    name = "estimator"
    model = EstimatorSettings

    def __init__(self) -> None:
        super().__init__()
        settings = self.settings
        self.estimate = self.output("estimate", INERTIAL_FRAME)
        self.publish_signals(settings.stage)
        self.inputs(dict.fromkeys([settings.pace, "imu/data", "attitude", *settings.sensed]))
        self.first_stamp: int | None = None
        self.adopt_kernel()

    def is_tunable(self, name: str) -> bool:
        return name.startswith("estimator.") and name != "estimator.type"

    def build(self, settings: EstimatorSettings) -> Any:
        return settings.stage.build()

    def adopt_kernel(self) -> None:
        """Step the present kernel from now on."""
        self.adopted = self.kernel
        settings = self.settings
        self.step = stepper(self.kernel, settings.period, settings.testbed, settings.compiled)

    def can_do_without(self, topic: str) -> bool:
        return True

    def begin(self) -> None:
        """On a testbed it has been converging since its first sample, and carries on."""

    def time_at(self, stamp: int) -> float:
        if self.first_stamp is None:
            self.first_stamp = stamp if self.settings.testbed else 0
        return (stamp - self.first_stamp) / 1e9

    def update(self, time: float) -> None:
        if self.kernel is not self.adopted:
            self.adopt_kernel()
        put_state(self.estimate, self.step(time, get_readings(self.latest)))
        self.latest.clear()


main = EstimatorNode.main
