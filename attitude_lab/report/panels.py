"""The plots of a report: one for each channel, with its limits and its unit."""

import math
from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np

from attitude_control.signals import Channel
from attitude_lab.report.shading import bands
from attitude_lab.report.sketch import Sketch
from attitude_lab.report.style import COLOURS, blank_figure
from attitude_lab.results.saturation import limits
from attitude_lab.scenario.model import Scenario

NOT_PLOTTED = ("t", "attitude", "reference", "estimate", "eclipse")
MOST_LEGEND = 12
MOST_POINTS = 250_000  # in a page: 3 MB, beside the 5 MB of the plotting library
MOST_IN_A_PLOT = 48_000
LIMIT = {"color": "#B00020", "width": 1, "dash": "dash"}


def panels(scenario: Scenario, sketch: Sketch) -> Iterator[tuple[str, Any]]:
    """The title and the figure of each plot, the error first."""
    channels = scenario.layout.channels
    plotted = [channel for name, channel in channels.items() if name not in NOT_PLOTTED]
    drawn_with, shading = {channel.beside for channel in plotted}, bands(scenario, sketch)
    for channel in sorted(plotted, key=lambda each: (each.name != "error", each.name != "mode")):
        if channel.name in drawn_with or (channel.alarm and not _peak(scenario, sketch, channel)):
            continue
        figure = channel_figure(scenario, sketch, channel)
        figure.update_layout(shapes=[*figure.layout.shapes, *shading])
        yield channel.label, figure


def channel_figure(scenario: Scenario, sketch: Sketch, channel: Channel) -> Any:
    """The plot of one channel, with its limits or its threshold."""
    figure = _figure(scenario, sketch, channel)
    if channel.beside:
        _draw(figure, scenario, sketch, scenario.layout.channels[channel.beside], dash="dot")
    if channel.name == "error":
        _mark_settling(figure, scenario)
    elif channel.name == "mode":
        _name_modes(figure, list(scenario.flight.modes))
    else:
        _mark_limits(figure, channel, limits(scenario).get(channel.name, []))
    return figure


def _peak(scenario: Scenario, sketch: Sketch, channel: Channel) -> float:
    indices = (scenario.layout.columns.index(name) for name in channel.columns)
    return max(float(np.abs(sketch.column(i)[1]).max(initial=0.0)) for i in indices)


def _figure(scenario: Scenario, sketch: Sketch, channel: Channel) -> Any:
    lines = len(channel.columns) + bool(channel.beside)
    figure = blank_figure(channel.quantity.shown[0], legend=1 < lines <= MOST_LEGEND)
    _draw(figure, scenario, sketch, channel, dash="solid")
    return figure


def _draw(figure: Any, scenario: Scenario, sketch: Sketch, channel: Channel, dash: str) -> None:
    # A channel of very many columns, such as an adaptive law's, is drawn more coarsely.
    crowded = len(channel.columns) > MOST_LEGEND
    most = min(MOST_POINTS // len(scenario.layout.columns), MOST_IN_A_PLOT // len(channel.columns))
    for name in channel.columns:
        times, values = sketch.column(scenario.layout.columns.index(name), max(most, 2))
        figure.add_scatter(
            x=times.astype(np.float32),
            y=np.clip(values / channel.quantity.shown[1], -1e38, 1e38).astype(np.float32),
            name=name.removeprefix(channel.name + "_") if channel.parts else name,
            mode="lines",
            line={"color": COLOURS[len(figure.data) % len(COLOURS)], "width": 1.5, "dash": dash},
            **({"hoverinfo": "skip"} if crowded else {"hovertemplate": "%{y:.5g}"}),
        )


def _name_modes(figure: Any, names: list[str]) -> None:
    """This plot is the key to the tints."""
    labels = [escape(name, quote=False) for name in names]  # Plotly obeys some tags
    figure.update_traces(line_shape="hv")
    ticks = {"tickvals": list(range(len(labels))), "ticktext": labels}
    figure.update_yaxes(title=None, zeroline=False, range=[-0.3, len(labels) - 0.7], **ticks)


def _mark_limits(figure: Any, channel: Channel, bounds: list[float]) -> None:
    """Flywheels never reverse, and would lose half their plot to a negative limit."""
    positive = all((trace.y > 0).all() for trace in figure.data)
    for limit in sorted(set(bounds) - {0.0, math.inf}):
        level = limit / channel.quantity.shown[1]
        label = {
            "text": f"limit ±{channel.quantity.show(limit)}",
            "font": {"color": LIMIT["color"]},
        }
        figure.add_hline(level, line=LIMIT, annotation=label, annotation_position="bottom right")
        if not positive:
            figure.add_hline(-level, line=LIMIT)
        # Lines do not widen the axis, so two invisible points do.
        figure.add_scatter(
            x=[0, 0],
            y=[0 if positive else -level, level],
            mode="lines",
            opacity=0,
            showlegend=False,
            hoverinfo="skip",
        )


def _mark_settling(figure: Any, scenario: Scenario) -> None:
    gauge, kind = scenario.gauges()[0], scenario.layout.channels["error"].quantity
    figure.add_hline(
        gauge.level / kind.shown[1], line={"color": "#6A737D", "width": 1, "dash": "dot"}
    )
    scales = [
        {
            "label": scale,
            "method": "relayout",
            "args": [{"yaxis.type": scale, "yaxis.autorange": True}],
        }
        for scale in ("linear", "log")
    ]
    menu = {
        "type": "buttons",
        "direction": "right",
        "x": 0,
        "xanchor": "left",
        "y": 1,
        "yanchor": "bottom",
    }
    figure.update_layout(updatemenus=[{**menu, "buttons": scales}], margin={"t": 40})
