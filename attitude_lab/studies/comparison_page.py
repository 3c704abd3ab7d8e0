"""The table and the overlaid plots of a comparison."""

from collections.abc import Sequence
from html import escape

from attitude_control.settings import units
from attitude_lab.report.html import Page
from attitude_lab.report.style import blank_figure
from attitude_lab.scenario.model import Scenario
from attitude_lab.studies.comparison import SKETCHED, Contender
from attitude_lab.terminal import settings_line

FIGURES = {
    "settling_time": ("Settling time", units.TIME),
    "final_error": ("Final error", units.ANGLE),
    "effort": ("Effort", units.MOMENTUM),
    "peak_rate": ("Peak rate", units.RATE),
    "saturation": ("Saturated for", units.TIME),
}


def table(scenario: Scenario, entries: Sequence[Contender]) -> list[list[str]]:
    """One row for each controller."""
    rows = [["Controller", *(label for label, _ in FIGURES.values()), "Outcome"]]
    for entry in entries:
        summary = entry.summary
        cells = [
            kind.show(summary[name])
            if summary.get(name) is not None
            else "never"
            if entry.sketch
            else ""
            for name, (_, kind) in FIGURES.items()
        ]
        outcome = summary["status"]
        if outcome == "ok" and scenario.expect:
            outcome = "met" if summary["passed"] else "missed"
        rows.append([entry.label, *cells, outcome])
    return rows


def verdict(entries: Sequence[Contender]) -> str:
    """Who settles first."""
    times = {e.label: t for e in entries if (t := e.summary.get("settling_time")) is not None}
    if not times:
        return f"None of {len(entries)} controllers settles"
    first = min(times, key=times.__getitem__)
    share = f"{len(times)} of {len(entries)}"
    return f"{share} controllers settle; {first} is first, at {times[first]:g} s"


def reasons(entries: Sequence[Contender]) -> list[str]:
    """Why some controllers did not fly to the end."""
    return [
        f"{entry.label}: {entry.summary['reason']}" for entry in entries if entry.summary["reason"]
    ]


def render(scenario: Scenario, entries: Sequence[Contender]) -> str:
    """The report as HTML."""
    flown = [(entry, entry.sketch) for entry in entries if entry.sketch]
    plots = []
    for index, name in enumerate(SKETCHED, start=1):
        channel = scenario.layout.channels[name]
        unit, size = channel.quantity.shown
        figure = blank_figure(unit)
        for entry, sketch in flown:
            times, values = sketch.column(index)
            line = {
                "name": escape(entry.label),
                "line": {"width": 1.5},
                "hovertemplate": "%{y:.4g}",
            }
            figure.add_scatter(x=times, y=values / size, mode="lines", **line)
        if name == "error":
            plots.append((channel.label, figure.update_yaxes(type="log", dtick=1)))
        else:
            plots.append((f"{channel.label}, in size", figure.update_layout(margin={"t": 50})))
    settings = [[entry.label, settings_line(entry.summary["settings"])] for entry, _ in flown]
    return Page(
        name=f"Controllers on {scenario.name}",
        description=scenario.description or "",
        facts=[
            *scenario.actuators.present(),
            "the same plant and noise",
            "effort is ∫ |torque| dt",
        ],
        verdict=verdict(entries),
        mood="plain",
        table=table(scenario, entries),
        warnings=reasons(entries),
        plots=plots,
        closing_tables={"The settings flown": [["Controller", "In SI"], *settings]},
        scenario=scenario.text(),
    ).html()
