"""How a running spacecraft is doing, as lines for a diagnostics monitor."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from attitude_control.settings.units import ANGLE, POWER
from attitude_lab.results.saturation import limits
from attitude_lab.scenario.model import Scenario
from attitude_lab.view.state import StateSnapshot

NEARLY_FULL = 0.9  # of a wheel's speed limit
SHORT = 0.01  # of the power demand


class Check(NamedTuple):
    """One line."""

    name: str
    is_well: bool
    text: str


class Diagnostics:
    """Checks the pointing, and where they exist the wheels and the power."""

    def __init__(self, scenario: Scenario) -> None:
        self._settled = scenario.gauges()[0].level
        self._speeds = np.array(limits(scenario).get("wheel_speed", []))

    def checks(self, now: StateSnapshot) -> Iterator[Check]:
        """Of one moment."""
        yield Check("pointing", now.error <= self._settled, f"error {ANGLE.show(now.error)}")
        if np.isfinite(self._speeds).any():
            shares = np.abs(now.pose.joints.wheel_speed) / self._speeds
            text = f"wheel {shares.argmax() + 1} is at {100 * shares.max():.0f} % of its limit"
            yield Check("wheels", bool(shares.max() < NEARLY_FULL), text)
        if demand := now.power_demand:
            text = f"{POWER.show(now.power)} of the {POWER.show(demand)} demanded"
            yield Check("power", abs(now.power - demand) <= SHORT * abs(demand), text)
