"""`simulate`, and its result as a notebook wants it: a table, a figure or a report."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_lab.results.files import write_page
from attitude_lab.results.summary import Summarizer, Summary
from attitude_lab.scenario.catalog import Source
from attitude_lab.scenario.model import Scenario, load
from attitude_lab.scenario.recorded import from_text, validate_recorded
from attitude_lab.simulation.opening import open_simulation
from attitude_lab.simulation.run import BLOCK, Simulation
from attitude_lab.terminal import summary_html, summary_text

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


@dataclass(frozen=True, repr=False)
class Result:
    """What `simulate` gives: the summary, and each column of the telemetry by name, in SI."""

    summary: Summary
    telemetry: dict[str, Array]
    # What flew. After pickling it is the scenario's text, since a built one cannot be pickled.
    _scenario: Scenario | str | None = field(default=None, compare=False)

    def to_pandas(self) -> "pd.DataFrame":
        """The telemetry as a table, with one row for each period and the time in column `t`."""
        import pandas as pd

        return pd.DataFrame(self.telemetry)

    def plot(self, *channels: str) -> "Figure":
        """A Plotly figure of these channels, one above another.

        Without any, it shows the error, rate, torque, and any wheel speeds and gimbal angles.
        """
        from attitude_lab.report.figure import stacked_figure

        return stacked_figure(self._flown(), self._rows(), channels)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the report to an HTML file, or as `report.html` in a folder. Gives its path."""
        from attitude_lab.report.page import Report

        report, rows = Report(self._flown()), self._rows()
        for start in range(0, len(rows), BLOCK):
            report.add(rows[start : start + BLOCK])
        return write_page(Path(path), report.html(self.summary))

    def __repr__(self) -> str:
        if self._scenario is None:
            return f"Result({self.summary!r}, columns {list(self.telemetry)})"
        return summary_text(self._flown(), self.summary)

    def _repr_html_(self) -> str | None:
        return None if self._scenario is None else summary_html(self._flown(), self.summary)

    def __reduce__(self) -> tuple[Any, ...]:
        flown = self._scenario.text() if isinstance(self._scenario, Scenario) else self._scenario
        return Result, (self.summary, self.telemetry, flown)

    def _flown(self) -> Scenario:
        if self._scenario is None:
            raise InputError("this Result has no scenario to draw from: use one from `simulate`")
        if isinstance(self._scenario, str):
            return validate_recorded(from_text(self._scenario, "Result"))
        return self._scenario

    def _rows(self) -> Array:
        return np.column_stack([self.telemetry[name] for name in self._flown().layout.columns])


def simulate(
    scenario: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    flight_code: str | os.PathLike[str] | None = None,
    flight_computer: str | None = None,
) -> Result:
    """Fly a shipped name, a file or a mapping. `overrides` maps dotted keys to values.

    A value may be a NumPy array, a SciPy `Rotation`, a `Path`, a `datetime` or a `timedelta`, and
    the `controller` may be a law of your own, as an object. `flight_code` is a folder from
    `codegen`, and `flight_computer` a board's port: either flies in place of the scenario's laws.

    Raises `InputError` for a scenario that is refused. A run that diverges is a result.
    """
    with open_simulation(load(scenario, overrides), flight_code, flight_computer) as simulation:
        return _flown_whole(simulation)


def simulate_loaded(scenario: Scenario) -> Result:
    """Fly a validated scenario and keep all its telemetry."""
    return _flown_whole(Simulation(scenario))


def _flown_whole(simulation: Simulation) -> Result:
    scenario, summarizer = simulation.scenario, Summarizer(simulation.scenario)
    table = np.empty((scenario.steps + 1, len(scenario.layout.columns)))
    for rows in simulation.blocks(table):
        summarizer.add(rows)
    telemetry = dict(zip(scenario.layout.columns, table[: summarizer.rows].T, strict=True))
    return Result(summarizer.summary(simulation.ending), telemetry, scenario)
