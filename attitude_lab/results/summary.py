"""The summary of a run: how it ended, its figures, and how `expect` fared."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from attitude_control.errors import AttitudeError
from attitude_control.gnc.software import FlightSoftware
from attitude_control.kernel import Array
from attitude_control.settings.units import ANGLE, DEG
from attitude_control.signals import Channel, Joints
from attitude_lab.results.changes import ParameterChange, with_changes
from attitude_lab.results.drift import DriftCheck
from attitude_lab.results.energy import EXPLAINED, EnergyBooks, energy_lines
from attitude_lab.results.figures import STANDARD, Expectation, Gauge, MarginGauge
from attitude_lab.results.oscillation import OscillationDetector, oscillation_warning
from attitude_lab.results.planning import planned_time, planning_lines
from attitude_lab.results.units import fitted
from attitude_lab.scenario.drift import superseded
from attitude_lab.scenario.model import Scenario

if TYPE_CHECKING:
    from attitude_lab.analysis.margins import LoopMargins

Summary = dict[str, Any]
FINE_ERROR = 1e-3 * DEG  # below which it is shown in arcseconds
ON_REFERENCE = 0.1  # rad: a run that ends farther off has not reached the loop's operating point
LABELS = {
    "settling_weiss": "settling by Weiss et al.",
    "settling_cruz": "settling by Cruz et al.",
    "impulse": "thruster impulse",
}


@dataclass
class Ending:
    """How a run ended, and which parameters were set on the way."""

    status: str = "ok"  # or diverged, or aborted
    reason: str = ""
    loop_seconds: float = 0.0
    # As a run in this process left them; the loop's margins are taken there.
    software: FlightSoftware | None = field(default=None, compare=False, repr=False)
    joints: Joints | None = field(default=None, compare=False, repr=False)
    changes: list[ParameterChange] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # warnings that the telemetry cannot show


class Summarizer:
    """Takes the telemetry block by block."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.gauges = _gauges(scenario)
        self.rows = 0
        self.margins: LoopMargins | None = None  # once `outcome` has needed them
        self._drift, self._books = DriftCheck(scenario), EnergyBooks(scenario)
        channels = [each for each in scenario.layout.channels.values() if each.name != EXPLAINED]
        self._alarms = [_Alarm(channel, scenario) for channel in channels if channel.alarm]
        self._detector = OscillationDetector(scenario)
        self._all: list[Gauge | OscillationDetector] = [*self.gauges, self._detector]
        self._all += [gauge for alarm in self._alarms for gauge in alarm.gauges]

    def restart(self, scenario: Scenario) -> None:
        """Begin another run, which has the same columns and expectations."""
        self.scenario, self.rows, self.margins = scenario, 0, None
        self._drift.restart(scenario)
        self._books.restart(scenario)
        for gauge in self._all:
            gauge.restart()

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        self.rows += len(rows)
        self._drift.add(rows)
        self._books.add(rows)
        for gauge in self._all:
            gauge.add(rows)

    def summary(self, ending: Ending) -> Summary:
        """The outcome, with the scenario's warnings and the gains that flew at the end."""
        if ending.status == "ok" and self.rows <= min(self.scenario.steps, 1):
            cause = "no complete step was recorded: check the stamps of the sensors' messages"
            ending.status, ending.reason = "aborted", cause
        law = self.scenario.flight.controller
        flown = with_changes({"controller": law.plain() if law else None}, ending.changes)
        scenario, outcome = self.scenario, self.outcome(ending)
        foreseen = [text for text in scenario.warnings() if not superseded(text)]
        return outcome | {
            "warnings": [*ending.notes, *foreseen, *outcome["warnings"]],
            "controller": flown["controller"],
            "auto": dict(scenario.flight.reasons),
            "parameter_changes": [
                change._replace(time=max(change.time, 0.0))._asdict() for change in ending.changes
            ],
        }

    def outcome(self, ending: Ending) -> Summary:
        """What came of the flight, as plain data in SI. A run that ended early has not settled."""
        scenario, whole = self.scenario, ending.status == "ok"
        values = {
            gauge.name: gauge.value if whole or gauge.figure.take != "settle" else None
            for gauge in self.gauges
        }
        margins, doubts = self._margins(ending)
        values |= margins
        verdicts = {
            gauge.name: gauge.figure.verdict(values[gauge.name], gauge.quantity)
            for gauge in self.gauges
            if gauge.name in scenario.expect
        }
        warnings = list(filter(None, map(_Alarm.text, self._alarms)))
        if oscillation := self._detector.oscillation():
            warnings.insert(0, oscillation_warning(oscillation, scenario))
        warnings += [*self._drift.warnings(), *self._books.warnings(), *doubts]
        return {
            "name": scenario.name,
            "status": ending.status,
            "reason": ending.reason,
            **{name: values.get(name) for name in STANDARD},
            "planned_time": planned_time(scenario.flight),
            "steps": max(self.rows - 1, 0),
            "loop_seconds": ending.loop_seconds,
            "oscillates": oscillation is not None,
            "warnings": warnings,
            "energy": self._books.totals(),
            "expect": verdicts,
            "passed": whole and all(v["passed"] is not False for v in verdicts.values()),
        }

    def ended_on_reference(self, ending: Ending) -> bool:
        """Whether the run came to its end near the reference, and not swinging at the limits."""
        error = next(gauge.value for gauge in self.gauges if gauge.name == "final_error")
        is_near = error is not None and error < ON_REFERENCE
        return ending.status == "ok" and is_near and self._detector.oscillation() is None

    def _margins(self, ending: Ending) -> tuple[dict[str, float | None], list[str]]:
        """The margins that `expect` names, or else a warning that says why there are none."""
        if not (names := [each.name for each in self.gauges if isinstance(each, MarginGauge)]):
            return {}, []
        from attitude_lab.analysis import figures  # SciPy is slow to import

        try:
            self.margins = margins = figures.margins_after(self, ending)
        except AttitudeError as error:
            return {}, [f"expect.{names[0]}: there is no linear margin: {error}"]
        unstable = [] if margins.stable else ["the linearised loop is not stable"]
        return {name: figures.margin_figure(margins, name) for name in names}, unstable


