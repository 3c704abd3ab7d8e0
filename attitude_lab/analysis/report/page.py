"""An analysis as one page, and as text for the terminal."""

import textwrap
from typing import Any

from attitude_lab.analysis.report import tables
from attitude_lab.analysis.report.tables import Table
from attitude_lab.analysis.review import Review
from attitude_lab.terminal import printable, table_lines

WIDTH = 100  # of the terminal's text
MARKS = {True: "met", False: "missed", None: ""}


def chapter_tables(review: Review) -> dict[str, list[Table]]:
    """The tables of each part that applies."""
    margins, pointing = review.margins, review.pointing
    verdicts = review.run["expect"] if review.run else {}
    expected = [
        [name, each["shown"], each["band"], MARKS[each["passed"]]]
        for name, each in verdicts.items()
    ]
    chapters = {
        "Margins": [tables.margin_table(margins)] if margins else [],
        "Sizing": [tables.sizing_table(review.sizing), tables.disturbance_table(review.sizing)],
        "Pointing": [tables.index_table(pointing), tables.budget_table(pointing)]
        if pointing
        else [],
        "Expectations": [[["Figure", "Measured", "Expected", ""], *expected]],
    }
    return {title: [rows for rows in found if len(rows) > 1] for title, found in chapters.items()}


def chapter_plots(review: Review) -> dict[str, list[tuple[str, Any]]]:
    """The titles and figures of each part."""
    from attitude_lab.analysis.report import loop_plots, plots  # Plotly is slow to import

    return {
        "Margins": list(loop_plots.loop_plots(review.margins)) if review.margins else [],
        "Sizing": list(plots.sizing_plots(review.scenario, review.sizing.demand)),
        "Pointing": list(plots.pointing_plots(review.pointing)) if review.pointing else [],
    }


def as_text(review: Review) -> str:
    """The verdict, the tables, and then the findings, notes and warnings."""
    lines = [printable(f"{review.scenario.name}: {review.verdict()}")]
    for found in chapter_tables(review).values():
        lines += [line for rows in found for line in ("", *table_lines(rows))]
    warnings = review.run["warnings"] if review.run else []
    remarks = [
        *review.findings,
        *(("Note", n) for n in review.notes),
        *(("Warning", w) for w in warnings),
    ]
    lines.append("")
    for subject, text in remarks:
        lines += textwrap.wrap(
            printable(text), WIDTH, initial_indent=f"  {subject:<14}", subsequent_indent=" " * 16
        )
    return "\n".join(lines)


def as_html(review: Review) -> str:
    """The report."""
    from attitude_lab.report.html import Chapter, Page

    scenario, found, plots = review.scenario, chapter_tables(review), chapter_plots(review)
    closing: dict[str, Any] = {}
    if review.margins:
        closing["The closed loop's slowest poles"] = tables.pole_table(scenario, review.margins)
    laws = dict.fromkeys(law.type for law in scenario.flight.controllers.values())
    return Page(
        name=f"Analysis of {scenario.name}",
        description=scenario.description or "",
        facts=[
            *(laws or ["no control"]),
            *scenario.actuators.present(),
            f"a period of {scenario.period:g} s",
        ],
        verdict=review.verdict(),
        mood="bad" if review.faults() else "good" if review.margins else "plain",
        table=next(iter(found["Expectations"]), ()),
        warnings=review.run["warnings"] if review.run else (),
        findings=[*review.findings, *(("Note", note) for note in review.notes)],
        chapters=[
            Chapter(title, found[title], plots[title])
            for title in plots
            if found[title] or plots[title]
        ],
        closing_tables=closing,
        scenario=scenario.text(),
    ).html()
