"""Guards a testbed: from `actuator_request` to `actuator_command`, while all is well."""

import time
from collections.abc import Iterable
from typing import Annotated, Any

from std_srvs.srv import Trigger

from attitude_control.drivers.base import Joint
from attitude_control.errors import AttitudeError
from attitude_control.models.vehicle import Vehicle
from attitude_control.nodes._announcer import Announcer
from attitude_control.ros import messages
from attitude_control.ros.messages import Message, nanoseconds
from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.safety.limiter import CommandLimiter
from attitude_control.safety.monitor import (
    ATTITUDE_TOPIC,
    RATE_TOPIC,
    REQUEST_TOPIC,
    Safety,
    SafetyMonitor,
)
from attitude_control.safety.supervisor import READY_SECONDS, Phase, Supervisor
from attitude_control.settings.fields import POSITIVE, REQUIRED, section, setting
from attitude_control.settings.units import TIME
from attitude_control.signals import Command, idle_command

START_SECONDS = 60.0  # for every node to appear


class SupervisorSettings(Vehicle):
    """The parameters of the supervisor node."""

    duration: Annotated[float, TIME, POSITIVE] = setting(REQUIRED, "Length of the run, from t = 0.")
    safety: Safety = section(Safety, "The safety limits, as in the hardware file.")
    attitude_period: Annotated[float | None, TIME, POSITIVE] = setting(
        None, "Time between two samples of the attitude. Left out: the period."
    )
    joints: dict[str, Joint] = setting(REQUIRED, "Every joint, with its limits.")
    drivers: dict[str, tuple[str, ...]] = setting(REQUIRED, "The joints of each driver node.")
    arm: bool = setting(False, "Arm as soon as all is ready, without the `arm` service.")
    prepare: bool = setting(True, "Bring the joints to their initial state before t = 0.")
    commanded: bool = setting(True, "Whether `actuator_request` is expected; else it is zero.")
    peers: tuple[str, ...] = setting((), "Nodes that must be up before arming.")
    wait: Annotated[float, TIME, POSITIVE] = setting(
        READY_SECONDS, "Allowed for all to be ready, after that."
    )
    linger: Annotated[float, TIME, POSITIVE] = setting(
        1.0, "Time that the supervisor stays in the safe state before it exits."
    )
    scenario: str = setting("", "The scenario's text, to publish for bags.")


