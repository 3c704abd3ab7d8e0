"""Simulates the spacecraft, and sets the pace of the whole graph."""

import math
import time
from collections.abc import Iterable
from functools import partial
from itertools import cycle
from typing import Annotated

import numpy as np

from attitude_control.ros.messages import Message, get_command, nanoseconds
from attitude_control.ros.node import BaseNode
from attitude_control.ros.publisher import StampedPublisher
from attitude_control.ros.run_folder import RunFolder
from attitude_control.ros.stamps import is_unstamped, taken_as_latest
from attitude_control.ros.timing import Timing
from attitude_control.ros.topics import OF_A_TESTBED
from attitude_control.settings.fields import POSITIVE, setting
from attitude_control.settings.units import TIME
from attitude_control.signals import idle_command, sample_time
from plant_sim.nodes._chain import ChainWatch, Punctuality
from plant_sim.nodes._console import Console
from plant_sim.nodes._motion import motion_of
from plant_sim.nodes._outputs import PlantOutputs
from plant_sim.world import World, divergence

LEAD = 200  # steps that the plant may be ahead of the recorder
SETTLE_SECONDS = 0.3  # for discovery to finish after the last peer has appeared
REPEAT_SECONDS = 1.0  # before a sample that has no answer is sent again
FIRST_REPEAT_SECONDS = 0.25  # the same for the first, which nodes that are starting may miss
CURIOUS_SECONDS = 5.0  # of silence at most, before the plant listens for its cause
START_SECONDS = 60.0
STATUS_SECONDS = 0.2


class PlantSettings(World, Timing):
    """The parameters of the plant node."""

    peers: tuple[str, ...] = setting((), "Nodes that must be up before the first sample.")
    chain: tuple[str, ...] = setting(
        (), "Topics that answer a sample, in order, to name a silent one."
    )
    outside: tuple[str, ...] = setting((), "Those of them that come from the user's own nodes.")
    notes: tuple[str, ...] = setting((), "Warnings for the run's summary.")
    commanded: bool = setting(True, "Whether `actuator_command` is expected.")
    recorded: bool = setting(False, "Whether to keep in step with a recorder.")
    wait: Annotated[float, TIME, POSITIVE] = setting(
        30.0, "Wall time allowed for the first answer."
    )
    timeout: Annotated[float, TIME, POSITIVE] = setting(
        5.0, "Wall time allowed for each later one."
    )
    scenario: str = setting("", "The scenario's text, to publish for bags.")


