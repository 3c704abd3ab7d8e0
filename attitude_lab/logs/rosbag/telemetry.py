"""Turns recorded messages into rows of telemetry, from the best topics that a bag has."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import takewhile

import numpy as np

from attitude_control.gnc.steering.ipacs.law import IpacsStatus
from attitude_control.kernel import Array
from attitude_control.math.quaternion import unrotate
from attitude_control.math.vector import ZERO
from attitude_control.ros import messages
from attitude_control.ros.messages import Message
from attitude_lab.results.disturbances import disturbance_meter, fill_in
from attitude_lab.results.layout import copy_into
from attitude_lab.scenario.model import Scenario
from plant_sim.dynamics import Truth

BLOCK = 1024
RAGGED = 3  # periods by which topics may end apart
# Where the motion comes from, the best first. The first topic of each sets the pace.
MOTION = {
    ("truth",): "",
    ("estimate",): "the bag has no `truth`: attitude, rate and error are those of the estimate",
    ("imu/data", "attitude"): "the bag has no `truth`: attitude, rate and error are as measured",
}


class Telemetry:
    """One row a period, with the latest of every topic. `notes` say what stands in for what."""

    def __init__(self, scenario: Scenario, recorded: Collection[str]) -> None:
        self.scenario, self.layout = scenario, scenario.layout
        self.joints, self.guide = (
            scenario.actuators.joints(),
            scenario.flight.guidance.build(scenario.orbit),
        )
        self.motion = next((each for each in MOTION if set(each) <= set(recorded)), ())
        self.action = ["actuation"]
        self.notes = [MOTION.get(self.motion, "the bag has no `truth`, `estimate` or sensors")]
        if "actuation" not in recorded:
            self.action = ["actuator_command", "torque_command"]
            if scenario.actuator_type:
                self.notes.append("the bag has no `actuation`: torques are as commanded, or zero")
        if "reference" not in recorded:
            self.notes.append("the bag has no `reference`: it is computed from the scenario")
            if scenario.flight.stages.guidance.writes == "nominal_reference":
                self.notes.append("the error is wrong in each mode that has its own `guidance`")
        if "joint_states" not in recorded and len(self.joints.wheel_speed):
            self.notes.append("the bag has no `joint_states`: wheels and gimbals are as at t = 0")
        if "plant/signals" not in recorded and "deflection" in self.layout.channels:
            self.notes.append("the bag has no `plant/signals`: deflections are given as zero")
        self.notes = list(filter(None, self.notes))
        self.needed = {*self.motion, *{"reference", "joint_states"}.intersection(recorded)}
        self.signals = sorted(topic for topic in recorded if topic.endswith("/signals"))
        self.topics = {*self.needed, *self.action, *self.signals, "power/status"}
        self._meter = disturbance_meter(scenario, scenario.plant(), self.layout)
        self._column = {name: index for index, name in enumerate(self.layout.columns)}

    def blocks(self, samples: Iterable[tuple[float, Mapping[str, Message]]]) -> Iterator[Array]:
        """The rows from t = 0 on."""
        period, due = self.scenario.period, 0.0
        latest: dict[str, Message] = {}
        rows: list[Array] = []
        heard: deque[set[str]] = deque(maxlen=RAGGED + 1)  # in the periods of the last rows
        for time, arrived in samples if self.motion else ():
            if time > self.scenario.duration + period / 2:
                continue  # a testbed is recorded a little longer, while its motors stop
            latest.update(arrived)
            # A sensor that is faster than the controller is thinned, and jitter is put up with.
            if self.motion[0] in arrived and time > due - period / 2 and self.needed <= set(latest):
                due = max(due + period, time + period / 2)
                if len(rows) == BLOCK + RAGGED:
                    yield np.array(rows[:BLOCK])
                    del rows[:BLOCK]
                if np.isfinite(row := self._row(time, latest)).all():
                    rows.append(row)
                    heard.append(set())
            if heard:
                heard[-1].update(arrived)
        if rows := rows[: len(rows) - self._unfinished(heard)]:
            yield np.array(rows)

    def _unfinished(self, heard: deque[set[str]]) -> int:
        """How many of the last rows lack a topic, as when a bag is cut within their samples."""
        usual = set().union(*heard, self.topics & {"actuation"}) - {"attitude"}
        return len(list(takewhile(lambda topics: not usual <= topics, reversed(heard))))

    def _row(self, time: float, latest: Mapping[str, Message]) -> Array:
        row, writer = np.zeros(len(self.layout.columns)), self.layout.writer
        now = messages.get_observation(time, latest, self.joints)
        attitude, rate, applied, torque = now.attitude, now.rate, now.applied, ZERO
        if len(self.motion) == 1:
            state = latest[self.motion[0]]
            attitude, rate = (
                messages.get_quaternion(state.attitude),
                messages.get_vector(state.rate),
            )
        if "reference" in latest:
            target = messages.get_quaternion(latest["reference"].attitude)
        else:
            target = self.guide.step(time).attitude
        if "actuation" in latest:
            torque = messages.get_vector(latest["actuation"].torque)
        if "actuator_command" in latest:
            applied = messages.get_command(latest["actuator_command"], self.joints)
        if "torque_command" in latest:
            torque = messages.get_vector(latest["torque_command"].wrench.torque)
        field = unrotate(attitude, self._meter.field.at(time))  # the model's, as in `simulate`
        writer.state(row, time, Truth(attitude, rate, field), now.joints, target)
        if self.layout.has_disturbances:
            fill_in(self._meter, row[None])
        writer.action(row, torque, applied)
        self._write_signals(row, latest)
        if "estimator/signals" in latest:
            writer.estimate(row, row[writer.estimator : writer.estimate_error])
        return row

    def _write_signals(self, row: Array, latest: Mapping[str, Message]) -> None:
        for message in (latest[topic] for topic in self.signals if topic in latest):
            for name, value in zip(message.names, message.values, strict=False):
                if name in self._column:
                    row[self._column[name]] = value
        if "power/status" in latest and "power" in self._column:
            status = [getattr(latest["power/status"], field) for field in IpacsStatus._fields]
            copy_into(row, self._column["power"], np.array(status))
