"""The actuators' limits as bounds on telemetry columns, and the time spent at them."""

import numpy as np

from attitude_control.kernel import Array
from attitude_lab.scenario.model import Scenario

AT_LIMIT = 0.999


def limits(scenario: Scenario) -> dict[str, list[float]]:
    """For each channel that has limits, the limit of each column; it may be infinite."""
    actuators = scenario.actuators
    cluster = actuators.cluster()
    wheels = [cluster.wheel(i) for i in range(len(cluster.wheels))]
    gimbals = [cluster.gimbal(i) for i in range(len(cluster.gimbals))]
    thrusters = actuators.thrusters if scenario.actuator_type == "thrusters" else None
    found = {
        "torque": list(thrusters.limit()) if thrusters else [],
        "dipole": list(actuators.torquers.limit()) if actuators.torquers else [],
        "wheel_speed": [wheel.max_speed for wheel in wheels],
        "wheel_torque": [wheel.max_torque for wheel in wheels],
        "gimbal_angle": [gimbal.max_angle for gimbal in gimbals],
        "gimbal_rate": [gimbal.max_rate for gimbal in gimbals],
    }
    return {name: bounds for name, bounds in found.items() if bounds}


class Saturation:
    """Counts the seconds that each column, and any column, spends at its limit."""

    def __init__(self, scenario: Scenario) -> None:
        layout, self._period = scenario.layout, scenario.period
        bounds = {
            column: bound
            for name, each in limits(scenario).items()
            for column, bound in zip(layout.channels[name].columns, each, strict=True)
            if bound > 0  # a wheel that is lost is not saturated
        }
        self._columns = [layout.columns.index(column) for column in bounds]
        self._bounds = np.array(list(bounds.values()))
        self.seconds = dict.fromkeys(bounds, 0.0)
        self.first: dict[str, float] = {}  # when each column first reached its limit
        self.peak_share = dict.fromkeys(bounds, 0.0)  # of its limit
        self.any_seconds = 0.0

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        if not len(rows):
            return
        shares = np.abs(rows[:, self._columns]) / self._bounds
        saturated = shares >= AT_LIMIT
        self.any_seconds += int(saturated.any(axis=1).sum()) * self._period
        for column, share, flags in zip(self.seconds, shares.T, saturated.T, strict=True):
            self.peak_share[column] = max(self.peak_share[column], float(share.max()))
            if count := int(flags.sum()):
                self.seconds[column] += count * self._period
                self.first.setdefault(column, float(rows[flags.argmax(), 0]))
