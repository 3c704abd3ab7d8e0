"""The report of one run."""

from attitude_control.kernel import Array
from attitude_lab.report.findings import Findings
from attitude_lab.report.html import Page
from attitude_lab.report.panels import panels
from attitude_lab.report.planning import plan_findings, plan_panels
from attitude_lab.report.playback import Playback
from attitude_lab.report.sketch import Sketch
from attitude_lab.results.changes import change_lines
from attitude_lab.results.summary import Summary, headline, verdict_line
from attitude_lab.scenario.model import Scenario

MARKS = {True: "met", False: "missed", None: ""}


class Report:
    """Takes the telemetry block by block, in memory that does not grow."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.sketch = scenario, Sketch(len(scenario.layout.columns))
        self.findings, self.playback = Findings(scenario), Playback(scenario)

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        for part in (self.sketch, self.findings, self.playback) if len(rows) else ():
            part.add(rows)

    def html(self, summary: Summary) -> str:
        """The page."""
        scenario = self.scenario
        laws = [scenario.flight.controller.type] if scenario.flight.controller else []
        laws += [f"modes {', '.join(scenario.flight.modes)}"] if scenario.modes else []
        facts = [*(laws or ["no control"]), *scenario.actuators.present()]
        facts += [f"{summary['steps']} steps of {scenario.period:g} s"]
        if scenario.orbit and self.sketch.column(scenario.layout.columns.index("eclipse"))[1].any():
            facts.append("eclipses are shaded")
        plots = list(panels(scenario, self.sketch))
        plots[1:1] = plan_panels(scenario.flight)  # after the error
        return Page(
            name=scenario.name,
            description=scenario.description or "",
            facts=facts,
            verdict=verdict_line(summary),
            mood=_mood(summary),
            figures=headline(scenario, summary),
            table=_expectations(summary),
            warnings=summary["warnings"],
            findings=[
                *(("Parameters", f"{line}.") for line in change_lines(summary)),
                *plan_findings(scenario.flight),
                *self.findings.sentences(),
            ],
            playback=self.playback.film(),
            plots=plots,
            scenario=scenario.text(),
        ).html()


def _mood(summary: Summary) -> str:
    if not summary["passed"]:
        return "bad"
    return "good" if summary["expect"] or summary["settling_time"] is not None else "plain"


def _expectations(summary: Summary) -> list[list[str]]:
    rows = [["Figure", "Measured", "Expected", "", "The paper"]]
    for name, each in summary["expect"].items():
        doubt = "" if each.get("reproduced", True) else " (not reproduced)"
        claim = ". ".join(filter(None, [each.get("claim", "") + doubt, each.get("remark")]))
        rows.append([name, each["shown"], each["band"], MARKS[each["passed"]], claim])
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]
