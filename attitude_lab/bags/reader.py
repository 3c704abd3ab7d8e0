"""Turns a bag back into the telemetry of its run. It needs no ROS."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from rosbags.highlevel import AnyReader, AnyReaderError
from rosbags.rosbag2 import ReaderError

from attitude_control.errors import InputError
from attitude_control.ipacs.law import Status
from attitude_control.kernel import Array
from attitude_control.math.vector import ZERO
from attitude_control.ros import messages
from attitude_control.ros.topics import absolute
from attitude_lab.bags.writer import BAG_FORMAT, FORMAT_KEY, SCENARIO_KEY
from attitude_lab.results.summary import Ending
from attitude_lab.scenario.catalog import Draft
from attitude_lab.scenario.document import adopt
from attitude_lab.scenario.model import Scenario, validate
from plant_sim.dynamics import Truth

BLOCK = 1024
SIGNALS = ("controller/signals", "steering/signals", "power/status")
USED = ("truth", "reference", "joint_states", "actuation", *SIGNALS)


class Recording:
    """A recorded run. `ending` is final once `blocks` is used up."""

    def __init__(self, path: Path) -> None:
        if path.suffix in (".mcap", ".yaml") and path.is_file():
            path = path.parent
        self.path = path / "bag" if (path / "bag" / "metadata.yaml").is_file() else path
        self.scenario = self._scenario()
        self.ending = Ending("aborted", "the recording stops before the end of the run")
        self.is_whole = False  # whether the bag says how the run ended

    def _scenario(self) -> Scenario:
        try:
            text = (self.path / "metadata.yaml").read_text(encoding="utf-8")
            custom = _load(text)["rosbag2_bagfile_information"].get("custom_data") or {}
            document = _load(custom.get(SCENARIO_KEY, ""))
        except (OSError, ValueError, TypeError, KeyError, AttributeError, yaml.YAMLError):
            raise InputError(
                f"{self.path}: not a bag: give the folder with metadata.yaml"
            ) from None
        if str(custom.get(FORMAT_KEY, BAG_FORMAT)) != BAG_FORMAT:
            cause = f"this release reads bag format {BAG_FORMAT}, not {custom[FORMAT_KEY]}"
            raise InputError(f"{self.path}: {cause}: upgrade attitude_stack")
        if not isinstance(document, dict):
            raise InputError(
                f"{self.path}: holds no scenario: record with `attitude run` or launch"
            )
        return validate(Draft(adopt(document, str(self.path)), str(self.path)))

    def blocks(self) -> Iterator[Array]:
        """One row for each sample of `truth`, with the latest of everything else at its stamp."""
        layout, joints = self.scenario.layout, self.scenario.actuators.joints()
        scribe, rows = layout.scribe, []
        for stamp, latest in self._samples():
            row, state = np.zeros(len(layout.columns)), latest["truth"]
            truth = Truth(
                messages.get_quaternion(state.attitude), messages.get_vector(state.rate), ZERO
            )
            now = messages.get_observation(stamp / 1e9, latest, joints)
            target = messages.get_quaternion(latest["reference"].attitude)
            scribe.state(row, now.time, truth, now.joints, target)
            scribe.action(row, messages.get_vector(latest["actuation"].torque), now.applied)
            scribe.signals(row, _signals(latest, "controller"), _signals(latest, "steering"))
            if np.isfinite(row).all():
                rows.append(row)
            if len(rows) == BLOCK:
                yield np.array(rows)
                rows = []
        if rows:
            yield np.array(rows)

    def _samples(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """The messages by stamp. A bag is only nearly in that order."""
        pending: dict[int, dict[str, Any]] = defaultdict(dict)
        latest: dict[str, Any] = {}

        def release(keep: int) -> Iterator[tuple[int, dict[str, Any]]]:
            for stamp in sorted(pending)[: len(pending) - keep]:
                latest.update(arrived := pending.pop(stamp))
                if "truth" in arrived and "actuation" in arrived and "reference" in latest:
                    yield stamp, latest

        for topic, message in self._messages():
            if topic != "run_status":
                pending[messages.nanoseconds(message.header.stamp)][topic] = message
            elif not self.is_whole:
                self.ending.loop_seconds = max(self.ending.loop_seconds, message.loop_seconds)
                if message.status != "running":
                    self.ending.status, self.ending.reason = message.status, message.reason
                    self.is_whole = True
            if len(pending) > 2 * BLOCK:
                yield from release(BLOCK)
        yield from release(0)

    def _messages(self) -> Iterator[tuple[str, Any]]:
        try:
            with AnyReader([self.path]) as reader:
                truth = next(
                    (c.topic for c in reader.connections if c.topic.endswith("/truth")), ""
                )
                names = {absolute(t, truth.removesuffix("truth")): t for t in (*USED, "run_status")}
                if wanted := [each for each in reader.connections if each.topic in names]:
                    for connection, _, data in reader.messages(wanted):
                        yield names[connection.topic], reader.deserialize(data, connection.msgtype)
        except (AnyReaderError, ReaderError) as error:
            raise InputError(f"{self.path}: the bag cannot be read: {error}") from None


def _signals(latest: dict[str, Any], component: str) -> Array:
    if component == "steering" and "power/status" in latest:
        return np.array([getattr(latest["power/status"], field) for field in Status._fields])
    message = latest.get(f"{component}/signals")
    return np.zeros(0) if message is None else np.asarray(message.values)


def _load(text: str) -> Any:
    return yaml.load(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
