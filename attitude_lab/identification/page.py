"""The table and the report of a fit."""

from typing import Any

import numpy as np

from attitude_control.settings import units
from attitude_lab.identification.outcome import Estimate, Outcome, Overlay
from attitude_lab.logs.log import Log

# Units that suit a fit's small values better than the usual ones.
SHOWN = {units.SIZE: ("µm", 1e-6), units.TIME: ("ms", 1e-3)}


def _cell(value: float, sigma: float) -> str:
    """The value to the second digit of its sigma."""
    if not np.isfinite(value):
        return "not determined"
    if not sigma:
        return f"{value:.6g}"
    digits = int(
        np.clip(np.floor(np.log10(abs(value) + sigma)) - np.floor(np.log10(sigma)) + 2, 2, 6)
    )
    return f"{value:.{digits}g} ± {sigma:.2g}"


def _rows(key: str, found: Estimate) -> list[list[str]]:
    unit, size = (
        ("%", 0.01)
        if key.endswith("scale_error")
        else SHOWN.get(found.quantity, found.quantity.shown)
    )
    rows = []
    for values, sigmas in zip(np.atleast_2d(found.value), np.atleast_2d(found.sigma), strict=True):
        cells = [_cell(v / size, s / size) for v, s in zip(values, sigmas, strict=True)]
        rows.append(["", *(*cells, "", "")[:3], ""])
    rows[0][0], rows[0][-1] = key, unit
    return rows


def table(outcome: Outcome) -> list[list[str]]:
    """A row of headings, then each estimate with its sigma. A matrix takes three rows."""
    rows = [row for key, found in outcome.estimates.items() for row in _rows(key, found)]
    return [["Key", "x", "y", "z", "Unit"], *rows]


def findings(outcome: Outcome) -> list[tuple[str, str]]:
    """The fit's own findings, and how well each model predicts."""
    checks = [
        (
            each.title,
            f"On data left out of the fit, the error is {each.error:.1%} of the variation.",
        )
        for each in outcome.overlays
        if np.isfinite(each.error)
    ]
    return [*outcome.findings, *checks]


def verdict(outcome: Outcome) -> str:
    """How much the log determines."""
    whole, count = sum(each.is_whole for each in outcome.estimates.values()), len(outcome.estimates)
    return (
        f"The log fully determines {whole} of {count} {'quantity' if count == 1 else 'quantities'}"
    )


def _overlay(overlay: Overlay) -> Any:
    from attitude_lab.logs.page import draw, plot

    logged = [f"{name}, logged" for name in overlay.names]
    figure = plot(overlay.measured, logged, overlay.quantity, mode="markers", opacity=0.25, dot=8)
    predicted = [f"{name}, predicted" for name in overlay.names]
    draw(figure, overlay.predicted, predicted, overlay.quantity.shown[1], mode="lines")
    return figure.update_layout(showlegend=True)


def _allan(allan: dict[str, Any]) -> Any:
    from attitude_lab.report.style import blank_figure

    figure = blank_figure("deg/h", "averaging time (s)")
    for name, deviation in zip("xyz", np.transpose(allan["deviations"]), strict=True):
        figure.add_scatter(
            x=allan["times"], y=deviation / units.DEG * 3600, name=name, mode="lines+markers"
        )
    return figure.update_xaxes(type="log", dtick=1).update_yaxes(type="log", dtick=1)


def render(log: Log, outcome: Outcome, scenario: str) -> str:
    """The report as HTML."""
    from attitude_lab.logs.page import describe, signal_table
    from attitude_lab.report.html import Page

    plots = [
        (f"{each.title}: predicted for unused data", _overlay(each)) for each in outcome.overlays
    ]
    if allan := outcome.details.get("allan"):
        plots.append((f"Allan deviation of the gyro {allan['of']}", _allan(allan)))
    return Page(
        name=f"Fit to {log.name}",
        description="Each prediction comes from a second fit, which leaves out the stretch shown.",
        facts=[describe(log), "± is one standard deviation"],
        verdict=verdict(outcome),
        mood="good" if all(each.is_whole for each in outcome.estimates.values()) else "plain",
        table=table(outcome),
        warnings=outcome.warnings,
        findings=findings(outcome),
        plots=plots,
        closing_tables={"The log": signal_table(log)},
        scenario=scenario,
    ).html()
