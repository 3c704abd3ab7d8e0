"""Whether a testbed is fit to move: every input fresh, finite and within its limits."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

from attitude_control.drivers.base import Joint, usual_timeout
from attitude_control.math.quaternion import Quat, quat_dot
from attitude_control.math.vector import Vec3
from attitude_control.settings.fields import ANY_CASE, POSITIVE, Settings, setting
from attitude_control.settings.units import ANGLE, DEG, RATE, SPEED, TIME

RATE_TOPIC, ATTITUDE_TOPIC, REQUEST_TOPIC = "imu/data", "attitude", "actuator_request"
HINTS = {
    RATE_TOPIC: "check the IMU's driver and `sensors.imu.topic`",
    ATTITUDE_TOPIC: "check `sensors.pose`, or that the IMU gives an orientation",
    REQUEST_TOPIC: "the controller, or a node before or after it, has stopped",
}
PEAK_SECONDS = 20.0  # in which the memory of the body's fastest turn fades
SLOWEST = 1.5  # periods between samples, on average, beyond which the laws' period is a fiction


class Safety(Settings):
    """The safety limits that apply to the whole testbed."""

    timeout: Annotated[float | None, TIME, POSITIVE] = setting(
        None, "Age at which an input is stale. Left out: 5 periods, and at least 0.2 s."
    )
    max_rate: Annotated[float, RATE, POSITIVE] = setting(60 * DEG, "Rate limit of the body.")
    max_tilt: Annotated[float | None, ANGLE, POSITIVE] = setting(
        None,
        "Greatest tilt of the body's z axis from the world's, as an air bearing's pedestal "
        "demands.",
    )
    spin_up: Annotated[float, TIME, POSITIVE] = setting(
        60.0, "Allowed for the wheels and gimbals to reach the scenario's initial state."
    )
    following: Annotated[Literal["stop", "warn"], ANY_CASE] = setting(
        "stop", "What happens when a joint does not follow its command."
    )


class SafetyMonitor:
    """Is told of every input with the time, in seconds on any steady clock."""

    def __init__(
        self,
        safety: Safety,
        period: float,
        joints: Mapping[str, Joint],
        sources: Sequence[str],
        attitude_period: float | None = None,
    ) -> None:
        self.safety, self.period, self.joints = safety, period, joints
        self.timeout = safety.timeout or usual_timeout(period)
        self.attitude_grace = (attitude_period or period) - period  # it ages only after this
        self.heard_at = dict.fromkeys(sources, -math.inf)
        self.flaws: dict[str, str] = {}
        self.interval = period  # between samples, smoothed over about fifty
        self.peak_rate = 0.0  # of the body, fading

    def note(self, source: str, now: float, flaw: str = "") -> None:
        """An input has come, with this wrong about it."""
        self.heard_at[source], self.flaws[source] = now, flaw

    def rate(self, now: float, rate: Vec3, age: float) -> None:
        """A sample of the body rate, stamped this long ago."""
        size, limit, flaw = math.hypot(*rate), self.safety.max_rate, ""
        gap = min(now - self.heard_at[RATE_TOPIC], self.timeout, 5 * self.period)
        self.interval += (gap - self.interval) / 50
        self.peak_rate *= 1 - min(gap / PEAK_SECONDS, 1.0)
        if self.peak_rate < size < math.inf:
            self.peak_rate = size
        if not math.isfinite(size):
            flaw = f"{RATE_TOPIC} is not finite"
        elif size > limit:
            flaw = f"the body turns at {RATE.show(size)}, past the limit of {RATE.show(limit)}"
        elif abs(age) > self.timeout:
            hint = "the computer is overloaded, or the IMU's clock differs (see `sensors.restamp`)"
            flaw = f"{RATE_TOPIC} is stamped {age:.3g} s ago: {hint}"
        self.note(RATE_TOPIC, now, flaw)

    def attitude(self, now: float, attitude: Quat) -> None:
        """A measured attitude."""
        square, limit, flaw = quat_dot(attitude, attitude), self.safety.max_tilt, ""
        if not 0.5 < square < 2.0:
            flaw = f"{ATTITUDE_TOPIC} is not {'a rotation' if square < math.inf else 'finite'}"
        elif limit:
            sine = math.hypot(attitude.v.x, attitude.v.y) / math.sqrt(square)
            if (tilt := 2 * math.asin(min(sine, 1.0))) > limit:
                flaw = (
                    f"the body tilts by {ANGLE.show(tilt)}, past the limit of {ANGLE.show(limit)}"
                )
        self.note(ATTITUDE_TOPIC, now + self.attitude_grace, flaw)

    def joint_flaw(self, name: str, angle: float, speed: float) -> str:
        """What is wrong with the state of a joint."""
        joint, kind = self.joints[name], SPEED if name.startswith("wheel") else RATE
        if not math.isfinite(angle + speed):
            return f"the state of {name} is not finite"
        if joint.max_speed and abs(speed) > joint.max_speed:
            limit = kind.show(joint.max_speed)
            return f"overspeed: {name} turns at {kind.show(speed)}, past its limit of {limit}"
        if joint.max_angle and abs(angle) > joint.max_angle:
            limit = ANGLE.show(joint.max_angle)
            return f"{name} stands at {ANGLE.show(angle)}, past its limit of {limit}"
        return ""

    def fault(self, now: float) -> str:
        """Why the motors may not move; empty if they may."""
        for flaw in self.flaws.values():
            if flaw:
                return flaw
        # What follows a silent source falls silent too, but later.
        source, heard_at = min(self.heard_at.items(), key=lambda item: item[1])
        if now - heard_at <= self.timeout:
            return ""
        if source == ATTITUDE_TOPIC and now - self.heard_at[RATE_TOPIC] > self.timeout / 2:
            source = RATE_TOPIC  # an attitude is only passed on with a sample of the rate
            heard_at = self.heard_at[source]
        how = "has sent nothing yet" if heard_at == -math.inf else "has fallen silent"
        cause = f"{source} {how}: {HINTS.get(source, 'the node or its device has stopped')}"
        # Of drivers that fall silent together, the first need not be the one at fault.
        for other, last in self.heard_at.items():
            if other not in (source, *HINTS) and self.timeout / 2 < now - last < math.inf:
                cause += f"; {other} has fallen silent too"
        return cause

    def unheard(self) -> list[str]:
        """The sources that have sent nothing yet."""
        return [source for source, at in self.heard_at.items() if at == -math.inf]

    def warning(self) -> str:
        """What does not stop the run, but spoils it."""
        if self.interval > SLOWEST * self.period:
            return "the IMU is slower than the control loop: raise its rate, or lengthen `period`"
        return ""
