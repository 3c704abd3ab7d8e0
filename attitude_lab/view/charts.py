"""The plots of the live page, over the last minutes."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import viser

from attitude_control.settings import units
from attitude_lab.scenario.model import Scenario
from attitude_lab.view.palette import COLOURS
from attitude_lab.view.state import StateSnapshot

POINTS = 1500  # 100 s of wall time, at the page's rate
HEIGHT = 140  # px


class Chart(NamedTuple):
    """One plot: its lines' names, and their values in SI."""

    title: str
    quantity: units.Quantity
    lines: Sequence[str]
    values: Callable[[StateSnapshot], Sequence[float] | np.ndarray]


def charts(scenario: Scenario) -> list[Chart]:
    """The plots that suit a scenario."""
    wheels, gimbals, _ = ([str(i + 1) for i in range(len(a))] for a in scenario.actuators.joints())
    stores = "power" in scenario.layout.channels
    found = [
        Chart("Attitude error", units.ANGLE, ["error"], lambda now: [now.error]),
        Chart("Body rate", units.RATE, "xyz", lambda now: now.rate),
        Chart("Wheel speed", units.SPEED, wheels, lambda now: now.pose.joints.wheel_speed),
        Chart("Gimbal angle", units.ANGLE, gimbals, lambda now: now.pose.joints.gimbal_angle),
        Chart(
            "Power", units.POWER, ["wheels", "demand"] * stores, lambda g: [g.power, g.power_demand]
        ),
        Chart("Torque on the body", units.TORQUE, "xyz", lambda now: now.pose.torque),
    ]
    return [chart for chart in found if chart.lines]


class Plots:
    """A panel of plots that share their times."""

    def __init__(self, gui: viser.GuiApi, scenario: Scenario) -> None:
        self._charts, panel = charts(scenario), gui.add_panel()
        self.remove = panel.remove
        self._rows: deque[list[float]] = deque(maxlen=POINTS)
        with panel.add_tab("Plots"):
            self._plots = [self._plot(gui, chart) for chart in self._charts]
        panel.dock_left()
        panel.set_width(400)

    @staticmethod
    def _plot(gui: viser.GuiApi, chart: Chart) -> Any:
        lines: list[Any] = [
            {"label": name, "stroke": COLOURS[i % len(COLOURS)], "width": 1.5}
            for i, name in enumerate(chart.lines)
        ]
        return gui.add_uplot(
            tuple(np.zeros((len(lines) + 1, 1))),
            ({"label": "t (s)"}, *lines),
            title=f"{chart.title} ({chart.quantity.shown[0]})",
            scales={"x": {"time": False}},
            axes=({"size": 26, "ticks": {"size": 3}}, {"size": 56, "ticks": {"size": 3}}),
            legend={"show": len(lines) > 1, "live": False},
            padding=(8, 8, 0, 0),
            height=HEIGHT,
        )

    def add(self, now: StateSnapshot) -> None:
        """Keep a moment, unless it is the last again. Time goes backward when a run restarts."""
        if self._rows and now.time <= self._rows[-1][0]:
            if now.time == self._rows[-1][0]:
                return
            self._rows.clear()
        shown = (v / chart.quantity.shown[1] for chart in self._charts for v in chart.values(now))
        self._rows.append([now.time, *shown])

    def draw(self) -> None:
        """Send what is kept to the page."""
        times, *columns = np.array(self._rows).T
        for chart, plot in zip(self._charts, self._plots, strict=True):
            plot.data, columns = (times, *columns[: len(chart.lines)]), columns[len(chart.lines) :]
