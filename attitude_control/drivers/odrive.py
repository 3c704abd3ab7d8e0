"""Wheels on ODrive motor controllers, over CAN."""

import json
import math
import struct
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

from attitude_control.drivers import cansimple
from attitude_control.drivers.base import (
    DeviceError,
    DrivenMotor,
    Driver,
    Reading,
    SetPoint,
    Topics,
    flags,
)
from attitude_control.drivers.canbus import CanBus
from attitude_control.drivers.cansimple import CLOSED_LOOP, IDLE, Frame
from attitude_control.drivers.odrive_arming import Arming, Heartbeat
from attitude_control.errors import SettingError, suggestion
from attitude_control.settings.fields import ANY_CASE, POSITIVE, REQUIRED, Range, Whole, setting
from attitude_control.settings.units import Quantity

CURRENT = Quantity("a current", "A", {"mA": 1e-3})
HEARTBEATS = 0.35  # s: three at the factory's rate
ANSWER_SECONDS = 4.0  # for the first frames after the bus is opened
BEACON_SECONDS = 0.05  # between frames to a silent axis, which may be searching for the bit rate
WATCHDOG_KEYS = ("axis0.config.watchdog_timeout", "axis0.config.enable_watchdog")


def _release(given: Any) -> str:
    text = str(given).strip().lstrip("v")
    return "0.6" if text.startswith("0.6.") else text


class Odrive(Driver):
    """ODrive axes on one CAN bus. A joint's `id` is its axis's node id."""

    moves = ("wheel",)
    highest_id = 62

    type: str = "odrive"
    interface: str = setting("socketcan", "The python-can interface, such as socketcan or slcan.")
    channel: str = setting("can0", "The interface's channel or port.")
    bitrate: Annotated[Whole, POSITIVE] = setting(250_000, "Bit rate of the bus, in bit/s.")
    firmware: Annotated[Literal["0.5.6", "0.6"], BeforeValidator(_release)] = setting(
        REQUIRED, "The two number their errors differently."
    )
    max_current: Annotated[float, CURRENT, Range(0, 1000, open_low=True)] = setting(
        REQUIRED, "Limit of each motor."
    )
    file: str | None = setting(
        None, "Firmware 0.6's flat_endpoints.json, with which the driver sets the watchdog itself."
    )
    calibrate: Annotated[Literal["encoder_offset", "index_search", "full"] | None, ANY_CASE] = (
        setting(None, "What arming does with an axis that is not calibrated. Left out: refuse it.")
    )

    @model_validator(mode="after")
    def _can_be_used(self) -> "Odrive":
        if self.interface == "udp_multicast":
            cause = "this would let the whole network command the motors"
            raise SettingError("interface", f"{cause}: use a CAN adapter")
        if self.file and self.firmware != "0.6":
            raise SettingError("file", "only firmware 0.6 takes parameters over CAN: leave it out")
        if self.file:
            self.endpoints()
        return self

    def check(self, motors: Sequence[DrivenMotor], period: float) -> None:
        """The interface is one that python-can has."""
        from can.interfaces import VALID_INTERFACES

        if self.interface not in VALID_INTERFACES:
            hint = suggestion(self.interface, sorted(VALID_INTERFACES))
            raise SettingError("interface", f"python-can has no such interface: {hint}")

    def endpoints(self) -> tuple[str, list[int]]:
        """The hardware and firmware that `file` describes, and the ids of `WATCHDOG_KEYS`."""
        try:
            table = json.loads(Path(str(self.file)).read_bytes())
            ids = [int(table["endpoints"][key]["id"]) for key in WATCHDOG_KEYS]
            release = str(table["fw_version"]).partition("-")[0]  # a device does not tell its build
            return f"{table['hw_version']} with {release}", ids
        except OSError as error:
            raise SettingError("file", f"cannot be read: {error.strerror}") from None
        except (ValueError, KeyError, TypeError):
            raise SettingError("file", "expected the firmware's flat_endpoints.json") from None

    def open(self, motors: Sequence[DrivenMotor], topics: Topics) -> "OdriveBus":
        """Connect, and prove that each axis's watchdog bites."""
        device = OdriveBus(self, motors)
        try:
            device.prepare()
        except DeviceError:
            device.close()
            raise
        return device


