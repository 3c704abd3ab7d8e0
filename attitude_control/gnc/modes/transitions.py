"""When one mode gives way to another."""

import math
from typing import Annotated, NamedTuple

from pydantic import model_validator

from attitude_control.kernel import Constant, State, kernel
from attitude_control.math.quaternion import angle, conjugate
from attitude_control.math.vector import norm
from attitude_control.models.actuators.cluster import Cluster
from attitude_control.models.orbit import Ephemeris
from attitude_control.settings import units
from attitude_control.settings.fields import NOT_NEGATIVE, Settings, setting
from attitude_control.signals import Observation, Reference

Time = Annotated[float | None, units.TIME, NOT_NEGATIVE]
Rate = Annotated[float | None, units.RATE, NOT_NEGATIVE]
Angle = Annotated[float | None, units.ANGLE, NOT_NEGATIVE]
Momentum = Annotated[float | None, units.MOMENTUM, NOT_NEGATIVE]

SOURCE, TARGET, HOLD, BOUNDS = range(4)  # the columns of `Transitions.rows`
SLACK = 1e-10  # s: below the resolution of a stamp
MODE_BEGAN = -1  # the last place in `memory`
MODE_NUMBER = 0  # the one place in `signals`


class Condition(Settings):
    """All that is given must hold at once, as flight software measures it."""

    at: Time = setting(None, "The run has lasted this long.")
    after: Time = setting(None, "The mode has lasted this long.")
    rate_above: Rate = setting(None, "The size of the body rate.")
    rate_below: Rate = setting(None, "The size of the body rate.")
    error_above: Angle = setting(None, "The angle from the reference, also during a hand-over.")
    error_below: Angle = setting(None, "The angle from the attitude that guidance gives.")
    momentum_above: Momentum = setting(None, "The size of the momentum in the wheels.")
    momentum_below: Momentum = setting(None, "The size of the momentum in the wheels.")
    sun_seen: bool | None = setting(None, "Whether the Sun sensor sees the Sun.")
    eclipse: bool | None = setting(None, "Whether the orbit is in the Earth's shadow.")
    hold: Annotated[float, units.TIME, NOT_NEGATIVE] = setting(
        0.0, "How long all this must hold without a break."
    )

    @model_validator(mode="after")
    def _can_hold(self) -> "Condition":
        if all(value is None for key, value in self if key != "hold"):
            raise ValueError("say when, such as {after: 60 s} or {rate_below: 0.5 deg/s}")
        errors = self.error_above or 0.0, math.inf if self.error_below is None else self.error_below
        if any(low > high for low, high in (errors, *self.bounds())):
            raise ValueError("nothing is both above and below these levels: make two transitions")
        return self

    def bounds(self) -> list[tuple[float, float]]:
        """The least and the greatest of each value of `Transitions.measure`."""
        pairs = [
            (self.at, None),
            (self.after, None),
            (self.rate_above, self.rate_below),
            (self.error_above, None),
            (None, self.error_below),
            (self.momentum_above, self.momentum_below),
            (self.sun_seen, self.sun_seen),
            (self.eclipse, self.eclipse),
        ]
        return [(float(low or 0.0), math.inf if high is None else high) for low, high in pairs]


@kernel
class Transitions(NamedTuple):
    """Takes at most one transition a sample: the first in the table that is due."""

    rows: Constant  # source, target, time to hold, and the bounds in SI on each measure
    cluster: Cluster
    orbit: Ephemeris
    memory: State  # since when each row has held, and last when the mode began; NaN for not yet
    signals: State  # the mode

    def mode(self) -> int:
        """The present mode."""
        return int(self.signals[MODE_NUMBER])

    def step(self, now: Observation, reference: Reference, goal: Reference) -> int:
        """The mode for this sample. During a hand-over, the reference is on its way to the goal."""
        since = self.memory
        if math.isnan(since[MODE_BEGAN]):
            since[MODE_BEGAN] = now.time
        values = self.measure(now, reference, goal)
        for i in range(len(self.rows)):
            row = self.rows[i]
            holds = row[SOURCE] == self.signals[MODE_NUMBER]
            for j in range(len(values)):
                holds = holds and row[BOUNDS + 2 * j] <= values[j] <= row[BOUNDS + 2 * j + 1]
            if not holds:
                since[i] = math.nan
            elif math.isnan(since[i]):
                since[i] = now.time
            if now.time + SLACK - since[i] >= row[HOLD]:
                for j in range(len(self.rows)):
                    since[j] = math.nan
                self.signals[MODE_NUMBER], since[MODE_BEGAN] = row[TARGET], now.time
                break
        return self.mode()

    def measure(self, now: Observation, reference: Reference, goal: Reference) -> tuple[float, ...]:
        """What conditions are about."""
        return (
            now.time + SLACK,
            now.time + SLACK - self.memory[MODE_BEGAN],
            norm(now.rate),
            angle(conjugate(reference.attitude) @ now.attitude),
            angle(conjugate(goal.attitude) @ now.attitude),
            norm(self.cluster.momentum(now.joints)),
            1.0 if norm(now.sun) > 0.0 else 0.0,
            1.0 if self.orbit.eclipsed(now.time) else 0.0,
        )
