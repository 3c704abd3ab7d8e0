"""Takes one ODrive axis from idle to closed-loop control, by way of a calibration if it is cold."""

import time
from collections.abc import Callable
from typing import NamedTuple

from attitude_control.drivers import cansimple
from attitude_control.drivers.base import DeviceError, flags
from attitude_control.drivers.cansimple import CLOSED_LOOP, IDLE, Frame

CALIBRATION_SECONDS = 45.0  # a full one, with the longest search for an index, takes about 30
CALIBRATION_STEPS = (
    "An incremental encoder must be calibrated after each power-up. Add `calibrate: "
    "encoder_offset` to this driver in the hardware file, and arming will do so: each wheel then "
    "turns slowly for about 9 s. Or, in odrivetool, set the axis's config.enable_watchdog to "
    "False, clear the errors, request AXIS_STATE_ENCODER_OFFSET_CALIBRATION, wait until it ends, "
    "and set enable_watchdog to True; do not save, which reboots it"
)


class Heartbeat(NamedTuple):
    """What an axis says of itself."""

    errors: int
    state: int
    result: int  # of the last procedure, in firmware 0.6

    def complaint(self, firmware: str) -> str:
        """Its errors, or why its last procedure failed, in words."""
        if self.errors:
            return flags(self.errors, cansimple.ERRORS[firmware])
        return cansimple.RESULTS.get(self.result, "") if firmware == "0.6" else ""


class Arming:
    """Asks for closed loop, and calibrates only an axis that refuses it.

    No heartbeat says whether an axis is calibrated, nor which request it answers. So one that says
    "idle" is believed only `settling` seconds after the request.
    """

    def __init__(
        self,
        who: str,
        send: Callable[..., None],
        firmware: str,
        calibration: str | None,
        settling: float,
    ) -> None:
        self.who, self.send, self.firmware = who, send, firmware
        self.calibration, self.settling = calibration, settling
        self.has_calibrated = False
        self._request(CLOSED_LOOP)

    def _request(self, state: int) -> None:
        self.send(Frame.SET_TORQUE, 0.0)  # which also feeds the watchdog, before that is cleared
        self.send(Frame.CLEAR_ERRORS)
        self.send(Frame.SET_STATE, state)
        self.requested, self.requested_at = state, time.monotonic()
        self.closed_at: float | None = None

    @property
    def activity(self) -> str:
        """What the axis is doing, for the operator."""
        doing = "entering closed-loop control" if self.requested == CLOSED_LOOP else "calibrating"
        return f"{self.who} is {doing}"

    def advance(self, heartbeat: Heartbeat, heard_at: float) -> bool:
        """Take the latest heartbeat, and tell whether the axis is now in closed loop."""
        if self.requested == heartbeat.state == CLOSED_LOOP:
            # A cold axis of 0.5.6 is in closed loop for an instant, so two heartbeats must say so.
            self.closed_at = self.closed_at or heard_at
            return heard_at > self.closed_at
        if heard_at < self.requested_at + self.settling:
            return False
        if self.requested == CLOSED_LOOP:
            self._calibrate_or_refuse(heartbeat)
        elif heartbeat.state != IDLE:
            if heard_at > self.requested_at + CALIBRATION_SECONDS:
                raise DeviceError(
                    f"{self.who} is still calibrating after {CALIBRATION_SECONDS:g} s: "
                    "try the calibration in odrivetool"
                )
        elif complaint := heartbeat.complaint(self.firmware):
            raise DeviceError(
                f"{self.who} failed to calibrate, and reports {complaint}: the wheel must be at "
                "rest and free to turn; dump_errors in odrivetool tells more"
            )
        else:
            self.has_calibrated = True
            self._request(CLOSED_LOOP)
        return False

    def _calibrate_or_refuse(self, heartbeat: Heartbeat) -> None:
        refusal = f"{self.who} does not enter closed-loop control"
        if complaint := heartbeat.complaint(self.firmware):
            refusal += f", and reports {complaint}"
        if heartbeat.errors & ~cansimple.UNCALIBRATED[self.firmware]:
            raise DeviceError(refusal)
        if self.has_calibrated:
            hint = "try `calibrate: full`; dump_errors in odrivetool tells more"
            raise DeviceError(f"{refusal}, even after its calibration: {hint}")
        if not self.calibration:
            raise DeviceError(f"{refusal}. {CALIBRATION_STEPS}")
        self._request(cansimple.CALIBRATIONS[self.calibration])
