"""Several of a report's plots as one Plotly figure, on one time axis."""

from collections.abc import Sequence
from typing import Any

from plotly.subplots import make_subplots

from attitude_control.errors import InputError, suggestion
from attitude_control.kernel import Array
from attitude_lab.report.panels import channel_figure
from attitude_lab.report.shading import bands
from attitude_lab.report.sketch import Sketch
from attitude_lab.report.style import blank_figure
from attitude_lab.scenario.model import Scenario

USUAL = ("error", "mode", "rate", "torque", "wheel_speed", "gimbal_angle")
ROW_HEIGHT, GAP = 200, 50  # pixels


def stacked_figure(scenario: Scenario, rows: Array, names: Sequence[str]) -> Any:
    """The named channels, or the usual ones. A column's name stands for its channel."""
    known = scenario.layout.channels
    by_name = {column: each for each in known.values() for column in each.columns} | known
    for name in sorted(set(names) - set(by_name)):
        raise InputError(f"plot: this run has no channel '{name}': {suggestion(name, by_name)}")
    channels = list(dict.fromkeys(by_name[name] for name in names or USUAL if name in by_name))
    sketch = Sketch(rows.shape[1])
    sketch.add(rows)
    height = len(channels) * (ROW_HEIGHT + GAP) + GAP
    figure = make_subplots(len(channels), shared_xaxes=True, vertical_spacing=GAP / height)
    style = blank_figure("").layout
    figure.update_layout(template="none", font=style.font, hovermode="x unified", height=height)
    figure.update_layout(margin=style.margin, showlegend=True)
    figure.update_xaxes(style.xaxis).update_xaxes(title=None)
    figure.update_xaxes(title=style.xaxis.title, row=len(channels))
    for row, channel in enumerate(channels, 1):
        _place(figure, row, channel.label, channel_figure(scenario, sketch, channel))
    figure.update_layout(shapes=[*figure.layout.shapes, *bands(scenario, sketch)])
    return figure


def _place(figure: Any, row: int, title: str, panel: Any) -> None:
    """Copy a plot into a row, with its limits, and with its title and legend above it."""
    legend = "legend" if row == 1 else f"legend{row}"
    for trace in panel.data:
        shown = panel.layout.showlegend and trace.showlegend is not False
        figure.add_trace(trace.update(legend=legend, showlegend=shown), row=row, col=1)
    figure.update_yaxes(panel.layout.yaxis, row=row)
    for shape in panel.layout.shapes:
        figure.add_shape(shape, row=row, col=1)
    top = figure.get_subplot(row, 1).yaxis.domain[1]
    above = {"y": top, "yanchor": "bottom"}
    figure.layout[legend] = {"orientation": "h", "x": 1, "xanchor": "right", **above}
    on_paper = {"xref": "paper", "yref": "paper", "x": 0, "xanchor": "left", "showarrow": False}
    figure.add_annotation(text=f"<b>{title}</b>", **on_paper, **above)
