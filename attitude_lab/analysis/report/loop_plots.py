"""Bode and Nichols plots of each axis's loop, and the closed loop's poles."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from attitude_control.kernel import Array
from attitude_control.settings.units import DEG
from attitude_lab.analysis.margins import AXES, AxisMargins, LoopMargins
from attitude_lab.analysis.report.loop_findings import USUAL_GAIN, USUAL_PHASE
from attitude_lab.report.style import COLOURS, blank_figure

FREQUENCY_AXIS = "frequency (Hz)"
GAIN, PHASE = 20 * math.log10(USUAL_GAIN), USUAL_PHASE / DEG
MARKED = {"fillcolor": "#B00020", "opacity": 0.13, "line": {"width": 0}, "layer": "below"}
CAPTION = {"showarrow": False, "font": {"color": "#B00020"}}


def log_frequency(figure: Any) -> Any:
    """The figure with a logarithmic axis of frequency."""
    return figure.update_xaxes(
        type="log", dtick=1, minor={"showgrid": True, "gridcolor": "#F3F4F6"}
    )


def loop_plots(margins: LoopMargins) -> Iterator[tuple[str, Any]]:
    """Each title and figure."""
    gain, phase = (log_frequency(blank_figure(unit, FREQUENCY_AXIS)) for unit in ("dB", "deg"))
    nichols = blank_figure("gain (dB)", "phase (deg)")
    for name, axis in margins.axes.items():
        hertz, decibels, degrees = _curves(axis)
        style = {
            "name": name,
            "mode": "lines",
            "line": {"color": COLOURS[AXES.index(name)], "width": 1.5},
        }
        gain.add_scatter(x=hertz, y=decibels, connectgaps=True, **style)
        phase.add_scatter(x=hertz, y=degrees, **style)
        hover = "%{customdata:.3g} Hz: %{y:.1f} dB, %{x:.0f}°"
        nichols.add_scatter(x=degrees, y=decibels, customdata=hertz, hovertemplate=hover, **style)
    for figure, middle, half, unit in ((gain, 0, GAIN, " dB"), (phase, -180, PHASE, "°")):
        figure.add_shape(
            type="rect", xref="paper", x0=0, x1=1, y0=middle - half, y1=middle + half, **MARKED
        )
        text = f"±{half:.0f}{unit}"
        figure.add_annotation(
            xref="paper", x=0, xanchor="left", y=middle - half, yanchor="top", text=text, **CAPTION
        )
    nichols.add_shape(type="rect", x0=-180 - PHASE, x1=-180 + PHASE, y0=-GAIN, y1=GAIN, **MARKED)
    nichols.add_annotation(x=-180, y=0, text="+", **CAPTION)
    nichols.add_annotation(x=-180 - PHASE, y=0, xanchor="right", text="6 dB and 30°", **CAPTION)
    yield "Bode plot of the loop: gain", gain.update_yaxes(range=[-60, 60])
    yield (
        "Nichols plot",
        nichols.update_xaxes(range=[-360, 0], dtick=45).update_yaxes(range=[-40, 40]),
    )
    yield "Bode plot of the loop: phase", phase.update_yaxes(range=[-360, 0], dtick=90)
    yield "Poles of the closed loop", _poles(margins)


def _curves(axis: AxisMargins) -> tuple[Array, Array, Array]:
    """The phase lies between -360° and 0, with a gap wherever it wraps round."""
    degrees = np.angle(-axis.response, deg=True) - 180.0
    curves = axis.frequencies / math.tau, 20 * np.log10(np.abs(axis.response) + 1e-300), degrees
    wraps = np.flatnonzero(np.abs(np.diff(degrees)) > 180.0) + 1
    hertz, decibels, degrees = (np.insert(each, wraps, np.nan) for each in curves)
    return hertz, decibels, degrees


def _poles(margins: LoopMargins) -> Any:
    figure = log_frequency(blank_figure("size of the damping ratio", FREQUENCY_AXIS))
    poles = margins.poles[margins.poles.imag >= 0]
    for name, chosen, colour in (
        ("stable", poles.real < 0, COLOURS[0]),
        ("unstable", poles.real > 0, "#B00020"),
    ):
        size, marker = (
            np.abs(poles[chosen]),
            {"symbol": "x-thin", "size": 9, "line": {"width": 2, "color": colour}},
        )
        figure.add_scatter(
            x=size / math.tau,
            y=np.abs(poles[chosen].real) / size,
            name=name,
            mode="markers",
            marker=marker,
            hovertemplate="%{x:.3g} Hz, damping %{y:.3g}",
        )
    least = float(np.min(np.abs(poles.real / poles), initial=0.1))
    return figure.update_yaxes(type="log", dtick=1, range=[math.log10(least) - 0.15, 0.15])
