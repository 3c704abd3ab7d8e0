"""The plots of the sizing and of the pointing."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from attitude_control.kernel import Array
from attitude_control.settings.units import ANGLE, MOMENTUM, TORQUE, Quantity
from attitude_lab.analysis.pointing import Pointing
from attitude_lab.analysis.report.envelope_plot import envelope_plot
from attitude_lab.analysis.report.loop_plots import FREQUENCY_AXIS, log_frequency
from attitude_lab.analysis.sizing.demand import Demand
from attitude_lab.report.sketch import Sketch
from attitude_lab.report.style import blank_figure
from attitude_lab.results.units import fitted
from attitude_lab.scenario.model import Scenario

POINTS, BANDS = 1500, 600  # in a history, and in a spectrum


def sizing_plots(scenario: Scenario, demand: Demand) -> Iterator[tuple[str, Any]]:
    """Each title and figure."""
    path = demand.path
    if np.any(demand.stored) and (envelope := envelope_plot(scenario, demand)):
        yield "Momentum envelope, in body axes", envelope
    if np.any(path.torques["total"]):
        sizes = {name: np.linalg.norm(torque, axis=1) for name, torque in path.torques.items()}
        figure = _history(path.time, sizes, TORQUE).update_yaxes(rangemode="tozero")
        figure.update_traces(line={"color": "#22272E", "dash": "dot"}, selector={"name": "total"})
        yield "Size of each disturbance along the reference", figure
    if np.any(demand.undumped):
        yield (
            "Momentum to store without dumping",
            _history(path.time, _axes(demand.undumped), MOMENTUM),
        )


def pointing_plots(pointing: Pointing) -> Iterator[tuple[str, Any]]:
    """Each title and figure; none if there is no error."""
    if not np.any(pointing.error):
        return
    yield "Error by axis", _history(pointing.time, _axes(pointing.error), ANGLE)
    unit, size = fitted(ANGLE, float(np.abs(pointing.error).max())).shown
    spectrum = log_frequency(blank_figure(f"{unit}/√Hz", FREQUENCY_AXIS))
    above = log_frequency(blank_figure(unit, FREQUENCY_AXIS))
    edges = np.unique(np.geomspace(1, len(pointing.frequencies), BANDS).astype(int)) - 1
    hertz, line = pointing.frequencies[edges], {"mode": "lines", "line": {"width": 1.5}}
    for name, density in _axes(pointing.density).items():
        mean = np.add.reduceat(density, edges) / np.diff(edges, append=len(density))
        spectrum.add_scatter(x=hertz, y=np.sqrt(mean) / size, name=name, **line)
        variance = np.cumsum(density[::-1])[::-1] * pointing.frequencies[0]
        above.add_scatter(x=hertz, y=np.sqrt(variance[edges]) / size, name=name, **line)
    yield "Spectrum of the error", spectrum.update_yaxes(type="log", dtick=1)
    yield "RMS of the error above each frequency", above.update_yaxes(rangemode="tozero")
    if pointing.budget and len(parts := pointing.budget.plain()) > 1:
        bars = blank_figure("", f"RMS ({unit})").update_yaxes(title=None, autorange="reversed")
        for axis in "xyz":
            widths = [part[axis] / size for part in parts.values()]
            bars.add_bar(y=list(parts), x=widths, name=axis, orientation="h")
        yield "Budget of the error", bars.update_layout(height=max(290, 90 + 28 * len(parts)))


def _axes(vectors: Array) -> dict[str, Array]:
    return dict(zip("xyz", vectors.T, strict=True))


def _history(time: Array, lines: Mapping[str, Array], quantity: Quantity) -> Any:
    sketch = Sketch(1 + len(lines))
    sketch.add(np.column_stack([time, *lines.values()]))
    unit, size = fitted(quantity, max(float(np.abs(each).max()) for each in lines.values())).shown
    figure = blank_figure(unit)
    for column, name in enumerate(lines, 1):
        times, values = sketch.column(column, POINTS)
        style = {"mode": "lines", "line": {"width": 1.5}, "hovertemplate": "%{y:.4g}"}
        figure.add_scatter(x=times, y=(values / size).astype(np.float32), name=name, **style)
    return figure
