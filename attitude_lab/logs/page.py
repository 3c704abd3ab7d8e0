"""The summary and the report of a log that is not one of the stack's own runs."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from attitude_control.kernel import Array
from attitude_control.settings.units import ANGLE, RATE, TIME, Quantity
from attitude_lab.logs.conventions import check_agreement
from attitude_lab.logs.export import blocks_of
from attitude_lab.logs.log import Log, Series
from attitude_lab.logs.rotations import turns
from attitude_lab.report.html import Page
from attitude_lab.report.sketch import Sketch
from attitude_lab.report.style import blank_figure
from attitude_lab.view.palette import COLOURS

MOST_GAPS = 200  # that are drawn as breaks in a line


def draw(
    figure: Any, series: Series, names: Sequence[str], size: float = 1.0, **style: Any
) -> None:
    """Add a line for each column, thinned so that every peak survives, and broken at gaps."""
    sketch = Sketch(1 + len(names))
    for part in (series[rows] for rows in blocks_of(len(series))):
        sketch.add(np.column_stack([part.times, part.values]))
    gaps = np.flatnonzero(np.diff(series.times) > 10 * series.interval)[:MOST_GAPS]
    breaks = (series.times[gaps] + series.times[gaps + 1]) / 2
    for i, name in enumerate(names):
        times, values = (
            sketch.column(i + 1) if len(series) > 4000 else (series.times, series.values[:, i])
        )
        places, colour = np.searchsorted(times, breaks), COLOURS[i % len(COLOURS)]
        look = {"mode": "lines" if len(series) > 60 else "lines+markers", "width": 1.5} | style
        figure.add_scatter(
            x=np.insert(times, places, breaks),
            y=np.insert(np.clip(values / size, -1e38, 1e38), places, np.nan).astype(np.float32),
            name=escape(name),
            line={"color": colour, "width": look.pop("width")},
            marker={"color": colour, "size": look.pop("dot", 4)},
            hovertemplate="%{y:.5g}",
            **look,
        )


def plot(series: Series, names: Sequence[str], quantity: Quantity, **style: Any) -> Any:
    """A figure of one series, in the unit that people read its quantity in."""
    figure = blank_figure(quantity.shown[0], legend=len(names) > 1)
    draw(figure, series, names, quantity.shown[1], **style)
    return figure


def summarize(log: Log) -> dict[str, Any]:
    """What the log holds, in SI, as `attitude report --json` prints it."""
    misfit, doubts = check_agreement(log)
    signals = {
        signal: {
            "samples": len(series),
            "start": float(series.times[0]),
            "end": float(series.times[-1]),
            "interval": series.interval,
            "source": series.source,
        }
        for signal, series in log.signals.items()
    }
    return {
        "name": log.name,
        "status": "ok",
        "duration": log.duration,
        "epoch": log.epoch.isoformat() if log.epoch else None,
        "time_scale": log.time_scale if log.epoch else None,
        "frame": log.frame or None,
        "signals": signals,
        "peak_rate": _longest(log["rate"].values) if "rate" in log else None,
        "gyro_misfit": misfit,
        "warnings": [*doubts, *log.warnings],
    }


def _longest(vectors: Array) -> float:
    return float(np.sqrt(np.einsum("ij,ij->i", vectors, vectors).max()))


def signal_table(log: Log) -> list[list[str]]:
    """A row of headings, and one for each signal."""
    rows = [["Signal", "Samples", "Every", "From"]]
    for signal, series in log.signals.items():
        rows.append([signal, f"{len(series):,}", TIME.show(series.interval), series.source])
    return rows


def describe(log: Log) -> str:
    """The log's length and date in a few words."""
    since = f" from {log.epoch:%Y-%m-%d %H:%M:%S} {log.time_scale}" if log.epoch else ""
    return f"{TIME.show(log.duration)}{since}"


def render(log: Log, summary: dict[str, Any]) -> str:
    """The report as HTML."""
    plots, figures, findings = [], [("Duration", TIME.show(log.duration))], []
    for signal, series in log.signals.items():
        channel = log.channel(signal)
        names = [column.removeprefix(f"{signal}_") for column in channel.columns]
        plots.append((channel.label, plot(series, names, channel.quantity)))
    if "attitude" in log:
        some = log["attitude"][:: max(len(log["attitude"]) // 20_000, 1)]
        angles = np.linalg.norm(turns(some.values[:1], some.values), axis=1, keepdims=True)
        plots.append(
            ("Angle from the first attitude", plot(Series(some.times, angles), ["angle"], ANGLE))
        )
    if summary["peak_rate"] is not None:
        figures.append(("Peak rate", RATE.show(summary["peak_rate"])))
    if (misfit := summary["gyro_misfit"]) is not None:
        text = f"Where the body moves most, the two differ by {misfit:.1%} of the motion."
        findings.append(("Attitude against gyro", text))
    return Page(
        name=log.name,
        description="",
        facts=[describe(log), *([f"attitude relative to {log.frame}"] if log.frame else [])],
        verdict=f"A log of {', '.join(log.signals).replace('_', ' ')}",
        mood="plain",
        figures=figures,
        table=signal_table(log),
        warnings=summary["warnings"],
        findings=findings,
        plots=plots,
    ).html()
