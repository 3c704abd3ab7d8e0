"""ODrive axes on a CAN bus, behind a serial adapter that speaks SLCAN."""

import math
import struct
from contextlib import suppress
from typing import Any

from attitude_control.drivers import cansimple
from attitude_control.drivers.base import SetPoint
from attitude_control.drivers.cansimple import CLOSED_LOOP, IDLE, SPEED_CONTROL, Frame
from attitude_control.drivers.odrive import Odrive
from plant_sim.emulators.base import Unit

POSITION_CONTROL = 3
COUNTS = 8192  # of the encoder in a turn
SPEED_STEP = 1 / 256  # turns/s
CYCLES = {Frame.HEARTBEAT: 0.1, Frame.ESTIMATES: 0.01}  # s, as from the factory
OVERHEATED = {"0.5.6": 0x40, "0.6": 0x2000}
LONGEST_LINE = 32


class Axis(Unit):
    """As a careless last user left it: a set-point in place, and the factory's speed limit."""

    def __init__(self, joint: str, node: int, firmware: str, watchdog: float) -> None:
        super().__init__(joint, node)
        self.firmware, self.errors, self.axis_state = firmware, 0, IDLE
        self.mode, self.wanted_speed, self.torque, self.speed_limit = (
            POSITION_CONTROL,
            0.0,
            1.0,
            2.0,
        )
        self.watchdog, self.is_watched, self.fed_at = watchdog, watchdog > 0, -math.inf
        self.has_expired_in_flight = False

    def obey(self, frame: Frame, values: tuple[Any, ...], now: float) -> None:
        """Firmware 0.5.6 takes any frame as a sign of life, and 0.6 those that command motion."""
        feeding = (Frame.SET_STATE, Frame.SET_SPEED, Frame.SET_TORQUE)
        if self.firmware == "0.5.6" or frame in feeding:
            self.fed_at = now
        if frame == Frame.SET_STATE:
            self.axis_state = CLOSED_LOOP if values[0] == CLOSED_LOOP and not self.errors else IDLE
        elif frame == Frame.SET_MODE:
            self.mode, self.holds_speed = values[0], values[0] >= SPEED_CONTROL
        elif frame == Frame.SET_SPEED:
            self.wanted_speed, self.torque = values
        elif frame == Frame.SET_TORQUE:
            (self.torque,) = values
        elif frame == Frame.SET_LIMITS:
            self.speed_limit = values[0]
        elif frame == Frame.CLEAR_ERRORS:
            self.errors, self.has_expired_in_flight = 0, False

    def mind_watchdog(self, now: float) -> None:
        """It expires in the idle state too."""
        if self.is_watched and now - self.fed_at > self.watchdog:
            self.has_expired_in_flight |= self.axis_state == CLOSED_LOOP
            self.errors, self.axis_state = self.errors | cansimple.WATCHDOG[self.firmware], IDLE

    def report(self, frame: Frame) -> tuple[Any, ...]:
        """The values of a cyclic frame."""
        if frame == Frame.HEARTBEAT:
            return self.errors, self.axis_state
        turns, speed = self.angle / math.tau, self.speed / math.tau
        return round(turns * COUNTS) / COUNTS, round(speed / SPEED_STEP) * SPEED_STEP

    def drive(self) -> SetPoint | None:
        """The speed limit applies in torque mode too."""
        if self.axis_state != CLOSED_LOOP:
            return None
        fastest = self.speed_limit * math.tau
        wanted = min(max(self.wanted_speed * math.tau, -fastest), fastest)
        past = abs(self.speed) >= fastest and self.torque * self.speed > 0
        return SetPoint(wanted, 0.0 if past else self.torque)

    def state(self) -> str:
        """An idle axis lets its wheel coast."""
        if self.axis_state == CLOSED_LOOP:
            return "driven"
        if self.errors & ~cansimple.WATCHDOG[self.firmware]:
            return "error"
        return "watchdog" if self.has_expired_in_flight else "off"

    def break_down(self) -> None:
        """An error idles the axis."""
        self.errors, self.axis_state = self.errors | OVERHEATED[self.firmware], IDLE


class OdriveEmulator:
    """Without the endpoints `file`, the watchdogs are as a lab would set them with odrivetool."""

    def __init__(self, settings: Odrive) -> None:
        self.version, self.endpoints = settings.endpoints() if settings.file else ("", [])
        watchdog = 0.0 if settings.file else settings.timeout or 0.0
        self.units = [
            Axis(name, joint.id, settings.firmware, watchdog)
            for name, joint in settings.joints.items()
        ]
        self.pending, self.is_open, self.garbled = b"", False, False
        self.due = dict.fromkeys(CYCLES, -math.inf)

    def receive(self, data: bytes, now: float) -> bytes:
        """The adapter acknowledges each line, and rings its bell at one that makes no sense."""
        *lines, rest = (self.pending + data).split(b"\r")
        self.pending, answers = rest[-LONGEST_LINE:], []
        for line in lines:
            try:
                answers.append(self._answer(line, now))
            except ValueError:
                answers.append(b"\a")
        return b"".join(answers)

    def _answer(self, line: bytes, now: float) -> bytes:
        if line[:1] not in (b"t", b"r"):
            self.is_open = line == b"O" or (self.is_open and line != b"C")
            return b"\r"
        identifier, answer = int(line[1:4], 16), b"z\r"
        for axis in (axis for axis in self.units if self.is_open and axis.id == identifier >> 5):
            if line[:1] == b"r":
                if identifier % 32 == Frame.VERSION and self.version:
                    parts = map(int, self.version.replace(" with ", ".").split("."))
                    answer += self._line(axis, Frame.VERSION, 2, *parts, 0)
            elif found := cansimple.decode(identifier, bytes.fromhex(line[5:].decode())):
                axis.obey(*found[1:], now)
                if found[1] == Frame.WRITE_PARAMETER:
                    self._write_parameter(axis, *found[2][1:])
        return answer

    def _write_parameter(self, axis: Axis, endpoint: int, value: bytes) -> None:
        with suppress(ValueError):
            if self.endpoints.index(endpoint) == 0:
                (axis.watchdog,) = struct.unpack("<f", value)
            else:
                axis.is_watched = bool(value[0])

    def _line(self, axis: Axis, frame: Frame, *values: Any) -> bytes:
        identifier, data = cansimple.encode(axis.id, frame, *values)
        data = data[:3] if self.garbled else data
        return f"t{identifier:03X}{len(data)}{data.hex().upper()}\r".encode()

    def tick(self, now: float) -> bytes:
        """Heartbeats and encoder estimates."""
        lines = []
        for axis in self.units:
            axis.mind_watchdog(now)
        for frame, cycle in CYCLES.items():
            if self.is_open and now >= self.due[frame]:
                self.due[frame] = max(self.due[frame] + cycle, now)
                lines += [self._line(axis, frame, *axis.report(frame)) for axis in self.units]
        return b"".join(lines)
