"""Feeds a bag's sensor data to the flight software again, and compares the commands."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from attitude_control.compiler.jit.stepping import stepper
from attitude_control.errors import InputError
from attitude_control.gnc.guidance.optimal.stage import with_table
from attitude_control.gnc.guidance.optimal.table import PlanTable
from attitude_control.gnc.software import FlightSoftware
from attitude_control.gnc.state import carry_over
from attitude_control.models.orbit.renewal import TableRenewal
from attitude_control.ros.messages import (
    Message,
    get_command,
    get_observation,
    get_readings,
    get_reference,
)
from attitude_control.ros.plans import get_plan
from attitude_control.ros.stage_topics import OUTPUTS
from attitude_control.ros.topics import SOURCES
from attitude_control.signals import Command, Observation, idle_command
from attitude_lab.logs.rosbag.reader import Recording
from attitude_lab.results.changes import with_changes
from attitude_lab.scenario.model import Scenario, load
from attitude_lab.scenario.recorded import from_text


@dataclass
class Difference:
    """The greatest distance between replayed and recorded commands, in SI."""

    samples: int = 0
    first_time: float | None = None
    parts: dict[str, float] = field(default_factory=lambda: dict.fromkeys(Command._fields, 0.0))

    @property
    def greatest(self) -> float:
        """Of all parts. It is infinite if only one of two commands was finite."""
        return max(self.parts.values())

    def add(self, time: float, replayed: Command, recorded: Command) -> None:
        """Take the commands of one sample."""
        self.samples += 1
        for name, ours, theirs in zip(Command._fields, replayed, recorded, strict=True):
            if not np.array_equal(ours, theirs, equal_nan=True):
                gap = float(np.abs(ours - theirs).max())
                self.parts[name] = max(self.parts[name], math.inf if math.isnan(gap) else gap)
                self.first_time = time if self.first_time is None else self.first_time


class Replay:
    """The loop is open: the sensors tell of the recorded commands, whatever the new ones are.

    It runs each part as its node does, so that an unchanged law agrees to the last bit.
    """

    def __init__(
        self, recording: Recording, scenario: Scenario, held: Collection[str] = ()
    ) -> None:
        """It follows the parameters that were set in flight, except under the keys `held`."""
        self._recording, self._scenario = recording, scenario
        within = tuple(f"{key.removesuffix('.type')}." for key in held)
        self.followed = [c for c in recording.ending.changes if not f"{c.name}.".startswith(within)]
        self._ahead = list(self.followed)
        flown = recording.scenario
        if scenario.flight.stages.controller is None:
            hint = "name one, as in --set 'controller={type: fgac, inertia_scale: 2}'"
            raise InputError(f"{recording.path}: its scenario has no controller to replay: {hint}")
        self._joints = scenario.actuators.joints()
        if list(map(len, self._joints)) != list(map(len, flown.actuators.joints())):
            raise InputError("actuators: the numbers of wheels and gimbals must stay as recorded")
        # On hardware the supervisor stands between the laws and `actuator_command`.
        requested = "actuator_request" in recording.topics
        self._answer = "actuator_request" if requested else "actuator_command"
        needed = {"imu/data", "attitude", self._answer}
        needed |= {"joint_states"} if len(self._joints.wheel_speed) else set()
        if missing := ", ".join(sorted(needed - recording.topics)):
            raise InputError(f"{recording.path}: a replay needs {missing}: record that too")
        self._software, self._renewal = scenario.flight.build(), TableRenewal(scenario.orbit)
        self._on_testbed = requested
        self._table: PlanTable | None = None
        # What was recorded holds the targets and demands that came from outside.
        self._topics = {*needed, *SOURCES.values()}
        self._guided = OUTPUTS[flown.flight.stages.guidance.writes]
        if (scenario.flight.guidance, scenario.orbit) == (flown.flight.guidance, flown.orbit):
            self._topics |= {self._guided, "plan"}
        if (scenario.power, scenario.orbit) == (flown.power, flown.orbit):
            self._topics.add("power/demand")

    def difference(self) -> Difference:
        """Replay the whole bag."""
        found, command = Difference(), idle_command(self._joints)
        with np.errstate(all="ignore"):
            for now, latest in self._observations():
                if self._guided in latest:
                    reference = get_reference(latest[self._guided])
                else:
                    reference = self._software.guidance.step(now.time)
                self._software.control.drive(now, reference, command)
                found.add(now.time, command, get_command(latest[self._answer], self._joints))
        if not found.samples:
            raise InputError(f"{self._recording.path}: holds no whole sample: nothing to replay")
        return found

    def _retuned(self, time: float) -> FlightSoftware:
        """The software with the parameters of this time, and all that it has learnt."""
        due = [change for change in self._ahead if change.time <= time]
        if not due:
            return self._software
        del self._ahead[: len(due)]
        origin = f"{self._recording.path}: {due[0].name}, set at t = {due[0].time:g} s"
        try:
            self._scenario = load(with_changes(from_text(self._scenario.text(), "").document, due))
            software = self._rebuilt()
        except (InputError, ValueError) as error:
            hint = f"to replay without this change, give --set {due[0].name}=VALUE"
            raise InputError(f"{origin}: {error}: {hint}") from None
        return software

    def _rebuilt(self) -> FlightSoftware:
        """The present scenario's software, with the newest plan and the state so far."""
        flight = self._scenario.flight
        assert flight.stages.controller is not None
        controller = with_table(flight.stages.controller, self._table)
        software = replace(flight, stages=flight.stages._replace(controller=controller)).build()
        carry_over(self._software, software)
        return software

    def _observations(self) -> Iterator[tuple[Observation, Mapping[str, Message]]]:
        """Each sample that was answered, with the latest message of every topic."""
        latest: dict[str, Message] = {}
        woke, estimate, step = 0.0, {}, None
        for time, arrived in self._recording.samples(self._topics):
            actuation = arrived.pop("actuation", None)  # comes after the sample that it follows
            latest |= arrived
            if "plan" in arrived:  # of an optimal slew that was ordered in flight
                self._table = get_plan(arrived["plan"])
                self._software, step = self._rebuilt(), None
            woke = min(woke, time)  # on hardware the estimator starts before t = 0
            awake = round((time - woke) * 1e9) / 1e9  # as the node has it, from two stamps
            software = self._renewal.covering(self._retuned(time), awake)
            if software.has_estimator and (step is None or software is not self._software):
                step = stepper(software.estimator, self._scenario.period, self._on_testbed)
            self._software = software
            if step and arrived.keys() & {"imu/data", self._answer}:
                estimate = step(awake, get_readings(arrived))._asdict()
            if time >= 0 and self._answer in arrived:
                now = get_observation(time, latest, self._joints)._replace(**estimate)
                if "power/demand" not in latest:
                    now = now._replace(power_demand=software.power.step(time, now.joints))
                yield now, latest
            latest |= {"actuation": actuation} if actuation else {}
