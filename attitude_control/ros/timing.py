"""The settings that every node in the loop has."""

from typing import Annotated, Literal

from attitude_control.models.vehicle import Period
from attitude_control.settings.fields import REQUIRED, Range, Settings, setting
from attitude_control.settings.units import NUMBER


class Timing(Settings):
    """The sample time, and the way in which the nodes keep step."""

    period: Period = setting(REQUIRED, "The controller's sample time.")
    realtime: bool = setting(False, "Follow the wall clock and wait for no one; else lockstep.")
    speed: Annotated[float | None, NUMBER, Range(1e-6, 1e6)] = setting(
        None, "Simulated seconds a second. Left out: 1 in real time, and no limit in lockstep."
    )
    testbed: bool = setting(
        False, "Stamps are wall-clock, t = 0 comes on `start`, and commands go to the supervisor."
    )
    compiled: bool = setting(False, "Run the node's kernel as machine code, as `simulate` does.")

    @property
    def wall_period(self) -> float:
        """The wall time of a sample; in lockstep, the least."""
        return self.period / self.speed if self.speed else self.period * self.realtime

    @property
    def command_topic(self) -> str:
        """Where the last law in the chain publishes."""
        return "actuator_request" if self.testbed else "actuator_command"


class GraphSettings(Timing):
    """How a node of the flight software is wired to the others."""

    pace: Literal["imu/data", "truth"] = setting(
        "imu/data", "Whose stamps are the sample times: `truth` where a simulated gyro has gaps."
    )
    sensed: tuple[Literal["imu/mag", "sun"], ...] = setting(
        (), "The topics of the sensors that there are, beside those of rate and attitude."
    )
    estimated: bool = setting(False, "Read `estimate` in place of the sensors' topics.")
    await_demand: bool = setting(
        False, "Wait for a `power/demand` with each sample's stamp; else the latest holds."
    )
