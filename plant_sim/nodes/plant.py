"""Simulates the spacecraft, and sets the pace of the whole graph."""

import math
import time
from collections.abc import Iterable
from functools import partial
from typing import Annotated

import numpy as np

from attitude_control.ros.messages import Message, get_command, nanoseconds
from attitude_control.ros.node import BaseNode, StampedPublisher
from attitude_control.ros.timing import Timing
from attitude_control.settings.fields import POSITIVE, setting
from attitude_control.settings.units import TIME
from attitude_control.signals import idle_command, sample_time
from plant_sim.nodes._console import Console
from plant_sim.nodes._outputs import PlantOutputs
from plant_sim.world import World, divergence

LEAD = 200  # steps that the plant may be ahead of the recorder
SETTLE_SECONDS = 0.3  # for discovery to finish after the last peer has appeared
REPEAT_SECONDS = 1.0  # before a sample that has no answer is sent again
START_SECONDS = 60.0
STATUS_SECONDS = 0.2


class PlantSettings(World, Timing):
    """The parameters of the plant node."""

    peers: tuple[str, ...] = setting((), "Nodes that must be up before the first sample.")
    chain: tuple[str, ...] = setting(
        (), "Topics that answer a sample, in order, to name a silent one."
    )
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
        self.outputs = PlantOutputs(self, self.plant, self.settings.spacecraft)
        self.status = StampedPublisher(self, "run_status")
        self.command = idle_command(self.plant.joints)
        self.step = -1  # of the sample that is out; none yet
        self.commanded_stamp = self.recorded_stamp = -1
        self.heard: dict[str, int] | None = None  # on `chain`, once something seems wrong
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

    def unheard(self) -> Iterable[str]:
        stamps = {"actuator_command": self.commanded_stamp, "recorded": self.recorded_stamp}
        return [topic for topic, stamp in stamps.items() if stamp < 0]

    def on_command(self, message: Message) -> None:
        stamp = nanoseconds(message.header.stamp)
        if self.step >= 0 and (self.settings.realtime or stamp == self.stamp(self.step)):
            self.command, self.commanded_stamp = get_command(message, self.plant.joints), stamp
            if self.settings.realtime:  # in lockstep, a repeated answer is no progress
                self.waiting_since = time.monotonic()
            self.advance_if_answered()

    def on_recorded(self, message: Message) -> None:
        self.recorded_stamp = nanoseconds(message.stamp)
        self.advance_if_answered()

    def on_status(self, message: Message) -> None:
        if message.status == "aborted":
            self.finish("aborted", message.reason)

    def is_recorded(self) -> bool:
        """Whether the recorder has the first sample, and is not far behind."""
        return not self.settings.recorded or self.recorded_stamp >= self.stamp(self.step - LEAD)

    def advance_if_answered(self) -> None:
        answered = not self.settings.commanded or self.commanded_stamp == self.stamp(self.step)
        if self.step >= 0 and not self.settings.realtime and answered and self.is_recorded():
            self.deadline = self.end_of_period()

    def end_of_period(self) -> float:
        """When the next sample is due, on the monotonic clock."""
        return self.loop_began + (self.step + 1) * self.settings.wall_period

    def resume(self, paused: float) -> None:
        self.loop_began += paused if self.loop_began else 0.0
        self.waiting_since = self.sent_at = time.monotonic()
        if self.settings.realtime and self.step >= 0:
            self.deadline = self.end_of_period()
        self.advance_if_answered()

    def on_deadline(self) -> None:
        """Integrate one period, and publish the next sample."""
        if self.exit_status is not None or self.console.paused_at:
            return
        settings, stamp = self.settings, self.stamp(self.step)
        self.loop_began = self.loop_began or time.monotonic()
        with np.errstate(all="ignore"):
            torque = self.plant.step(stamp / 1e9, self.command)
        self.outputs.send_actuation(stamp, torque)
        if self.step == settings.steps:
            self.finish("ok", "")
        elif not self.plant.is_sound():
            self.finish("diverged", divergence(stamp / 1e9, self.command))
        else:
            self.next_sample()

    def next_sample(self) -> None:
        self.step += 1
        self.sent_at = time.monotonic()
        self.outputs.send_sample(self.stamp(self.step))
        if self.settings.realtime:
            self.loop_began = self.loop_began or self.sent_at
            self.deadline = self.end_of_period()
        else:
            self.waiting_since = self.sent_at
            self.advance_if_answered()

    def housekeeping(self) -> None:
        now = time.monotonic()
        if self.exit_status is not None:
            return
        if self.step < 0:
            if not self.console.paused_at:
                self.await_peers(now)
            return
        if now >= self.status_due:
            self.status_due = now + STATUS_SECONDS
            self.report("running", "paused" if self.console.paused_at else "")
        # In lockstep an alarm is set only once the sample has been answered.
        waiting = self.settings.commanded if self.settings.realtime else self.deadline == math.inf
        if waiting and not self.console.paused_at:
            self.watch_for_silence(now)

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
            self.finish("aborted", f"{self.culprit()} within {patience:g} s")
            return
        if silence > patience / 2 and self.heard is None:
            self.heard = {}
            for topic in settings.chain:
                self.listen(topic, partial(self.on_heard, topic))
        if not settings.realtime and now - self.sent_at > min(REPEAT_SECONDS, patience / 5):
            self.sent_at = now
            if self.step:
                self.outputs.actuation.send()  # of the period before, which a law may await
            self.outputs.send_sample(self.stamp(self.step))

    def on_heard(self, topic: str, message: Message) -> None:
        if self.heard is not None:
            self.heard[topic] = nanoseconds(message.header.stamp)

    def culprit(self) -> str:
        """The first link of the chain that is silent."""
        stamp = self.stamp(self.step)
        recent = self.commanded_stamp + 1 if self.settings.realtime else stamp
        latest = (self.heard or {}) | {"actuator_command": self.commanded_stamp}
        for topic in (*self.settings.chain, *["actuator_command"] * self.settings.commanded):
            if not recent <= latest.get(topic, -math.inf) <= stamp:
                return f"no {topic} stamped t = {stamp / 1e9:g} s came"
        return "the recorder did not catch up"

    def report(self, status: str, reason: str) -> None:
        message = self.status.message
        message.status, message.reason = status, reason
        now = self.console.paused_at or time.monotonic()
        message.loop_seconds = now - self.loop_began if self.loop_began else 0.0
        self.status.send(self.stamp(self.step))

    def finish(self, status: str, reason: str) -> None:
        if self.exit_status is None:
            self.exit_status = 0 if status == "ok" else 1
            self.report(status, reason)

    def shutdown(self, reason: str) -> None:
        self.finish("aborted", reason)
        for outlet in (self.outputs.truth, self.outputs.actuation, self.status):
            outlet.drain()


main = PlantNode.main
