"""The settings that every node in the loop has."""

from attitude_control.settings import REQUIRED, Settings, setting
from attitude_control.vehicle import Period


class Timing(Settings):
    """The sample time, and the way in which the nodes keep step."""

    period: Period = setting(REQUIRED, "The controller's sample time.")
    realtime: bool = setting(False, "Follow the wall clock and wait for no one; else lockstep.")
    testbed: bool = setting(
        False, "Stamps are wall-clock, t = 0 comes on `start`, and commands go to the supervisor."
    )

    @property
    def command_topic(self) -> str:
        """Where the last law in the chain publishes."""
        return "actuator_request" if self.testbed else "actuator_command"
