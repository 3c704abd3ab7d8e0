"""Puts the verdict, the figures and the plots on one page that needs no network."""

from html import escape
from pathlib import Path
from string import Template

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from attitude_lab.report.panels import panels
from attitude_lab.report.sketch import Sketch
from attitude_lab.results.summary import Summary, headline, verdict_line
from attitude_lab.scenario.model import Scenario

HERE = Path(__file__).parent
MARKS = {True: '<td class="good">met</td>', False: '<td class="bad">missed</td>', None: "<td></td>"}


def render(scenario: Scenario, summary: Summary, sketch: Sketch) -> str:
    """The report as HTML. Everything that a user wrote is escaped."""
    plots = list(panels(scenario, sketch))
    law = scenario.law.type if scenario.law else "no control"
    facts = [
        law,
        *scenario.actuators.present(),
        f"{summary['steps']} steps of {scenario.period:g} s",
    ]
    facts += ["eclipses are shaded"] if scenario.orbit else []
    return Template((HERE / "page.html").read_text(encoding="utf-8")).substitute(
        name=escape(scenario.name),
        description=escape(scenario.description or ""),
        facts=escape(" · ".join(facts)),
        mood=_mood(summary),
        verdict=escape(verdict_line(summary)),
        figures="".join(
            f"<div><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>"
            for label, value in headline(scenario, summary)
        ),
        expectations=_expectations(summary),
        warnings="".join(f'<p class="warning">{escape(text)}</p>' for text in summary["warnings"]),
        plots="".join(
            f'<section><h2>{escape(title)}</h2><div class="plot"></div></section>'
            for title, _ in plots
        ),
        scenario=escape(scenario.text()),
        plotly=get_plotlyjs(),
        data=to_json_plotly([figure.to_dict() for _, figure in plots]).replace("<", "\\u003c"),
    )


def _mood(summary: Summary) -> str:
    if not summary["passed"]:
        return "bad"
    return "good" if summary["expect"] or summary["settling_time"] is not None else "plain"


def _expectations(summary: Summary) -> str:
    if not summary["expect"]:
        return ""
    claims = any("claim" in each for each in summary["expect"].values())
    rows = []
    for name, each in summary["expect"].items():
        cells = [name, each["shown"], each["band"]]
        if claims:
            cells.append(
                each.get("claim", "")
                + ("" if each.get("reproduced", True) else " (not reproduced)")
            )
        rows.append("".join(f"<td>{escape(cell)}</td>" for cell in cells) + MARKS[each["passed"]])
    heads = ["Figure", "Measured", "Expected", *["The paper"] * claims, ""]
    head = "".join(f"<th>{text}</th>" for text in heads)
    return f"<table><tr>{head}</tr>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
