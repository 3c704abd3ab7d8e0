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
from attitude_lab.results.layout import DISTURBANCES
from attitude_lab.results.saturation import limits
from attitude_lab.results.units import fitted
from attitude_lab.scenario.model import Scenario

NOT_PLOTTED = ("t", "attitude", "reference", "estimate", "eclipse", "position", "deflection_rate")
LEADING = ("error", "mode", "error_vector")
ZOOMED = ("error_vector", "estimate_error_vector")  # these get a second plot of the run's end
SMALL = 0.1  # of the peak, under which the end of the run gets that plot
FLAT = 0.02  # a curve that is under this share of its plot's height looks like a flat line
MOST_LEGEND = 12
MOST_POINTS = 250_000  # in a page: 3 MB, beside the 5 MB of the plotting library
MOST_IN_A_PLOT = 48_000
LIMIT = {"color": "#B00020", "width": 1, "dash": "dash"}


def panels(scenario: Scenario, sketch: Sketch) -> Iterator[tuple[str, Any]]:
    """The title and the figure of each plot, the error first."""
    channels = scenario.layout.channels
    plotted = [channel for name, channel in channels.items() if name not in NOT_PLOTTED]
    drawn_with, shading = {channel.beside for channel in plotted}, bands(scenario, sketch)
    sources = [each.name for each in DISTURBANCES.values() if each.name in channels]
    drawn_with.update(sources[1:] if len(sources) == 2 else ())  # the sum of one source
    for channel in sorted(plotted, key=lambda each: [each.name != name for name in LEADING]):
        peak = _peak(scenario, sketch, channel)
        if channel.name in drawn_with or (
            (channel.alarm or "deflection" in channel.name) and not peak
        ):
            continue
        figure = channel_figure(scenario, sketch, channel)
        figure.update_layout(shapes=[*figure.layout.shapes, *shading])
        yield channel.label, figure
        if channel.name in ZOOMED and (times := sketch.column(0)[0]).size:
            since = float(times[-1]) * 2 / 3
            if 0.0 < (late := _peak(scenario, sketch, channel, since)) < SMALL * peak:
                zoomed = _figure(scenario, sketch, _sized(channel, late), since)
                yield f"{channel.label}, in the last third of the run", zoomed


def channel_figure(scenario: Scenario, sketch: Sketch, channel: Channel) -> Any:
    """The plot of one channel, with its limits or its threshold."""
    peak = _peak(scenario, sketch, channel)
    channel = _sized(channel, peak)
    figure = _figure(scenario, sketch, channel)
    if channel.beside:
        beside = scenario.layout.channels[channel.beside]._replace(quantity=channel.quantity)
        _draw(figure, scenario, sketch, beside, dash="dot")
    if channel.name == "error":
        _mark_settling(figure, scenario, channel, peak)
    elif channel.name == "mode":
        _name_modes(figure, list(scenario.flight.modes))
    else:
        _mark_limits(figure, channel, limits(scenario).get(channel.name, []), peak)
    return figure


def _peak(scenario: Scenario, sketch: Sketch, channel: Channel, since: float = 0.0) -> float:
    columns = (sketch.column(scenario.layout.columns.index(name)) for name in channel.columns)
    return max(float(np.abs(values[times >= since]).max(initial=0.0)) for times, values in columns)


def _sized(channel: Channel, peak: float) -> Channel:
    """The channel in the unit that suits its peak."""
    return channel._replace(quantity=fitted(channel.quantity, peak))


def _figure(scenario: Scenario, sketch: Sketch, channel: Channel, since: float = -math.inf) -> Any:
    lines = len(channel.columns) + bool(channel.beside)
    figure = blank_figure(channel.quantity.shown[0], legend=1 < lines <= MOST_LEGEND)
    _draw(figure, scenario, sketch, channel, dash="solid", since=since)
    return figure


def _draw(
    figure: Any,
    scenario: Scenario,
    sketch: Sketch,
    channel: Channel,
    dash: str,
    since: float = -math.inf,
) -> None:
    # A channel of very many columns, such as an adaptive law's, is drawn more coarsely.
    crowded = len(channel.columns) > MOST_LEGEND
    most = min(MOST_POINTS // len(scenario.layout.columns), MOST_IN_A_PLOT // len(channel.columns))
    for name in channel.columns:
        times, values = sketch.column(scenario.layout.columns.index(name), max(most, 2))
        times, values = times[times >= since], values[times >= since]
        figure.add_scatter(
            x=times.astype(np.float32),
            y=np.clip(values / channel.quantity.shown[1], -1e38, 1e38).astype(np.float32),
            name=name.removeprefix(channel.name.removesuffix("_vector") + "_")
            if channel.parts
            else name,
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


def _mark_limits(figure: Any, channel: Channel, bounds: list[float], peak: float) -> None:
    """Flywheels never reverse, and would lose half their plot to a negative limit."""
    positive = all((trace.y > 0).all() for trace in figure.data)
    for limit in sorted(set(bounds) - {0.0, math.inf}):
        if 0.0 < peak < FLAT * limit:
            continue  # the findings say how far off it is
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


def _mark_settling(figure: Any, scenario: Scenario, channel: Channel, peak: float) -> None:
    if (level := scenario.gauges()[0].level) < 3.0 * peak:
        line = {"color": "#6A737D", "width": 1, "dash": "dot"}
        figure.add_hline(level / channel.quantity.shown[1], line=line)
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
