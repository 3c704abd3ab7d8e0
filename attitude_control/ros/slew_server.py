"""The `target` topic and the `slew` action, which take over from a scenario's guidance."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.task import Future

from attitude_control.gnc.guidance.base import GuidanceLaw
from attitude_control.gnc.guidance.optimal.base import Planned
from attitude_control.gnc.guidance.optimal.command import OptimalSlewCommand
from attitude_control.gnc.guidance.slew.command import SlewCommand
from attitude_control.gnc.guidance.slew.planner import Planner, guarded_planner
from attitude_control.gnc.guidance.trajectory import holding
from attitude_control.math.quaternion import Quat
from attitude_control.ros.messages import Message, get_attitude, get_joints, get_vector, nanoseconds
from attitude_control.ros.plans import PlannerProcess, put_plan
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.sampled_node import SampledNode
from attitude_stack.action import Slew

PASSES = 4  # of the executor at a time, each of which does one thing
BUSY_SECONDS = 2.0  # for which it is run after a request or a result
KEPT_SECONDS = 10**6  # for which a result can be fetched: simulated seconds may pass very fast


class _Goal(NamedTuple):
    handle: Any
    order: SlewCommand
    ended: Any  # a future of the result


class SlewServer:
    """The newest order wins, and holds for the rest of the run.

    Under planned guidance, a goal that gives no `max_acceleration` is flown as an optimal slew.
    """

    def __init__(self, node: SampledNode[Any]) -> None:
        self._node, guidance = node, node.settings.flight.guidance
        self._planned = guidance if isinstance(guidance, Planned) else None
        self._plans = StampedPublisher(node, "plan") if self._planned else None
        self._joints: Message | None = None
        self._guide: GuidanceLaw | None = None
        self._accepted: SlewCommand  # the last that was accepted
        self._goal: _Goal | None = None
        self._measured: Quat | None = None
        self._is_listening = self._is_estimated = False
        self._busy_until = self._seconds = 0.0
        node.listen("target", self._on_target)
        self._server = ActionServer(
            node,
            Slew,
            "slew",
            goal_callback=self._validate,
            handle_accepted_callback=self._begin,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            execute_callback=lambda _: Slew.Result(),
            result_timeout=KEPT_SECONDS,
        )
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        n = self._server.get_num_entities()
        sizes = n.num_subscriptions, n.num_guard_conditions, n.num_timers, n.num_clients
        self._waiting = rclpy_implementation.WaitSet(*sizes, n.num_services, 0, node.context.handle)

    def guide(self, seconds: float) -> GuidanceLaw | None:
        """What has been ordered as of a sample, if anything."""
        self._seconds = seconds
        if self._goal and self._measured and not self._goal.order.has_arrived:
            self._goal.order.follow(seconds, self._measured)
            self._guide = self._goal.order.guide
            if isinstance(self._goal.order, OptimalSlewCommand):
                self._advance(self._goal.order, self._measured)
        return self._guide

    def _advance(self, order: OptimalSlewCommand, measured: Quat) -> None:
        """Have the slew planned, and tell the controller of the plan before it begins."""
        node, joints = self._node, self._node.settings.actuators.joints()
        if len(joints.wheel_speed):
            if self._joints is None:
                return
            joints = get_joints(self._joints, joints)
        sample = node.latest[node.settings.pace]
        rate = get_vector(sample.rate if hasattr(sample, "rate") else sample.angular_velocity)
        try:
            table = order.advance(self._seconds, measured, rate, joints)
        except ValueError as error:
            node.get_logger().warning(f"the slew is aborted: {error}")
            self._abort()
            return
        self._guide = order.guide
        if table and self._plans:
            put_plan(self._plans.message, table)
            self._plans.send(nanoseconds(sample.header.stamp))
            if order.warning:
                node.get_logger().warning(order.warning)

    def tend(self) -> None:
        """Give feedback, and end a slew that has arrived or is cancelled."""
        if self._goal:
            self._judge(*self._goal[:2])
        if self._has_request():
            self._busy_until = time.monotonic() + BUSY_SECONDS
        if time.monotonic() < self._busy_until:
            self._spin()

    def close(self) -> None:
        """Tell a client that waits that its slew will not end, and let go of the node."""
        if self._goal:
            self._abort()
            self._spin(10 * PASSES)
        self._executor.shutdown()
        self._server.destroy()

    def _judge(self, handle: Any, order: SlewCommand) -> None:
        if handle.is_cancel_requested:
            if order.guide and self._measured:
                self._guide = holding(self._measured)
            self._end(handle.canceled)
        elif order.has_arrived:
            self._end(handle.succeed)
        elif order.guide:
            handle.publish_feedback(Slew.Feedback(error=order.error, elapsed=order.elapsed))

    def _has_request(self) -> bool:
        """Far cheaper than a pass of the executor, which would hold up a sample."""
        self._waiting.clear_entities()
        self._server.add_to_wait_set(self._waiting)
        self._waiting.wait(0)
        return bool(self._server.is_ready(self._waiting))

    def _spin(self, passes: int = PASSES) -> None:
        for _ in range(passes):
            self._executor.spin_once(timeout_sec=0)

    def _abort(self) -> None:
        if self._goal:
            self._end(self._goal.handle.abort)

    def _end(self, verdict: Callable[[], None]) -> None:
        assert self._goal is not None
        (_, order, ended), self._goal = self._goal, None
        order.cancel()
        verdict()
        self._busy_until = time.monotonic() + BUSY_SECONDS
        ended.set_result(Slew.Result(error=order.error, elapsed=order.elapsed))

    def _on_target(self, message: Message) -> None:
        if self._guarded() or self._has_planned_cones():
            cause = "a jump could cross `keep_out`, so use the action `slew`"
            self._node.get_logger().warning(f"target is ignored: {cause}")
        elif math.isfinite((attitude := get_attitude(message.quaternion)).w):
            self._abort()
            self._guide = holding(attitude)
        else:
            self._node.get_logger().warning("target is ignored: give a quaternion of unit length")

    def _validate(self, request: Message) -> Any:
        try:
            self._accepted = self._order(request)
        except ValueError as error:
            self._node.get_logger().warning(f"the slew is rejected: {error}")
            return GoalResponse.REJECT
        return GoalResponse.ACCEPT

    def _begin(self, handle: Any) -> None:
        self._abort()
        self._goal = goal = _Goal(handle, self._accepted, Future())

        async def result(_: Any) -> Message:
            return await goal.ended

        handle.execute(result)
        if not self._is_listening:  # so that a run without slews pays nothing for them
            self._is_listening = True
            self._node.listen("attitude", self._on_attitude)
            self._node.listen("estimate", self._on_estimate)
            if self._planned:
                self._node.listen("joint_states", self._on_joints)

    def _on_joints(self, message: Message) -> None:
        self._joints = message

    def _on_attitude(self, message: Message) -> None:
        attitude = get_attitude(message.quaternion)
        if math.isfinite(attitude.w) and not self._is_estimated:
            self._measured = attitude

    def _on_estimate(self, message: Message) -> None:
        if math.isfinite((attitude := get_attitude(message.attitude)).w):
            self._measured, self._is_estimated = attitude, True

    def _guarded(self) -> Planner | None:
        settings = self._node.settings
        return guarded_planner(settings.flight.guidance, settings.orbit, self._seconds)

    def _has_planned_cones(self) -> bool:
        return bool(self._planned and (self._planned.keep_out or self._planned.also_keep_out))

    def _order(self, goal: Message) -> SlewCommand:
        if self._planned and not goal.max_acceleration:
            wanted = get_attitude(goal.attitude), goal.max_rate, goal.tolerance
            vehicle, now = self._node.settings.vehicle, self._seconds
            return OptimalSlewCommand(*wanted, self._planned, vehicle, now, PlannerProcess)
        if self._has_planned_cones():
            raise ValueError(
                "only an optimal slew keeps out of the cones: give no max_acceleration"
            )
        limits = goal.max_rate, goal.max_acceleration, goal.tolerance
        return SlewCommand(get_attitude(goal.attitude), *limits, self._guarded())
