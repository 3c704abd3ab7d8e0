"""What a worker does: flies runs and boils each down to a row and two coarse traces."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_lab.results.figures import COMBINERS, STANDARD
from attitude_lab.results.summary import Summarizer, Summary
from attitude_lab.scenario.model import Scenario, validate
from attitude_lab.simulation import Simulation
from attitude_lab.studies.plan import Plan, cell

BINS = 120  # of time, in a trace
TRACE = np.dtype((np.float32, (2, BINS)))  # the peak error and the peak rate in each bin


class Batch(NamedTuple):
    """The results of consecutive runs, ready to be appended to the files."""

    rows: str
    traces: bytes


def figure_names(scenario: Scenario) -> list[str]:
    """The figures that each row holds."""
    return list({**STANDARD, **scenario.expect})


def columns(plan: Plan, figures: Sequence[str]) -> list[str]:
    """The header of the CSV. Wall time is left out, so that the rows are the same every time."""
    return [*plan.keys, "name", "status", "passed", *figures, "steps", "reason", "warnings"]


def figure_of(summary: Summary, name: str) -> float | None:
    """A standard figure, or one of `expect`."""
    value = summary["expect"][name]["value"] if name in summary["expect"] else summary.get(name)
    return None if value is None else float(value)


def fly(plan: Plan, values: Mapping[str, Any], trace: "Trace | None" = None) -> Summary:
    """The summary of the run that has these values. Values that are refused are a result too."""
    try:
        scenario = validate(plan.draft.overridden(plan.changes(values)))
    except InputError as error:
        refusal = {"status": "refused", "reason": str(error), "passed": False}
        return {"name": "", "steps": 0, "expect": {}, "warnings": [], **refusal}
    simulation, summarizer = Simulation(scenario), Summarizer(scenario)
    for rows in simulation.blocks():
        summarizer.add(rows)
        if trace is not None:
            trace.add(scenario, rows)
    return summarizer.summary(simulation.ending)


class Trace:
    """The greatest error and rate in each of `BINS` equal stretches of time."""

    def __init__(self, duration: float) -> None:
        self.peaks = np.full(TRACE.shape, np.nan, dtype=TRACE.base)
        self._starts = np.arange(BINS) * (duration / BINS)

    def add(self, scenario: Scenario, rows: Array) -> None:
        """Take the next rows."""
        if not len(rows):
            return
        edges = np.searchsorted(rows[:, 0], self._starts)
        filled = np.flatnonzero(np.diff(edges, append=len(rows)))
        for peaks, name in zip(self.peaks, ("error", "rate"), strict=True):
            size = COMBINERS["norm"](rows[:, scenario.layout.select(name)[0]])
            peaks[filled] = np.fmax(peaks[filled], np.maximum.reduceat(size, edges[filled]))


def fly_batch(plan: Plan, figures: Sequence[str], duration: float, indices: range) -> Batch:
    """Fly some runs of a sweep."""
    text, traces = io.StringIO(), []
    writer = csv.writer(text, lineterminator="\n")
    for index in indices:
        values, trace = plan.values(index), Trace(duration)
        summary = fly(plan, values, trace)
        traces.append(trace.peaks.tobytes())
        writer.writerow(
            [
                *(_inert(cell(values[key])) for key in plan.keys),
                _inert(summary["name"]),
                summary["status"],
                cell(summary["passed"]),
                *(figure_of(summary, name) for name in figures),
                summary["steps"],
                _inert(summary["reason"]),
                _inert("; ".join(summary["warnings"])),
            ]
        )
    return Batch(text.getvalue(), b"".join(traces))


def csv_header(names: Sequence[str]) -> str:
    """The first line of the CSV."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(_inert, names))
    return text.getvalue()


def _inert(text: str) -> str:
    """One line that a spreadsheet will not take for a formula."""
    text = " ".join(text.split())
    return "'" + text if re.match(r"[=@]|[-+](?![\d.][\w. /°%-]*$)", text) else text