def _gauges(scenario: Scenario) -> list[Gauge]:
    """Only thrusters spend impulse."""
    spends = scenario.actuator_type == "thrusters" or "impulse" in scenario.expect
    return [gauge for gauge in scenario.gauges() if spends or gauge.name != "impulse"]


class _Alarm:
    """Watches a channel that should stay at zero."""

    def __init__(self, channel: Channel, scenario: Scenario) -> None:
        def gauge(**figure: Any) -> Gauge:
            definition = Expectation(of=channel.name, combine="largest", **figure)
            return Gauge(channel.name, definition, scenario.layout, scenario.period)

        self.channel = channel
        self.gauges = (
            gauge(take="first_above", level=0),
            gauge(take="time_above", level=0),
            gauge(take="max"),
        )

    def text(self) -> str:
        first, spell, worst = (gauge.value for gauge in self.gauges)
        if not worst:
            return ""
        when = f"first at t = {first:g} s, for {spell:g} s in all"
        return f"{self.channel.alarm}: {when}, at worst {self.channel.quantity.show(worst)}"


def headline(scenario: Scenario, summary: Summary) -> list[tuple[str, str]]:
    """The standard figures as a label and a value for people."""
    lines = []
    for gauge in (gauge for gauge in _gauges(scenario) if gauge.name in STANDARD):
        label = LABELS.get(gauge.name, gauge.name.replace("_", " "))
        if gauge.name == "settling_time":
            label += f" to {scenario.layout.select(gauge.figure.of or '')[1].show(gauge.level)}"
        value = summary.get(gauge.name)
        shown = gauge.figure.verdict(value, gauge.quantity)["shown"]
        is_fine = gauge.quantity is ANGLE and 0.0 < (value or 0.0) < FINE_ERROR
        lines.append((label, fitted(ANGLE, FINE_ERROR).show(value or 0.0) if is_fine else shown))
    return planning_lines(scenario.flight) + lines + energy_lines(scenario, summary.get("energy"))


def verdict_line(summary: Summary) -> str:
    """The outcome in one sentence."""
    if summary["status"] != "ok":
        return f"{summary['status'].capitalize()}: {summary['reason']}"
    verdict = _expectations_line(summary)
    if summary["oscillates"]:
        return ". ".join(filter(None, ["Oscillates at the actuators' limits", verdict]))
    is_settled = summary["settling_time"] is not None
    return verdict or ("Settled" if is_settled else "Finished without settling")


def _expectations_line(summary: Summary) -> str:
    judged = [name for name, each in summary["expect"].items() if each["passed"] is not None]
    if missed := [name for name in judged if not summary["expect"][name]["passed"]]:
        return f"Missed {len(missed)} of {len(judged)} expectations: {', '.join(missed)}"
    if judged:
        return "Met its expectation" if len(judged) == 1 else f"Met all {len(judged)} expectations"
    return ""
