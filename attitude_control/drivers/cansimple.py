"""ODrive's CANSimple protocol. Payloads are little-endian, and angles are in turns."""

import struct
from enum import IntEnum
from typing import Any


class Frame(IntEnum):
    """The low five bits of an arbitration id."""

    VERSION = 0x00  # 0.6 only, as is the next but one
    HEARTBEAT = 0x01
    WRITE_PARAMETER = 0x04
    SET_STATE = 0x07
    ESTIMATES = 0x09
    SET_MODE = 0x0B
    SET_SPEED = 0x0D
    SET_TORQUE = 0x0E
    SET_LIMITS = 0x0F
    CLEAR_ERRORS = 0x18


LAYOUTS = {
    Frame.VERSION: "<8B",  # protocol; hardware, 3 parts; firmware, 3 parts; unreleased
    Frame.HEARTBEAT: "<IBB2x",  # errors, state, and in 0.6 the result of the last procedure
    Frame.WRITE_PARAMETER: "<BHx4s",  # 1, endpoint, value
    Frame.SET_STATE: "<I",
    Frame.ESTIMATES: "<ff",  # turns, turns/s
    Frame.SET_MODE: "<II",  # control mode, input mode
    Frame.SET_SPEED: "<ff",  # turns/s, N m
    Frame.SET_TORQUE: "<f",  # N m
    Frame.SET_LIMITS: "<ff",  # turns/s, A
    Frame.CLEAR_ERRORS: "<x",  # 0.6 reads the byte as "do not blink"; 0.5.6 ignores it
}
IDLE, CLOSED_LOOP = 1, 8
CALIBRATIONS = {"full": 3, "index_search": 6, "encoder_offset": 7}  # states, as IDLE is
TORQUE_CONTROL, SPEED_CONTROL, PASSTHROUGH = 1, 2, 1

WATCHDOG = {"0.5.6": 0x800, "0.6": 0x1000000}
# What an axis that is not calibrated may report when it is asked for closed loop. Firmware 0.5.6
# fails the motor, for want of its phase, if the encoder's direction was saved.
UNCALIBRATED = {"0.5.6": 0x1 | 0x40, "0.6": 0x8}
ERRORS = {
    "0.5.6": {
        0x1: "invalid state, as when it is not calibrated",
        0x40: "motor failed",
        0x100: "encoder failed",
        0x200: "controller failed",
        WATCHDOG["0.5.6"]: "watchdog expired",
        0x4000: "emergency stop",
        0x40000: "too hot",
    },
    "0.6": {
        0x1: "initializing",
        0x2: "system fault",
        0x8: "missing estimate",
        0x10: "bad configuration",
        0x20: "gate driver fault",
        0x100: "bus overvoltage",
        0x200: "bus undervoltage",
        0x400: "bus overcurrent",
        0x800: "too much regenerated current",
        0x1000: "current limit passed",
        0x2000: "motor too hot",
        0x4000: "inverter too hot",
        0x8000: "speed limit passed",
        WATCHDOG["0.6"]: "watchdog expired",
        0x2000000: "emergency stop",
        0x4000000: "spinout",
        0x8000000: "brake resistor disarmed",
        0x10000000: "thermistor disconnected",
        0x40000000: "calibration failed",
    },
}
NOT_CALIBRATED = 14
RESULTS = {  # of a procedure that has failed, in firmware 0.6
    4: "the encoder does not respond",
    5: "the pole pairs and the encoder's counts disagree",
    6: "phase resistance out of range",
    7: "phase inductance out of range",
    8: "unbalanced phases",
    11: "timeout",
    13: "invalid state",
    NOT_CALIBRATED: "not calibrated",
}


def encode(node: int, frame: Frame, *values: Any) -> tuple[int, bytes]:
    """The arbitration id and the payload."""
    return node << 5 | frame, struct.pack(LAYOUTS[frame], *values)


def decode(identifier: int, data: bytes) -> tuple[int, Frame, tuple[Any, ...]] | None:
    """The node, the frame and its values; nothing for a frame that we do not use.

    Raises `ValueError` for a payload that is too short.
    """
    node, number = divmod(identifier, 32)
    if number not in LAYOUTS:
        return None
    frame = Frame(number)
    try:
        return node, frame, struct.unpack_from(LAYOUTS[frame], data)
    except struct.error:
        raise ValueError(f"{frame.name.lower()} of node {node} has {len(data)} bytes") from None
