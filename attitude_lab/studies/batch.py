"""What a worker does: flies runs and boils each down to a row and two coarse traces."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_lab.results.figures import COMBINERS, STANDARD
from attitude_lab.results.layout import ERROR, RATE, TIME
from attitude_lab.results.summary import Summarizer, Summary
from attitude_lab.scenario.catalog import Draft
from attitude_lab.scenario.model import Scenario, validate
from attitude_lab.scenario.revision import REVISABLE, revised
from attitude_lab.simulation.run import Simulation
from attitude_lab.studies.plan import StudyPlan, cell
from plant_sim.dynamics import Plant
from plant_sim.imperfect import ImperfectPlant

PREPARED = 20  # runs at a time
BINS = 120  # of time, in a trace
TRACE = np.dtype((np.float32, (2, BINS)))  # the peak error and the peak rate in each bin
FORMULA = re.compile(r"[=@]|[-+](?![\d.][\w. /°%-]*$)")


class Batch(NamedTuple):
    """The results of consecutive runs, ready to be appended to the files."""

    rows: str
    traces: bytes


def figure_names(scenario: Scenario) -> list[str]:
    """The figures that each row holds."""
    return list({**STANDARD, **scenario.expect})


def columns(plan: StudyPlan, figures: Sequence[str]) -> list[str]:
    """The header of the CSV. Wall time is left out, so that the rows are the same every time."""
    return [*plan.keys, "name", "status", "passed", *figures, "steps", "reason", "warnings"]


def figure_of(summary: Summary, name: str) -> float | None:
    """A standard figure, or one of `expect`."""
    value = summary["expect"][name]["value"] if name in summary["expect"] else summary.get(name)
    return None if value is None else float(value)


class BatchRunner:
    """Flies runs of a plan one after another, and keeps what each shares with the one before."""

    _first: Scenario  # the last one that was validated in full
    _simulation: Simulation
    _summarizer: Summarizer

    def __init__(self, plan: StudyPlan) -> None:
        self.plan = plan
        self._frame: Any = None  # the values that the simulation in hand cannot be revised in

    def fly_each(self, runs: Sequence[Mapping[str, Any]], trace: "Trace") -> Iterator[Summary]:
        """The outcome of each run, with `trace` holding its traces.

        A few runs are prepared together, since a processor is quicker at code that it repeats.
        """
        for start in range(0, len(runs), PREPARED):
            frame, some = self._frame, runs[start : start + PREPARED]
            revisions = list(map(self._revised, some))
            plants = [each.plant() if each else None for each in revisions]
            for values, scenario, plant in zip(some, revisions, plants, strict=True):
                trace.restart()
                if scenario and plant and frame is self._frame:
                    self._restart(scenario, plant)
                    yield self._outcome(trace)
                else:
                    yield self.fly(values, trace)

    def fly(self, values: Mapping[str, Any], trace: "Trace | None" = None) -> Summary:
        """The outcome of the run that has these values. Values that are refused have one too."""
        try:
            if scenario := self._revised(values):
                self._restart(scenario, scenario.plant())
            else:
                self._start_afresh(values)
        except InputError as error:
            refusal = {"status": "refused", "reason": str(error), "passed": False}
            return {"name": "", "steps": 0, "expect": {}, "warnings": [], **refusal}
        return self._outcome(trace)

    def _outcome(self, trace: "Trace | None") -> Summary:
        for rows in self._simulation.blocks():
            self._summarizer.add(rows)
            if trace is not None:
                trace.add(rows)
        ending = self._simulation.ending
        if ending.status == "diverged":
            return self._summarizer.summary(ending)  # whose warnings may say why
        return self._summarizer.outcome(ending)

    def _frame_of(self, values: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
        light = [key for key, value in values.items() if self._is_light(key, value)]
        return {key: None if key in light else value for key, value in values.items()}, light

    def _draft(self, values: Mapping[str, Any]) -> Draft:
        return self.plan.draft.overridden(self.plan.changes(values))

    def _revised(self, values: Mapping[str, Any]) -> Scenario | None:
        """The run's scenario, if the simulation in hand can fly it."""
        if (frame := self._frame_of(values)) == self._frame:
            sections = {key.partition(".")[0] for key in frame[1]} - {"seed"}
            with suppress(InputError):  # which is reported when the run is validated in full
                return revised(self._first, self._draft(values), sections)
        return None

    def _restart(self, scenario: Scenario, plant: Plant | ImperfectPlant) -> None:
        self._simulation.restart(scenario, plant)
        self._summarizer.restart(scenario)

    def _start_afresh(self, values: Mapping[str, Any]) -> None:
        self._frame = None
        self._first = validate(self._draft(values))
        self._summarizer = Summarizer(self._first)
        reach = max(gauge.reach for gauge in self._summarizer.gauges)
        self._simulation = Simulation(self._first, disturbances=reach > self._first.layout.written)
        self._frame = self._frame_of(values)

    def _is_light(self, key: str, value: Any) -> bool:
        """Whether a value is only numbers, in a section that can be revised."""
        if key.partition(".")[0] not in (*REVISABLE, "seed"):
            return False
        return key in self.plan.drawn or _is_numeric(value)


def _is_numeric(value: Any) -> bool:
    return type(value) in (int, float) or (type(value) is list and all(map(_is_numeric, value)))


class Trace:
    """The greatest error and rate in each of `BINS` equal stretches of time."""

    def __init__(self, duration: float) -> None:
        self.peaks = np.empty(TRACE.shape, dtype=TRACE.base)
        self._edges = np.append(np.arange(BINS) * (duration / BINS), np.inf)
        self.restart()

    def restart(self) -> None:
        """Forget the rows so far."""
        self.peaks.fill(np.nan)

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        if not len(rows):
            return
        edges = rows[:, TIME].searchsorted(self._edges)
        filled = edges[1:] > edges[:-1]
        starts, rate = edges[:-1][filled], COMBINERS["norm"](rows[:, RATE : RATE + 3])
        for peaks, size in zip(self.peaks, (rows[:, ERROR], rate), strict=True):
            peaks[filled] = np.fmax(peaks[filled], np.maximum.reduceat(size, starts))


def fly_batch(plan: StudyPlan, figures: Sequence[str], duration: float, indices: range) -> Batch:
    """Fly some runs of a sweep."""
    runner, trace, summaries, traces = BatchRunner(plan), Trace(duration), [], []
    runs = [plan.values(index) for index in indices]
    for summary in runner.fly_each(runs, trace):
        summaries.append(summary)
        traces.append(trace.peaks.tobytes())
    text, keys = io.StringIO(), plan.keys
    csv.writer(text, lineterminator="\n").writerows(
        [
            *(_inert(cell(values[key])) for key in keys),
            _inert(summary["name"]),
            summary["status"],
            cell(summary["passed"]),
            *(figure_of(summary, name) for name in figures),
            summary["steps"],
            _inert(summary["reason"]),
            _inert("; ".join(summary["warnings"])),
        ]
        for values, summary in zip(runs, summaries, strict=True)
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
    return "'" + text if FORMULA.match(text) else text
