"""Works out the three parts of an analysis, and says what they come to."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from attitude_control.errors import AttitudeError
from attitude_lab.analysis.flight import Flight, fly
from attitude_lab.analysis.linear.operating_point import last_mode
from attitude_lab.analysis.margins import AXES, LoopMargins, loop_margins
from attitude_lab.analysis.pointing import Pointing, pointing_of
from attitude_lab.analysis.report import findings as words
from attitude_lab.analysis.report.loop_findings import is_short, loop_findings, loop_notes
from attitude_lab.analysis.sizing.study import Sizing, size_actuators
from attitude_lab.results.summary import Summarizer, Summary, verdict_line
from attitude_lab.scenario.model import Scenario

FORMAT = 1  # of the summary


@dataclass
class Review:
    """A part that does not apply is None, with a note that says why."""

    scenario: Scenario
    sizing: Sizing
    run: Summary | None = None
    margins: LoopMargins | None = None
    pointing: Pointing | None = None
    findings: list[tuple[str, str]] = field(default_factory=list)  # a subject and a sentence
    notes: list[str] = field(default_factory=list)
    no_margins: str = ""  # why there are none

    def faults(self) -> list[str]:
        """What a design review would object to, in a few words each."""
        found, margins = [], self.margins
        if margins and not margins.stable:
            grows = (margins.poles.real > 0).any()
            found.append("the loop is unstable" if grows else "the loop does not hold every axis")
        elif margins and (short := [name for name, axis in margins.axes.items() if is_short(axis)]):
            found.append(f"under 6 dB or 30° of margin on {', '.join(short)}")
        if small := [need.key for need in self.sizing.needs if words.falls_short(need)]:
            found.append(f"too small: {', '.join(small)}")
        if self.run and (self.run["oscillates"] or not self.run["passed"]):
            line = verdict_line(self.run)
            found.append(
                line[0].lower() + line[1:]
                if self.run["status"] == "ok"
                else f"the run {self.run['status']}"
            )
        return found

    def verdict(self) -> str:
        """The outcome in one line."""
        parts = self.faults()
        if not parts:
            parts.append("stable with margin" if self.margins else "no linear margins")
            if any(need.had < math.inf for need in self.sizing.needs):
                parts.append("the actuators are large enough")
            if self.run and any(each["passed"] for each in self.run["expect"].values()):
                parts.append("every expectation is met")
        text = "; ".join(parts)
        return text[0].upper() + text[1:]

    def summary(self) -> Summary:
        """Everything as plain data in SI."""
        margins, run = self.margins, self.run or {}
        linear: dict[str, Any] = dict.fromkeys(("stable", "margins", "poles"))
        if margins:
            axes = {name: axis.plain() for name, axis in margins.axes.items()}
            poles = sorted(margins.poles.tolist(), key=lambda pole: (-pole.real, pole.imag))
            linear = {
                "stable": margins.stable,
                "margins": {name: axes.get(name) for name in AXES},
                "poles": [[pole.real, pole.imag] for pole in poles],
            }
        return {
            "format": FORMAT,
            "name": self.scenario.name,
            "verdict": self.verdict(),
            **linear,
            **self.sizing.plain(),
            "pointing": self.pointing and self.pointing.plain(),
            "expect": run.get("expect", {}),
            "findings": [f"{subject}: {text}" for subject, text in self.findings],
            "notes": self.notes,
            "warnings": run.get("warnings", []),
        }


def review(scenario: Scenario, progress: Callable[[float], None] | None) -> Review:
    """Fly the scenario and analyse it. Without `progress`, the budget's runs are left out."""
    outside = [
        each for each in (scenario.controller, scenario.power) if each and each.type == "external"
    ]
    summarizer = Summarizer(scenario)
    flight = None if outside else fly(scenario, summarizer)
    found = Review(scenario, size_actuators(scenario, flight.modes if flight else ()))
    if flight:
        found.run = summarizer.summary(flight.ending)
        _add_margins(found, flight, summarizer)
    else:
        found.no_margins = "an `external` component is a ROS node, which cannot be flown here"
    if found.no_margins:
        found.findings.append(
            ("Margins", f"No linear margin means anything here: {found.no_margins}.")
        )
    found.findings += words.sizing_findings(scenario, found.sizing)
    found.notes += words.sizing_notes(scenario, found.sizing)
    if flight and found.run and found.run["status"] == "ok":
        _add_pointing(found, flight, found.run["settling_time"], progress)
    else:
        found.notes.append("There are no pointing figures, since the run did not fly to its end.")
    return found


def _add_margins(found: Review, flight: Flight, summarizer: Summarizer) -> None:
    scenario, ending = found.scenario, flight.ending
    try:
        found.margins = summarizer.margins or loop_margins(
            scenario, ending, summarizer.ended_on_reference(ending)
        )
    except AttitudeError as error:
        found.no_margins = str(error)
        return
    found.findings += [("Margins", text) for text in loop_findings(scenario, found.margins)]
    found.notes += loop_notes(scenario, found.margins, last_mode(scenario, ending))


def _add_pointing(
    found: Review,
    flight: Flight,
    settling_time: float | None,
    progress: Callable[[float], None] | None,
) -> None:
    last_step = max((jump.time for jump in found.sizing.demand.jumps), default=0.0)
    found.pointing = pointing = pointing_of(found.scenario, flight, last_step, progress)
    if pointing is None:
        found.notes.append(
            "There are no pointing figures, since the steady part of the run is too short."
        )
        return
    found.findings += words.pointing_findings(found.scenario, pointing)
    found.notes += words.pointing_notes(pointing)
    if settling_time is None or settling_time > pointing.time[0]:
        found.notes.append(
            "The run has not settled, so its pointing figures are not those of a steady state."
        )
    if progress and pointing.budget is None:
        found.notes.append(
            "There is no budget, since a run without one of the sources did not fly to its end."
        )
    elif pointing.budget and len(pointing.budget.parts) == 1:
        found.notes.append("There is no noise or disturbance to make a budget of.")
