"""The report of one run."""

from attitude_lab.report.html import Page
from attitude_lab.report.panels import panels
from attitude_lab.report.sketch import Sketch
from attitude_lab.results.summary import Summary, headline, verdict_line
from attitude_lab.scenario.model import Scenario

MARKS = {True: "met", False: "missed", None: ""}


def render(scenario: Scenario, summary: Summary, sketch: Sketch) -> str:
    """The report as HTML."""
    facts = [scenario.law.type if scenario.law else "no control", *scenario.actuators.present()]
    facts += [f"{summary['steps']} steps of {scenario.period:g} s"]
    if scenario.orbit and sketch.column(scenario.layout.columns.index("eclipse"))[1].any():
        facts.append("eclipses are shaded")
    return Page(
        name=scenario.name,
        description=scenario.description or "",
        facts=facts,
        verdict=verdict_line(summary),
        mood=_mood(summary),
        figures=headline(scenario, summary),
        table=_expectations(summary),
        warnings=summary["warnings"],
        plots=list(panels(scenario, sketch)),
        scenario=scenario.text(),
    ).html()


def _mood(summary: Summary) -> str:
    if not summary["passed"]:
        return "bad"
    return "good" if summary["expect"] or summary["settling_time"] is not None else "plain"


def _expectations(summary: Summary) -> list[list[str]]:
    rows = [["Figure", "Measured", "Expected", "", "The paper"]]
    for name, each in summary["expect"].items():
        claim = each.get("claim", "") + (
            "" if each.get("reproduced", True) else " (not reproduced)"
        )
        rows.append([name, each["shown"], each["band"], MARKS[each["passed"]], claim])
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]
