"""What the nodes of all simulated sensors share."""

import math
from typing import Any, ClassVar

from attitude_control.ros.messages import get_state
from attitude_control.ros.sampled_node import SampledNode
from attitude_control.ros.timing import Timing
from attitude_control.ros.topics import BODY_FRAME
from attitude_control.settings.fields import section, setting
from plant_sim.dynamics import Truth
from plant_sim.faults import Fault
from plant_sim.sensors.base import Seed, Sensor
from plant_sim.sensors.suite import Sensors


class SensorSettings(Timing):
    """The parameters of a sensor's node."""

    seed: Seed = setting(0, "Seed of the noise.")
    sensors: Sensors = section(Sensors, "Only this node's own sensor is used.")
    faults: dict[str, Fault] = setting({}, "Only those of this node's own sensor are used.")


class SensorNode(SampledNode[SensorSettings]):
    """Answers each message on `truth` with a measurement.

    Between samples it sends NaN in lockstep, where silence would stall the run, and else nothing.
    """

    model = SensorSettings
    perfect: ClassVar[type[Sensor]]
    topic: ClassVar[str]
    frame: ClassVar[str] = BODY_FRAME

    def __init__(self) -> None:
        super().__init__()
        self.message = self.output(self.topic, self.frame)
        self.inputs(["truth"])

    @property
    def sensor(self) -> Any:
        """The sensor's settings."""
        return getattr(self.settings.sensors, self.perfect.key) or self.perfect()

    def build(self, settings: SensorSettings) -> Any:
        self.noise = self.sensor.noise_source(settings.seed)
        return self.sensor.instrument(settings.period, settings.faults.values())

    def measure(self, time: float) -> Any:
        """The measurement of the latest truth."""
        truth = Truth(*get_state(self.latest["truth"]))
        sample = self.kernel.measure(time, truth, self.noise.draw(1)[0])
        self.is_mute = self.settings.realtime and math.isnan(sample[0])
        return sample
