"""Fires single jets for a torque, and keeps the books of their propellant."""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, State, kernel
from attitude_control.math.vector import load, norm, store
from attitude_control.models.actuators.jets import Jets
from attitude_control.models.actuators.thrusters import Thrusters
from attitude_control.settings import units
from attitude_control.signals import Channel, Command, Observation, numbered

SCHEMES = ("continuous", "pulse_width", "schmitt")
CONTINUOUS, PULSE_WIDTH, SCHMITT = range(len(SCHEMES))
OWED, BOUND, OPEN = range(3)  # the columns of `ThrusterFiring.memory`, which has a row for each jet
USED, EMPTY = (
    -2,
    -1,
)  # in `ThrusterFiring.signals`, after the share of the period that each jet fires


@kernel
class ThrusterFiring(NamedTuple):
    """Replaces the thrusters' command by the mean torque that the jets give over the period."""

    jets: Jets
    scheme: int  # CONTINUOUS, PULSE_WIDTH or SCHMITT
    period: float
    min_on_time: float  # s, the shortest pulse
    on_level: float  # the duty at which a Schmitt trigger opens a valve
    off_level: float  # the duty at which it closes the valve
    flows: Constant  # kg/s, of each jet while it is open
    propellant: float  # kg, at the start
    memory: State
    signals: State

    def adjust(self, now: Observation, command: Command) -> None:
        """A torque that is beyond the jets is shortened, and keeps its direction."""
        wanted, firing = load(command.thruster_torque, 0), self.signals
        if not math.isfinite(norm(wanted)):
            return
        self.jets.share_out(wanted, firing)
        busiest, burnt = 1.0, 0.0
        for i in range(len(self.flows)):
            busiest = max(busiest, firing[i])
        for i in range(len(self.flows)):
            firing[i] = self.on_time(self.memory[i], firing[i] / busiest) / self.period
            burnt += self.flows[i] * firing[i] * self.period
        left = self.propellant - self.signals[USED]
        if burnt > left:
            for i in range(len(self.flows)):
                firing[i] *= left / burnt
            self.signals[EMPTY] = 1.0
        self.signals[USED] = min(self.signals[USED] + burnt, self.propellant)
        store(command.thruster_torque, 0, self.jets.torque(firing))

    def on_time(self, valve: Array, duty: float) -> float:
        """How long a valve is open in this period. What is too short for a pulse is saved up."""
        if self.scheme == CONTINUOUS:
            return duty * self.period
        if self.scheme == PULSE_WIDTH:
            valve[OWED] += duty * self.period
            wanted = valve[OWED] if valve[OPEN] or valve[OWED] >= self.min_on_time else 0.0
        else:
            fires = duty > self.off_level if valve[OPEN] else duty >= self.on_level
            wanted = self.period if fires else 0.0
        if wanted > 0.0 and not valve[OPEN]:
            valve[BOUND] = self.min_on_time
        time = min(max(wanted, valve[BOUND]), self.period)
        valve[OWED], valve[BOUND] = max(valve[OWED] - time, 0.0), max(valve[BOUND] - time, 0.0)
        valve[OPEN] = 1.0 if time == self.period else 0.0
        return float(time)


def thruster_firing(thrusters: Thrusters, period: float) -> ThrusterFiring:
    """The kernel, for thrusters that have `positions`."""
    flows = thrusters.flows()
    return ThrusterFiring(
        thrusters.jets(),
        SCHEMES.index(thrusters.mode),
        period,
        thrusters.min_on_time or 0.0,
        *thrusters.levels(),
        flows,
        thrusters.propellant or math.inf,
        np.zeros((len(flows), 3)),
        np.zeros(len(flows) + 2),
    )


def firing_channels(thrusters: Thrusters) -> tuple[Channel, ...]:
    """What `ThrusterFiring.signals` hold; nothing for thrusters without `positions`."""
    if not thrusters.positions:
        return ()
    return (
        numbered("firing", units.NUMBER, "Share of the period fired", len(thrusters.positions)),
        Channel("propellant_used", units.MASS, "Propellant used"),
        Channel("tank_empty", units.NUMBER, "Tank empty", alarm="the propellant ran out"),
    )
