"""Checks a `substeps` that the user gave against the motion that the run really had."""

import numpy as np

from attitude_control.kernel import Array
from attitude_control.math.vector import vec
from attitude_control.signals import Joints
from attitude_lab.scenario.drift import drift_warnings, frequency_at
from attitude_lab.scenario.model import Scenario

SAMPLES = 32  # rows that are judged, evenly spread over the run


class DriftCheck:
    """Takes the telemetry block by block. It does nothing where the plant chooses its steps."""

    def __init__(self, scenario: Scenario) -> None:
        self.restart(scenario)

    def restart(self, scenario: Scenario) -> None:
        """Begin another run."""
        self._scenario, self._rows = scenario, 0
        self._samples: list[Array] = []
        self._last: Array | None = None

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        if self._scenario.substeps is None or not len(rows):
            return
        stride = max(self._scenario.steps // SAMPLES, 1)
        self._samples += list(rows[-self._rows % stride :: stride].copy())
        self._rows, self._last = self._rows + len(rows), rows[-1].copy()

    def warnings(self) -> list[str]:
        """The warning, if the steps were too few."""
        if self._last is None:
            return []
        frequencies = [self._frequency(row) for row in (*self._samples, self._last)]
        return drift_warnings(self._scenario, frequencies, self._rows * self._scenario.period)

    def _frequency(self, row: Array) -> float:
        layout = self._scenario.layout
        (time,), rate, speeds, angles = (
            row[layout.select(name)[0]] if name in layout.channels else np.zeros(0)
            for name in ("t", "rate", "wheel_speed", "gimbal_angle")
        )
        return frequency_at(self._scenario, time, vec(rate), Joints(speeds, angles, 0 * angles))
