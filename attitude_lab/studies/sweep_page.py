"""The report of a sweep: envelopes, distributions and the worst runs."""

import warnings
from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np

from attitude_control.settings.units import ANGLE, RATE, Quantity
from attitude_lab.report.html import Page
from attitude_lab.report.style import COLOURS, blank_figure
from attitude_lab.scenario.model import Scenario
from attitude_lab.studies.batch import BINS
from attitude_lab.studies.plan import StudyPlan, cell
from attitude_lab.studies.statistics import SweepStatistics

SAMPLE = 20_000  # runs from which percentiles are taken; the extremes come from all
PLOTTED = ("settling_time", "final_error", "peak_rate", "peak_torque")
MOST_CHOICES = 30


def render(
    plan: StudyPlan,
    scenario: Scenario,
    findings: SweepStatistics,
    traces: np.ndarray,
    duration: float,
    verdict: str,
) -> str:
    """The report as HTML."""
    kinds = findings.kinds(scenario.gauges())
    times = (np.arange(BINS) + 0.5) * duration / BINS
    shown = [name for name in dict.fromkeys([*PLOTTED, *scenario.expect]) if findings.spread(name)]
    worst = [["Row", "", "Settling time", "Final error", "To fly it again"]]
    for index in findings.worst():
        values = [(kinds[name], findings.values[name][index]) for name in PLOTTED[:2]]
        mark = (
            "met"
            if findings.passed[index]
            else "missed"
            if findings.sound[index]
            else "ended early"
        )
        figures = ["none" if np.isnan(value) else kind.show(value) for kind, value in values]
        worst.append([str(index + 1), mark, *figures, plan.repeat(index)])
    return Page(
        name=f"Sweep of {scenario.name}",
        description="Varied: " + ", ".join(plan.places or ["seed"]),
        facts=[f"{count} {status}" for status, count in findings.statuses.most_common()],
        verdict=verdict,
        mood=("good" if findings.passed.all() else "bad") if scenario.expect else "plain",
        table=findings.table(kinds),
        figures=[
            (
                f"{name} at {100 * each['confidence']:.4g} % of the runs, {each['band']}",
                each["shown"],
            )
            for name, each in findings.over_runs(scenario.gauges()).items()
        ],
        plots=[
            ("Attitude error over all runs", _envelope(times, traces[:, 0], ANGLE, log=True)),
            ("Body rate over all runs", _envelope(times, traces[:, 1], RATE, log=False)),
            *((name, _histogram(findings, name, kinds[name])) for name in shown),
            *_by_choice(plan, findings),
        ],
        closing_tables={"The worst runs": worst},
        scenario=scenario.text(),
    ).html()


def _envelope(times: np.ndarray, peaks: np.ndarray, kind: Quantity, log: bool) -> Any:
    unit, size = kind.shown
    sample = peaks[np.random.default_rng(0).permutation(len(peaks))[:SAMPLE]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a stretch in which no run has a sample
        low, median, high = np.nanpercentile(sample, [5, 50, 95], axis=0) / size
    least, greatest = (each.reduce(peaks, axis=0) / size for each in (np.fmin, np.fmax))
    figure = blank_figure(unit)
    shared = {"x": times, "mode": "lines", "connectgaps": True, "hovertemplate": "%{y:.4g}"}
    for name, lower, upper, alpha in (
        ("all runs", least, greatest, 0.15),
        ("5 to 95 %", low, high, 0.3),
    ):
        edge = {**shared, "name": name, "legendgroup": name, "line": {"width": 0}}
        figure.add_scatter(y=lower, showlegend=False, **edge)
        figure.add_scatter(y=upper, fill="tonexty", fillcolor=f"rgba(0, 114, 178, {alpha})", **edge)
    figure.add_scatter(y=median, name="median", line={"color": COLOURS[0]}, **shared)
    return figure.update_yaxes(type="log", dtick=1) if log else figure


def _histogram(findings: SweepStatistics, name: str, kind: Quantity) -> Any:
    unit, size = kind.shown
    values = findings.values[name] / size
    exists = np.isfinite(values)
    log = 0 < 100 * values[exists].min() < values[exists].max()
    spaced = np.log10(values) if log else values
    low, high = spaced[exists].min(), spaced[exists].max()
    room = max(1e-4 * abs(high) - (high - low), 0.0)  # for values that differ only by rounding
    edges = np.histogram_bin_edges(spaced[exists], 40, (low - room, high + room))
    ends = 10.0**edges if log else edges
    figure = blank_figure("runs", unit or "no unit", legend=not findings.passed.all())
    for label, among, colour in (("met", findings.passed, 0), ("missed", ~findings.passed, 1)):
        counts, _ = np.histogram(spaced[exists & among], edges)
        bars = {"x": (ends[1:] + ends[:-1]) / 2, "width": 0.95 * np.diff(ends), "y": counts}
        figure.add_bar(name=label, marker_color=COLOURS[colour], **bars)
    if log:
        figure.update_xaxes(type="log", dtick=1)
    return figure.update_layout(barmode="stack")


def _by_choice(plan: StudyPlan, findings: SweepStatistics) -> Iterator[tuple[str, Any]]:
    """For each short axis of the grid, the settling time at each of its values."""
    shape = [*map(len, plan.grid.values()), plan.runs]
    for axis, (key, choices) in enumerate(plan.grid.items()):
        if not 1 < len(choices) <= MOST_CHOICES:
            continue
        figure = blank_figure("s", escape(key), legend=False).update_xaxes(type="category")
        groups = np.moveaxis(findings.values["settling_time"].reshape(shape), axis, 0)
        for choice, values in zip(choices, groups, strict=True):
            sample = np.sort(values.ravel())[:: 1 + values.size // 1000]
            figure.add_box(y=sample, name=escape(cell(choice)[:40]), marker_color=COLOURS[0])
        yield f"settling_time by {key}", figure
