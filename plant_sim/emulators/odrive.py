"""ODrive axes on a CAN bus, behind a serial adapter that speaks SLCAN."""

import math
import struct
from contextlib import suppress
from typing import Any

from attitude_control.drivers import cansimple
from attitude_control.drivers.base import SetPoint
from attitude_control.drivers.cansimple import CALIBRATIONS, CLOSED_LOOP, IDLE, SPEED_CONTROL, Frame
from attitude_control.drivers.odrive import Odrive
from plant_sim.emulators.base import Unit

POSITION_CONTROL = 3
COUNTS = 8192  # of the encoder in a turn
SPEED_STEP = 1 / 256  # turns/s
CYCLES = {Frame.HEARTBEAT: 0.1, Frame.ESTIMATES: 0.01}  # s, as from the factory
OVERHEATED = {"0.5.6": 0x40, "0.6": 0x2000}
LONGEST_LINE = 32
MOTOR_FAILED, ENCODER_FAILED, NO_RESPONSE = 0x40, 0x100, 4  # errors of 0.5.6, and a result of 0.6
POLE_PAIRS = 7
SCAN_SPEED, SEARCH_SPEED = 4 * math.pi / POLE_PAIRS, 40 / POLE_PAIRS  # rad/s
OFFSET_SCAN = ((1.0, 0.0), (4.0, SCAN_SPEED), (4.0, -SCAN_SPEED))
PROCEDURES = {  # the seconds and the speed of each part, with the factory's settings
    CALIBRATIONS["encoder_offset"]: OFFSET_SCAN,
    CALIBRATIONS["index_search"]: ((1.5, SEARCH_SPEED),),
    CALIBRATIONS["full"]: ((4.0, 0.0), *OFFSET_SCAN),
}
BAUD_SEARCH_SECONDS = 0.3  # of the host's frames, before firmware 0.6 has found the bit rate


class Axis(Unit):
    """An axis that starts with an old set-point in place, and with the factory's speed limit."""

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
        self.is_calibrated = self.has_estimates = self.has_encoder = True
        self.result, self.requested_at, self.scan_speed = 0, 0.0, 0.0

    def power_cycle(self) -> None:
        """An incremental encoder forgets the rotor's phase. The motor's calibration is saved."""
        self.axis_state, self.is_calibrated = IDLE, False
        self.has_estimates = self.firmware != "0.5.6"  # which gives zeros until in closed loop

    def obey(self, frame: Frame, values: tuple[Any, ...], now: float) -> None:
        """Firmware 0.5.6 takes any frame as a sign of life, and 0.6 those that command motion."""
        feeding = (Frame.SET_STATE, Frame.SET_SPEED, Frame.SET_TORQUE)
        if self.firmware == "0.5.6" or frame in feeding:
            self.fed_at = now
        if frame == Frame.SET_STATE:
            self._request(values[0], now)
        elif frame == Frame.SET_MODE:
            self.mode = values[0]
        elif frame == Frame.SET_SPEED:
            self.wanted_speed, self.torque = values
        elif frame == Frame.SET_TORQUE:
            (self.torque,) = values
        elif frame == Frame.SET_LIMITS:
            self.speed_limit = values[0]
        elif frame == Frame.CLEAR_ERRORS:
            self.errors, self.has_expired_in_flight = 0, False
        self.holds_speed = self.mode >= SPEED_CONTROL or self.axis_state in PROCEDURES

    def _request(self, state: int, now: float) -> None:
        """Any request ends a calibration that is under way, unfinished."""
        self.axis_state, self.requested_at, self.scan_speed = IDLE, now, 0.0
        if self.errors or state not in (CLOSED_LOOP, *PROCEDURES):
            return
        self.has_estimates |= state == CLOSED_LOOP
        if state == CLOSED_LOOP and not self.is_calibrated:
            self._fail(MOTOR_FAILED, cansimple.NOT_CALIBRATED)
        else:
            self.axis_state, self.result = state, 0

    def _fail(self, error: int, result: int) -> None:
        if self.firmware == "0.5.6":
            self.errors |= error
        else:
            self.result = result

    def calibrate(self, now: float) -> None:
        """Go on with a calibration that is under way. It turns the motor in open loop."""
        if self.axis_state not in PROCEDURES:
            return
        elapsed = now - self.requested_at
        for seconds, speed in PROCEDURES[self.axis_state]:
            if elapsed < seconds:
                self.scan_speed = speed
                return
            elapsed -= seconds
        self.axis_state, self.is_calibrated = IDLE, self.has_encoder
        if not self.has_encoder:
            self._fail(ENCODER_FAILED, NO_RESPONSE)

    def mind_watchdog(self, now: float) -> None:
        """It expires in the idle state too, and cuts a calibration off."""
        if self.is_watched and now - self.fed_at > self.watchdog:
            self.has_expired_in_flight |= self.axis_state != IDLE
            self.errors, self.axis_state = self.errors | cansimple.WATCHDOG[self.firmware], IDLE

    def report(self, frame: Frame) -> tuple[Any, ...]:
        """The values of a cyclic frame."""
        if frame == Frame.HEARTBEAT:
            return self.errors, self.axis_state, self.result
        if not self.has_estimates:
            return 0.0, 0.0
        if self.firmware == "0.6" and not self.is_calibrated:
            return math.nan, math.nan
        turns, speed = self.angle / math.tau, self.speed / math.tau
        return round(turns * COUNTS) / COUNTS, round(speed / SPEED_STEP) * SPEED_STEP

    def drive(self) -> SetPoint | None:
        """The speed limit applies in torque mode too."""
        if self.axis_state in PROCEDURES:
            return SetPoint(self.scan_speed, 0.0)
        if self.axis_state != CLOSED_LOOP:
            return None
        fastest = self.speed_limit * math.tau
        wanted = min(max(self.wanted_speed * math.tau, -fastest), fastest)
        past = abs(self.speed) >= fastest and self.torque * self.speed > 0
        return SetPoint(wanted, 0.0 if past else self.torque)

    def state(self) -> str:
        """An idle axis lets its wheel coast."""
        if self.axis_state != IDLE:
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
        self.has_bit_rate, self.first_heard_at = True, math.inf

    def power_cycle(self) -> None:
        """Firmware 0.6 then neither sends nor obeys until it has found the host's bit rate."""
        for axis in self.units:
            axis.power_cycle()
        self.has_bit_rate = all(axis.firmware == "0.5.6" for axis in self.units)
        self.first_heard_at = math.inf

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
        self.first_heard_at = min(self.first_heard_at, now)
        self.has_bit_rate |= now - self.first_heard_at > BAUD_SEARCH_SECONDS
        if not self.has_bit_rate:
            return answer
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
            axis.calibrate(now)
        for frame, cycle in CYCLES.items():
            if self.is_open and self.has_bit_rate and now >= self.due[frame]:
                self.due[frame] = max(self.due[frame] + cycle, now)
                lines += [self._line(axis, frame, *axis.report(frame)) for axis in self.units]
        return b"".join(lines)