class OdriveBus:
    """It lives on the frames that the axes send by themselves: a poll would feed the watchdog."""

    def __init__(self, settings: Odrive, motors: Sequence[DrivenMotor]) -> None:
        self.settings, self.motors = settings, {motor.id: motor for motor in motors}
        self.latest: dict[tuple[int, Frame], tuple[Any, ...]] = {}
        self.heard_at: dict[tuple[int, Frame], float] = {}
        self.arming: dict[int, Arming] = {}  # the axes that are on their way to closed loop
        self.is_enabled, self.disabled_at = False, math.inf
        self.link = CanBus(
            settings.interface, settings.channel, settings.bitrate, settings.patience
        )

    @property
    def starting(self) -> str:
        """Why the motors do not follow commands yet, after `enable`; empty once they do."""
        return next((arming.activity for arming in self.arming.values()), "")

    @property
    def _settling(self) -> float:
        """The time after a request by which the heartbeats surely show its outcome."""
        return max(self.settings.patience, HEARTBEATS)

    def _who(self, node: int) -> str:
        return f"{self.motors[node].joint} (node {node})"

    def _send(self, node: int, frame: Frame, *values: Any) -> None:
        self.link.send(*cansimple.encode(node, frame, *values))

    def _receive(self) -> None:
        with self.link.faults():
            for identifier, data in self.link.receive():
                if identifier >> 5 in self.motors and (found := cansimple.decode(identifier, data)):
                    self.latest[found[:2]], self.heard_at[found[:2]] = found[2], time.monotonic()

    def _wake(self) -> None:
        """Ask the axes to idle until each is heard.

        With an automatic bit rate, firmware 0.6 sends and acknowledges nothing until it has heard
        enough of the host's frames. So a full queue is no fault yet.
        """
        deadline, silent = time.monotonic() + ANSWER_SECONDS, list(self.motors)
        while silent:
            if time.monotonic() > deadline:
                hint = "check power, wiring, bitrate and id"
                raise DeviceError(f"{self._who(silent[0])} sends no heartbeat: {hint}")
            for node in silent:
                self.link.offer(*cansimple.encode(node, Frame.SET_STATE, IDLE))
            time.sleep(BEACON_SECONDS)
            self._receive()
            silent = [node for node in silent if (node, Frame.HEARTBEAT) not in self.latest]

    def _await(self, frame: Frame, test: Callable[..., Any], seconds: float, fault: str) -> None:
        """Wait until each axis sends a frame that passes the test."""
        deadline, waiting = time.monotonic() + seconds, list(self.motors)
        while waiting:
            time.sleep(0.01)
            is_late = time.monotonic() > deadline
            self._receive()
            for node in list(waiting):
                if (node, frame) in self.latest and test(*self.latest[node, frame]):
                    waiting.remove(node)
                elif is_late:
                    raise DeviceError(f"{self._who(node)} {fault}")

    def prepare(self) -> None:
        """Idle every axis, feed its watchdog once, and wait for that to expire."""
        settings, expired = self.settings, cansimple.WATCHDOG[self.settings.firmware]
        assert settings.timeout is not None
        self._wake()
        self.disable()
        if settings.file:
            self._set_watchdogs(settings.timeout)
        for node in self.motors:
            self._send(node, Frame.SET_TORQUE, 0.0)
            self._send(node, Frame.CLEAR_ERRORS)
        fault = (
            f"has no watchdog that expires within {settings.timeout:g} s: set enable_watchdog "
            "and watchdog_timeout with odrivetool, and check `firmware`"
        )
        time.sleep(settings.timeout)
        self._receive()
        self.latest.clear()  # so that no heartbeat from before the clearing counts
        self._await(Frame.HEARTBEAT, lambda errors, *_: errors & expired, 2 * HEARTBEATS, fault)
        silent = "sends no encoder estimates: set their rate with odrivetool"
        self._await(Frame.ESTIMATES, lambda *_: True, ANSWER_SECONDS, silent)

    def _set_watchdogs(self, timeout: float) -> None:
        """Endpoint ids change with each build, and a wrong one would overwrite something else."""
        described, endpoints = self.settings.endpoints()
        for node in self.motors:
            self.link.send(node << 5 | Frame.VERSION, None)
        self._await(
            Frame.VERSION,
            lambda *parts: "{1}.{2}.{3} with {4}.{5}.{6}".format(*parts) == described,
            ANSWER_SECONDS,
            f"is not hardware {described}, which `file` describes: use its own flat_endpoints.json",
        )
        values = struct.pack("<f", timeout), b"\x01"
        for node in self.motors:
            for endpoint, value in zip(endpoints, values, strict=True):
                self._send(node, Frame.WRITE_PARAMETER, 1, endpoint, value)

    def read(self) -> list[Reading]:
        """The latest estimates, from axes that are alive and well."""
        self._receive()
        for node in self.motors:
            for frame, least in ((Frame.ESTIMATES, 0.0), (Frame.HEARTBEAT, HEARTBEATS)):
                age = time.monotonic() - self.heard_at[node, frame]
                if age > max(self.settings.patience, least):
                    raise DeviceError(f"{self._who(node)} has fallen silent: is it unplugged?")
            heartbeat = Heartbeat(*self.latest[node, Frame.HEARTBEAT])
            heard_at = self.heard_at[node, Frame.HEARTBEAT]
            if node not in self.arming:
                self._check_health(node, heartbeat, heard_at)
            elif self.arming[node].advance(heartbeat, heard_at):
                self._take_up(node)
        return [self._reading(node) for node in self.motors]

    def _reading(self, node: int) -> Reading:
        """Firmware 0.6 sends NaN for what it does not know. No law needs a wheel's angle."""
        turns, speed = self.latest[node, Frame.ESTIMATES]
        if math.isnan(speed) and self.is_enabled and node not in self.arming:
            raise DeviceError(f"{self._who(node)} has no estimate of its speed: check its encoder")
        return Reading(*(0.0 if math.isnan(each) else each * math.tau for each in (turns, speed)))

    def _check_health(self, node: int, heartbeat: Heartbeat, heard_at: float) -> None:
        who, firmware = self._who(node), self.settings.firmware
        expected = 0 if self.is_enabled else cansimple.WATCHDOG[firmware]  # nothing feeds it
        if errors := heartbeat.errors & ~expected:
            raise DeviceError(f"{who} reports {flags(errors, cansimple.ERRORS[firmware])}")
        if self.is_enabled:
            if heartbeat.state != CLOSED_LOOP:
                raise DeviceError(f"{who} is not in closed-loop control: has it restarted?")
        elif heartbeat.state > IDLE and heard_at > self.disabled_at + self._settling:
            hint = "close odrivetool, and any other program that commands it"
            raise DeviceError(f"{who} is powered, though the driver is not armed: {hint}")

    def enable(self) -> None:
        """Begin to arm each axis at zero torque. `read` carries that on while `starting`."""
        settings, self.is_enabled = self.settings, True
        for node, motor in self.motors.items():
            self._send(node, Frame.SET_LIMITS, motor.max_speed / math.tau, settings.max_current)
            self._send(node, Frame.SET_MODE, cansimple.TORQUE_CONTROL, cansimple.PASSTHROUGH)
            send, who = partial(self._send, node), self._who(node)
            self.arming[node] = Arming(
                who, send, settings.firmware, settings.calibrate, self._settling
            )

    def _take_up(self, node: int) -> None:
        """A speed is held only from now: before closed loop, firmware 0.5.6 may report zero."""
        del self.arming[node]
        if self.motors[node].holds_speed:
            self._send(node, Frame.SET_SPEED, self._reading(node).speed / math.tau, 0.0)
            self._send(node, Frame.SET_MODE, cansimple.SPEED_CONTROL, cansimple.PASSTHROUGH)

    def write(self, set_points: Sequence[SetPoint]) -> None:
        """One frame for each axis. While any is `starting`, these only feed the watchdogs."""
        for (node, motor), (speed, torque) in zip(self.motors.items(), set_points, strict=True):
            if self.arming:
                self._send(node, Frame.SET_TORQUE, 0.0)
            elif motor.holds_speed:
                self._send(node, Frame.SET_SPEED, speed / math.tau, torque)
            else:
                self._send(node, Frame.SET_TORQUE, torque)

    def disable(self) -> None:
        """An idle axis lets its wheel coast. The request also ends a calibration."""
        self.is_enabled, self.disabled_at, self.arming = False, time.monotonic(), {}
        for node in self.motors:
            self._send(node, Frame.SET_STATE, IDLE)

    def close(self) -> None:
        """Release the bus."""
        self.link.close()