class PlantNode(BaseNode[PlantSettings]):
    """In lockstep it advances when it holds the command for t; in real time, by the wall clock.

    Until a sample is answered it is repeated, which covers nodes that were still being discovered.
    """

    name = "plant"
    model = PlantSettings

    def __init__(self) -> None:
        super().__init__()
        self.plant = self.settings.plant()
        self.motion = motion_of(self.plant, self.settings.compiled)
        self.outputs = PlantOutputs(self, self.plant, self.settings.spacecraft, self.motion.truth)
        self.status = StampedPublisher(self, "run_status")
        self.command = idle_command(self.plant.joints)
        self.step = -1  # of the sample that is out; none yet
        self.sample = 0  # its stamp
        self.lead = self.stamp(LEAD)
        self.commanded_stamp = self.recorded_stamp = -1
        settings = self.settings
        self.chain = ChainWatch(self, settings.chain, settings.period, settings.realtime)
        self.chain.listen(settings.outside)
        self.punctuality, self.telltales = Punctuality(), cycle(OF_A_TESTBED)
        if settings.realtime:
            self.notices.open()
        for note in settings.notes:
            self.notices.warn(note, note)
        self.waiting_since = self.ready_since = self.sent_at = time.monotonic()
        self.loop_began = self.status_due = 0.0
        if self.settings.scenario:
            self.scenario = StampedPublisher(self, "scenario")
            self.scenario.message.data = self.settings.scenario
            self.scenario.send()
        self.console = Console(self, self.resume, partial(self.finish, "aborted"))
        self.listen("actuator_command", self.on_command)
        self.listen("recorded", self.on_recorded)
        self.listen("run_status", self.on_status)

    def stamp(self, step: int) -> int:
        """The stamp of a step."""
        return round(sample_time(max(step, 0), self.settings.period) * 1e9)

    def sample_stamp(self) -> int:
        return self.sample

    def unheard(self) -> Iterable[str]:
        stamps = {"actuator_command": self.commanded_stamp, "recorded": self.recorded_stamp}
        return [topic for topic, stamp in stamps.items() if stamp < 0]

    def on_command(self, message: Message) -> None:
        stamp = nanoseconds(message.header.stamp)
        if self.step < 0:
            return
        self.chain.hear("actuator_command", stamp)
        if self.settings.realtime:
            stamp, self.waiting_since = self.dated(stamp), time.monotonic()
            step = round(stamp / 1e9 / self.settings.period)
            self.punctuality.add(step, self.waiting_since <= self.end_of_period(step))
        elif stamp != self.sample:
            return
        self.command, self.commanded_stamp = get_command(message, self.plant.joints), stamp
        self.advance_if_answered()

    def dated(self, stamp: int) -> int:
        """In real time, a command whose stamp tells nothing answers the newest sample."""
        is_frozen = self.chain.is_frozen("actuator_command")
        if not (is_frozen or is_unstamped(stamp, self.sample)):
            return min(stamp, self.sample)
        if is_frozen or stamp:  # one zero may be a late answer to the first sample
            self.chain.listen(self.settings.chain)  # the fault may be a sensor's
            self.notices.warn("stamps", taken_as_latest("actuator_command", stamp))
        return self.sample

    def on_recorded(self, message: Message) -> None:
        self.recorded_stamp = nanoseconds(message.stamp)
        self.advance_if_answered()

    def on_status(self, message: Message) -> None:
        if message.status == "aborted":
            self.finish("aborted", message.reason)

    def is_recorded(self) -> bool:
        """Whether the recorder has the first sample, and is not far behind."""
        return not self.settings.recorded or self.recorded_stamp >= max(self.sample - self.lead, 0)

    def advance_if_answered(self) -> None:
        answered = not self.settings.commanded or self.commanded_stamp == self.sample
        if self.step >= 0 and not self.settings.realtime and answered and self.is_recorded():
            speed = self.settings.speed
            self.deadline = self.end_of_period(self.step) if speed else time.monotonic()

    def end_of_period(self, step: int) -> float:
        """When the sample after a step's is due, on the monotonic clock."""
        return self.loop_began + (step + 1) * self.settings.wall_period

    def resume(self, paused: float) -> None:
        self.loop_began += paused if self.loop_began else 0.0
        self.waiting_since = self.sent_at = time.monotonic()
        if self.settings.realtime and self.step >= 0:
            self.deadline = self.end_of_period(self.step)
        self.advance_if_answered()

    def on_deadline(self) -> None:
        """Integrate one period, and publish the next sample."""
        if self.exit_status is not None or self.console.paused_at:
            return
        settings, stamp = self.settings, self.sample
        self.loop_began = self.loop_began or time.monotonic()
        with np.errstate(all="ignore"):
            torque = self.motion.step(stamp / 1e9, self.command)
        self.outputs.send_actuation(stamp, torque)
        if self.step == settings.steps:
            self.conclude()
        elif not self.plant.is_sound():
            self.finish("diverged", divergence(stamp / 1e9, self.command))
        else:
            self.next_sample()

    def conclude(self) -> None:
        """In real time the end may come before any answer, or before a fault has been told."""
        fault = self.chain.fault()
        if self.settings.realtime and self.settings.commanded:
            if self.commanded_stamp < 0:
                awaited = next(iter(self.settings.outside), "actuator_command")
                fault = fault or f"no command came before the end: is {awaited} being published?"
            else:
                self.notices.figures["in_time"] = f"{self.punctuality.share(self.step):.6f}"
                if not fault and (warning := self.punctuality.warning(self.step)):
                    self.notices.warn("late", warning)
        self.finish("aborted" if fault else "ok", fault)

    def next_sample(self) -> None:
        self.step += 1
        self.sample, self.sent_at = self.stamp(self.step), time.monotonic()
        self.outputs.send_sample(self.sample)
        if self.settings.realtime:
            self.loop_began = self.loop_began or self.sent_at
            self.deadline = self.end_of_period(self.step)
        else:
            self.waiting_since = self.sent_at
            self.advance_if_answered()

    def housekeeping(self) -> None:
        now = time.monotonic()
        if self.exit_status is not None:
            return
        if fault := self.testbed() or self.chain.fault():
            self.finish("aborted", fault)
            return
        if self.step < 0:
            if not self.console.paused_at:
                self.await_peers(now)
            return
        if now >= self.status_due:
            self.status_due = now + STATUS_SECONDS
            self.report("running", "paused" if self.console.paused_at else "")
            self.outputs.take_clock(self)
        # In lockstep an alarm is set only once the sample has been answered.
        waiting = self.settings.commanded if self.settings.realtime else self.deadline == math.inf
        if waiting and not self.console.paused_at:
            self.watch_for_silence(now)

    def testbed(self) -> str:
        """The guard at the start cannot see a testbed that is started later."""
        if self.count_publishers(topic := next(self.telltales)):  # one at a time, to be quick
            return f"a testbed has appeared in this namespace: something publishes {topic}"
        return ""

    def missing(self) -> list[str]:
        """In real time no sample is repeated, so the nodes must also have made their topics."""
        settings = self.settings
        topics = [*settings.chain, *["recorded"] * settings.recorded] * settings.realtime
        silent = [t for t in topics if t != "torque_command" and not self.count_publishers(t)]
        nodes = [f"the node {name}" for name in self.absent(settings.peers)]
        return nodes + [f"the topic {name}" for name in silent]

    def await_peers(self, now: float) -> None:
        settings = self.settings
        if absent := self.missing():
            self.ready_since = self.waiting_since = now
            if now - self.sent_at > START_SECONDS:
                self.finish("aborted", f"{absent[0]} never appeared")
        elif "torque_command" in settings.chain and not (
            settings.realtime or self.count_publishers("torque_command")
        ):
            self.ready_since = now
            if now - self.waiting_since > settings.wait:
                self.finish(
                    "aborted", f"nothing published torque_command within {settings.wait:g} s"
                )
        elif now - self.ready_since > SETTLE_SECONDS:
            self.outputs.take_clock(self)
            self.next_sample()

    def watch_for_silence(self, now: float) -> None:
        settings = self.settings
        first = self.commanded_stamp < 0 if settings.realtime else self.step == 0
        patience = settings.wait if first else settings.timeout
        patience += settings.wall_period if settings.realtime else 0.0
        silence = now - self.waiting_since
        if silence > patience:
            since = self.commanded_stamp + 1 if settings.realtime else self.sample
            self.finish("aborted", self.chain.culprit(settings.commanded, since, patience))
            return
        if silence > min(patience / 2, CURIOUS_SECONDS + settings.wall_period):
            self.chain.listen(settings.chain)
        again = min(REPEAT_SECONDS, patience / 5) if self.step else FIRST_REPEAT_SECONDS
        if not settings.realtime and now - self.sent_at > again:
            self.sent_at = now
            if self.step:
                self.outputs.actuation.send()  # of the period before, which a law may await
            self.outputs.send_sample(self.sample)

    def report(self, status: str, reason: str) -> None:
        message = self.status.message
        message.status, message.reason = status, reason
        now = self.console.paused_at or time.monotonic()
        message.loop_seconds = now - self.loop_began if self.loop_began else 0.0
        self.status.send(self.sample)

    def finish(self, status: str, reason: str) -> None:
        if self.exit_status is None:
            self.exit_status = 0 if status == "ok" else 1
            self.notices.publish()
            RunFolder.given().note_ending(status, reason)
            self.report(status, reason)

    def shutdown(self, reason: str) -> None:
        self.finish("aborted", reason)
        for outlet in (self.outputs.truth, self.outputs.actuation, self.status):
            outlet.drain(0.1)


main = PlantNode.main