class SupervisorNode(BaseNode[SupervisorSettings]):
    """It also joins the drivers' `motor_states` into one `joint_states` for each sample."""

    name = "supervisor"
    model = SupervisorSettings

    def __init__(self) -> None:
        super().__init__()
        settings = self.settings
        sources = [RATE_TOPIC, ATTITUDE_TOPIC, *settings.drivers, REQUEST_TOPIC]
        self.monitor = SafetyMonitor(
            settings.safety, settings.period, settings.joints, sources, settings.attitude_period
        )
        self.limiter = CommandLimiter(settings, settings.joints)
        self.supervisor = Supervisor(
            self.monitor, self.limiter, settings.duration, settings.prepare
        )
        self.announcer = Announcer(self, self.supervisor)
        self.command, self.actuation = (
            StampedPublisher(self, "actuator_command"),
            StampedPublisher(self, "actuation"),
        )
        self.joint_states = StampedPublisher(self, "joint_states")
        self.joint_states.message.name = self.names = messages.joint_names(self.limiter.joints)
        self.owners = {joint: node for node, own in settings.drivers.items() for joint in own}
        self.states: dict[str, tuple[float, float]] = {}
        self.missing, self.was_ready = list(settings.peers), False
        self.give_up_at = time.monotonic() + START_SECONDS
        self.inactive = dict.fromkeys(settings.drivers, "")  # with what each is busy with
        if settings.scenario:
            scenario = StampedPublisher(self, "scenario")
            scenario.message.data = settings.scenario
            scenario.send()
        self.listen("run_status", self.on_status)
        self.listen("driver_active", self.on_driver_active)
        self.listen("motor_states", self.on_motors)
        self.listen(ATTITUDE_TOPIC, self.on_attitude)
        self.listen(RATE_TOPIC, self.on_sample)
        self.listen(REQUEST_TOPIC, self.on_request)
        self.urgent.append(self.create_service(Trigger, "estop", self.on_estop))
        self.create_service(Trigger, "arm", self.on_arm)

    def unheard(self) -> Iterable[str]:
        if self.supervisor.phase == Phase.ACTIVATING:
            return [] if all(self.inactive.values()) else ["driver_active"]
        drivers = self.settings.drivers
        return ["motor_states" if each in drivers else each for each in self.monitor.unheard()]

    def on_driver_active(self, message: Message) -> None:
        """The frame is the driver's name, and then what its device has yet to finish."""
        driver, _, task = message.frame_id.partition(" ")
        if self.supervisor.phase != Phase.ACTIVATING or driver not in self.inactive:
            return
        if task:  # the driver itself bounds how long that may take
            self.inactive[driver], self.supervisor.since = task, time.monotonic()
        else:
            del self.inactive[driver]
        self.announcer.tasks = "; ".join(filter(None, self.inactive.values()))
        if not self.inactive:
            self.supervisor.activated(time.monotonic())
            self.announce_change()

    def on_motors(self, message: Message) -> None:
        states = dict(
            zip(message.name, zip(message.position, message.velocity, strict=False), strict=False)
        )
        if states and states.keys() <= self.owners.keys():
            self.states |= states
            flaws = (self.monitor.joint_flaw(name, *state) for name, state in states.items())
            now = time.monotonic()
            self.monitor.note(self.owners[message.name[0]], now, max(flaws))
            self.supervisor.check(now)
            for name, state in states.items():
                self.supervisor.joint(now, name, *state)
            self.announce_change()

    def on_attitude(self, message: Message) -> None:
        self.monitor.attitude(time.monotonic(), messages.get_quaternion(message.quaternion))
        self.check()

    def on_sample(self, message: Message) -> None:
        stamp, rate = nanoseconds(message.header.stamp), message.angular_velocity
        self.monitor.rate(
            time.monotonic(), messages.get_vector(rate), (time.time_ns() - stamp) / 1e9
        )
        self.check()
        if len(self.states) == len(self.names):
            states = self.joint_states.message
            columns = zip(*(self.states[name] for name in self.names), strict=True)
            states.position, states.velocity = map(messages.numbers, columns)
            self.joint_states.send(stamp)
            self.limiter.joints = messages.get_joints(states, self.limiter.joints)
        if self.supervisor.phase == Phase.DISARMED:
            # Zeros. A law that reads them waits for them, so arming proves that it is connected.
            self.actuation.send(stamp)
        if not self.settings.commanded:
            self.update(stamp, idle_command(self.limiter.joints))

    def on_request(self, message: Message) -> None:
        stamp = nanoseconds(message.header.stamp)
        if abs(time.time_ns() - stamp) <= self.monitor.timeout * 1e9:
            try:
                self.update(stamp, messages.get_command(message, self.limiter.joints))
            except AttitudeError as error:
                self.stop(str(error))

    def update(self, stamp: int, request: Command) -> None:
        if command := self.supervisor.command(time.monotonic(), stamp, request):
            messages.put_command(self.command.message, command)
            self.command.send(stamp)
            if stamp >= self.supervisor.start:
                self.actuation.message.applied = self.command.message
                messages.put_vector(self.actuation.message.torque, self.limiter.torque())
                self.actuation.send(stamp)
        self.announce_change()

    def on_status(self, message: Message) -> None:
        if message.status == "aborted":
            self.stop(message.reason or "a node has aborted the run")

    def on_estop(self, request: Any, response: Any) -> Any:
        self.stop("emergency stop")
        response.success, response.message = True, "the safe state is latched"
        return response

    def on_arm(self, request: Any, response: Any) -> Any:
        refusal = self.arm()
        response.success, response.message = not refusal, refusal or "armed"
        return response

    def obstacle(self) -> str:
        """Why arming would be refused."""
        if self.missing:
            return f"the node {self.missing[0]} has not appeared"
        return self.monitor.fault(time.monotonic())

    def arm(self) -> str:
        is_disarmed = self.supervisor.phase == Phase.DISARMED
        refusal = (is_disarmed and self.obstacle()) or self.supervisor.arm(time.monotonic())
        self.announce_change()
        return refusal

    def await_arming(self, now: float) -> str:
        if self.missing:
            self.missing = self.absent(self.missing)
            self.give_up_at = self.give_up_at if self.missing else now + self.settings.wait
        obstacle = self.arm() if self.settings.arm else self.obstacle()
        self.was_ready |= not obstacle
        if not self.was_ready and now > self.give_up_at:
            self.stop(obstacle)
        return obstacle

    def check(self) -> None:
        self.supervisor.check(time.monotonic())
        self.announce_change()

    def stop(self, reason: str) -> None:
        self.supervisor.stop(time.monotonic(), reason)
        self.announce_change()

    def announce_change(self) -> None:
        if self.announcer.has_news:
            self.announcer.announce(time.monotonic())

    def housekeeping(self) -> None:
        now, phase = time.monotonic(), self.supervisor.phase
        obstacle = self.await_arming(now) if phase == Phase.DISARMED else ""
        self.supervisor.check(now)
        self.announcer.announce(now, obstacle)
        if phase == Phase.SAFE and now > self.supervisor.since + self.settings.linger:
            self.exit_status = 1 if self.supervisor.reason else 0

    def shutdown(self, reason: str) -> None:
        self.stop(reason)
        self.announcer.status.drain()


main = SupervisorNode.main
