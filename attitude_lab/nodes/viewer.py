"""Serves the live page, and passes its clicks on as a slew, a pause or an e-stop."""

import sys
import time
from collections.abc import Callable
from typing import Annotated, Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from std_srvs.srv import SetBool, Trigger

from attitude_control.math.quaternion import Quat
from attitude_control.ros.messages import Message, nanoseconds, put_quaternion
from attitude_control.ros.topics import WALL_CLOCK
from attitude_control.settings.fields import Range, Settings, Whole, setting
from attitude_control.settings.units import ANGLE, TIME
from attitude_lab.graph.windows import require_viser
from attitude_lab.nodes._monitor import MonitorNode
from attitude_lab.scenario.model import Scenario
from attitude_lab.view.state import StateSnapshot
from attitude_stack.action import Slew

PASSES = 3  # of the executor a frame, each of which handles one reply
FAREWELL_SECONDS = 0.3  # for the last status to reach the page
OUTCOMES = {GoalStatus.STATUS_SUCCEEDED: "arrived", GoalStatus.STATUS_CANCELED: "cancelled"}


class ViewerSettings(Settings):
    """The parameters of the viewer node."""

    port: Annotated[Whole, Range(1024, 65000)] = setting(
        8080, "Port of the page, on 127.0.0.1. If it is taken, the next that is free."
    )


class ViewerNode(MonitorNode[ViewerSettings]):
    """It has no client of the service that arms hardware."""

    name = "viewer"
    model = ViewerSettings

    def __init__(self) -> None:
        require_viser()
        from attitude_lab.view.live import LivePage

        super().__init__()
        self.slews = ActionClient(self, Slew, "slew")
        self.pauses = self.create_client(SetBool, "pause")
        self.stops = self.create_client(Trigger, "estop")
        self.replies = SingleThreadedExecutor()
        self.replies.add_node(self)
        self.goal: Any = None
        self.status = ""
        self.page = LivePage(self.settings.port, self)
        self.glance("run_status", self.on_status)
        self.listen("mode", lambda message: self.page.say(Mode=message.data))
        print(f"The live page is at {self.page.url}", file=sys.stderr, flush=True)

    def begin(self, scenario: Scenario) -> None:
        self.page.begin(scenario)

    def show(self, now: StateSnapshot) -> None:
        self.page.show(now)

    def on_status(self, message: Message) -> None:
        self.status, text = message.status, message.reason
        if self.status != "running":
            text = ": ".join(filter(None, [self.status, text]))
        elif nanoseconds(message.header.stamp) > WALL_CLOCK and not self.origin:
            text = "not armed, or starting up"
        self.page.say(Run=text or "running")

    def pump(self, seconds: float) -> None:
        super().pump(seconds)
        self.page.obey()
        for _ in range(PASSES):
            self.replies.spin_once(timeout_sec=0)

    def slew(self, attitude: Quat, max_rate: float) -> None:
        if not self.slews.server_is_ready():
            self.page.say(Slew="not sent: no guidance node is running")
            return
        request = Slew.Goal(max_rate=max_rate)
        put_quaternion(request.attitude, attitude)
        _then(self.slews.send_goal_async(request, self.on_feedback), self.on_goal)

    def on_goal(self, goal: Any) -> None:
        if not goal.accepted:
            self.page.say(Slew="rejected")
            return
        self.goal = goal

        def on_result(reply: Any) -> None:
            if goal is self.goal:
                self.goal, outcome = None, OUTCOMES.get(reply.status, "aborted")
                self.page.say(Slew=f"{outcome} after {TIME.show(reply.result.elapsed)}")

        _then(goal.get_result_async(), on_result)

    def on_feedback(self, message: Message) -> None:
        if self.goal:
            self.page.say(Slew=f"{ANGLE.show(message.feedback.error)} to go")

    def cancel(self) -> None:
        if self.goal:
            self.goal.cancel_goal_async()

    def pause(self, paused: bool) -> None:
        self.call("Pause", self.pauses, SetBool.Request(data=paused))

    def stop(self) -> None:
        self.call("E-stop", self.stops, Trigger.Request())

    def call(self, label: str, client: Any, request: Message) -> None:
        """Call a service, and say so until it has confirmed. `run_status` shows the effect."""

        def on_reply(reply: Message) -> None:
            self.page.say(**{label: "" if reply.success else f"refused: {reply.message}"})

        if client.service_is_ready():
            self.page.say(**{label: "sent, but not confirmed"})
            _then(client.call_async(request), on_reply)
        else:
            self.page.say(**{label: f"not sent: no node offers `{client.srv_name}`"})

    def shutdown(self, reason: str) -> None:
        self.pump(0.0)
        if self.status in ("", "running"):
            self.page.say(Run="unknown: the viewer has stopped")
        time.sleep(FAREWELL_SECONDS)
        self.page.close()
        self.replies.shutdown()
        self.slews.destroy()


def _then(future: Any, take: Callable[[Any], None]) -> None:
    future.add_done_callback(lambda done: take(done.result()))


main = ViewerNode.main
