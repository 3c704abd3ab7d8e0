"""Wheels on ODrive motor controllers, over CAN."""

import json
import math
import struct
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

from attitude_control.drivers import cansimple
from attitude_control.drivers.base import (
    DeviceError,
    Driver,
    Motor,
    Reading,
    SetPoint,
    Topics,
    flags,
)
from attitude_control.drivers.cansimple import CLOSED_LOOP, IDLE, Frame
from attitude_control.drivers.slcan import open_adapter
from attitude_control.errors import SettingError, suggestion
from attitude_control.settings import POSITIVE, REQUIRED, Range, Whole, setting
from attitude_control.units import Kind

CURRENT = Kind("a current", "A", {"mA": 1e-3})
HEARTBEATS = 0.35  # s: three at the factory's rate
ANSWER_SECONDS = 2.0  # for the first frames after the bus is opened
UNPLUGGED = "the CAN bus has failed or is unplugged"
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
    bitrate: Annotated[Whole, POSITIVE] = setting(250_000, "Of the bus, in bit/s.")
    firmware: Annotated[Literal["0.5.6", "0.6"], BeforeValidator(_release)] = setting(
        REQUIRED, "The two number their errors differently."
    )
    max_current: Annotated[float, CURRENT, Range(0, 1000, open_low=True)] = setting(
        REQUIRED, "Limit of each motor."
    )
    file: str | None = setting(
        None, "Firmware 0.6's flat_endpoints.json, with which the driver sets the watchdog itself."
    )

    @model_validator(mode="after")
    def _can_be_used(self) -> "Odrive":
        if self.interface == "udp_multicast":
            raise SettingError("interface", "this lets the whole network command the motors")
        if self.file and self.firmware != "0.6":
            raise SettingError("file", "only firmware 0.6 takes parameters over CAN: leave it out")
        if self.file:
            self.endpoints()
        return self

    def check(self, motors: Sequence[Motor], period: float) -> None:
        """The interface is one that python-can has."""
        from can.interfaces import VALID_INTERFACES

        if self.interface not in VALID_INTERFACES:
            mend = suggestion(self.interface, sorted(VALID_INTERFACES))
            raise SettingError("interface", f"python-can has no such interface: {mend}")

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

    def open(self, motors: Sequence[Motor], topics: Topics) -> "OdriveBus":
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

    def __init__(self, settings: Odrive, motors: Sequence[Motor]) -> None:
        import can  # slow to load, and most nodes never need it

        self.settings, self.can = settings, can
        self.motors = {motor.id: motor for motor in motors}
        self.latest: dict[tuple[int, Frame], tuple[Any, ...]] = {}
        self.heard_at: dict[tuple[int, Frame], float] = {}
        self.enabled_at = math.inf
        with self._faults(f"{settings.channel} cannot be opened"):
            if settings.interface == "slcan":
                self.bus = open_adapter(settings.channel, settings.bitrate)
            else:
                self.bus = can.Bus(settings.channel, settings.interface, bitrate=settings.bitrate)

    @contextmanager
    def _faults(self, what: str = UNPLUGGED) -> Iterator[None]:
        try:
            yield
        except (self.can.CanError, OSError, ValueError, IndexError) as error:
            cause = error.__cause__ or error
            if what == UNPLUGGED and isinstance(cause, ValueError | IndexError):
                what = "a corrupt CAN frame came"
            raise DeviceError(f"{what}: {cause}") from None

    def _send(self, node: int, frame: Frame, *values: Any) -> None:
        number, data = cansimple.encode(node, frame, *values)
        with self._faults():
            message = self.can.Message(arbitration_id=number, data=data, is_extended_id=False)
            self.bus.send(message, timeout=self.settings.patience)

    def _receive(self) -> None:
        with self._faults():
            while (message := self.bus.recv(0)) is not None:
                other = message.is_extended_id or message.is_remote_frame or message.is_error_frame
                if other or message.arbitration_id >> 5 not in self.motors:
                    continue
                if found := cansimple.decode(message.arbitration_id, bytes(message.data)):
                    self.latest[found[:2]], self.heard_at[found[:2]] = found[2], time.monotonic()

    def _await(self, frame: Frame, test: Callable[..., Any], seconds: float, fault: str) -> None:
        """Wait until each axis sends a frame that passes the test."""
        deadline, waiting = time.monotonic() + seconds, dict(self.motors)
        while waiting:
            time.sleep(0.01)
            is_late = time.monotonic() > deadline
            self._receive()
            for node, motor in list(waiting.items()):
                if (node, frame) in self.latest and test(*self.latest[node, frame]):
                    del waiting[node]
                elif is_late:
                    raise DeviceError(f"{motor.joint} (node {node}) {fault}")

    def prepare(self) -> None:
        """Idle every axis, feed its watchdog once, and wait for that to expire."""
        settings, expired = self.settings, cansimple.WATCHDOG[self.settings.firmware]
        assert settings.timeout is not None
        self.disable()
        silent = "sends no heartbeat: check power, wiring, bitrate and id"
        self._await(Frame.HEARTBEAT, lambda *_: True, ANSWER_SECONDS, silent)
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
        self._await(Frame.HEARTBEAT, lambda errors, _: errors & expired, 2 * HEARTBEATS, fault)
        silent = "sends no encoder estimates: set their rate with odrivetool"
        self._await(Frame.ESTIMATES, lambda *_: True, ANSWER_SECONDS, silent)

    def _set_watchdogs(self, timeout: float) -> None:
        """Endpoint ids change with each build, and a wrong one would overwrite something else."""
        described, endpoints = self.settings.endpoints()
        with self._faults():
            for node in self.motors:
                ask = {"is_extended_id": False, "is_remote_frame": True}
                self.bus.send(self.can.Message(arbitration_id=node << 5 | Frame.VERSION, **ask))
        self._await(
            Frame.VERSION,
            lambda *parts: "{1}.{2}.{3} with {4}.{5}.{6}".format(*parts) == described,
            ANSWER_SECONDS,
            f"is not hardware {described}: give the flat_endpoints.json of its own firmware",
        )
        values = struct.pack("<f", timeout), b"\x01"
        for node in self.motors:
            for endpoint, value in zip(endpoints, values, strict=True):
                self._send(node, Frame.WRITE_PARAMETER, 1, endpoint, value)

    def read(self) -> list[Reading]:
        """The latest estimates, from axes that are alive and well."""
        self._receive()
        now, firmware, readings = time.monotonic(), self.settings.firmware, []
        for node, motor in self.motors.items():
            who = f"{motor.joint} (node {node})"
            for frame, least in ((Frame.ESTIMATES, 0.0), (Frame.HEARTBEAT, HEARTBEATS)):
                if now - self.heard_at[node, frame] > max(self.settings.patience, least):
                    raise DeviceError(f"{who} has fallen silent: is it unplugged?")
            errors, state = self.latest[node, Frame.HEARTBEAT]
            settled = max(self.settings.patience, HEARTBEATS)
            driving = self.heard_at[node, Frame.HEARTBEAT] > self.enabled_at + settled
            if errors := errors if driving else errors & ~cansimple.WATCHDOG[firmware]:
                raise DeviceError(f"{who} reports {flags(errors, cansimple.ERRORS[firmware])}")
            if driving and state != CLOSED_LOOP:
                raise DeviceError(f"{who} is not in closed-loop control: is it calibrated?")
            turns, speed = self.latest[node, Frame.ESTIMATES]
            readings.append(Reading(turns * math.tau, speed * math.tau))
        return readings

    def enable(self) -> None:
        """An axis takes up whatever set-point it was left with, so that is replaced first."""
        for node, motor in self.motors.items():
            mode = cansimple.SPEED_CONTROL if motor.holds_speed else cansimple.TORQUE_CONTROL
            fastest = motor.max_speed / math.tau
            self._send(node, Frame.SET_LIMITS, fastest, self.settings.max_current)
            self._send(node, Frame.SET_MODE, mode, cansimple.PASSTHROUGH)
            self._send(node, Frame.SET_SPEED, self.latest[node, Frame.ESTIMATES][1], 0.0)
            self._send(node, Frame.CLEAR_ERRORS)
            self._send(node, Frame.SET_STATE, CLOSED_LOOP)
        self.enabled_at = time.monotonic()

    def write(self, set_points: Sequence[SetPoint]) -> None:
        """One frame for each axis."""
        for (node, motor), (speed, torque) in zip(self.motors.items(), set_points, strict=True):
            if motor.holds_speed:
                self._send(node, Frame.SET_SPEED, speed / math.tau, torque)
            else:
                self._send(node, Frame.SET_TORQUE, torque)

    def disable(self) -> None:
        """An idle axis lets its wheel coast."""
        self.enabled_at = math.inf
        for node in self.motors:
            self._send(node, Frame.SET_STATE, IDLE)

    def close(self) -> None:
        """Release the bus."""
        with self._faults():
            self.bus.shutdown()
