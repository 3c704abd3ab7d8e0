"""The outcomes as a Markdown page: docs/published.md."""

from collections.abc import Iterator

from attitude_lab.reproduce.cases import Outcome
from attitude_lab.reproduce.table import Row, by_case, rows, table_line, totals

TITLE = "# Published results"
INTRODUCTION = """
Each claim of the papers stands here beside our figure. `attitude reproduce --markdown FILE` flies
the cases and writes this page, and `attitude show CASE` prints a set-up with the definition of each
of its figures.

A run passes when its figures are in the accepted bands. These describe a correct implementation of
the paper's equations, so a run can pass and still contradict the paper. "Report only" has no band:
most such runs are chaotic, and differ from one machine to the next. "Stay" is the time from which
the error is below 0.05 rad; [settling times](inertia-free.md#settling-times) defines the others.

The claims are those of the papers' text and captions; their plots were not compared. Where a paper
leaves out a value, the scenario holds our choice, so a mismatch need not be the paper's error.
"""
HEADS = ("Case", "The paper", "Figure", "Ours", "Accepted", "Remark")
MISSED, CONTRADICTED, REPRODUCED, REPORTED = SECTIONS = (
    "Outside the accepted band",
    "Not reproduced",
    "Reproduced",
    "Reported without a verdict",
)


def markdown_lines(outcomes: list[Outcome]) -> Iterator[str]:
    """For each paper its claims, the worst verdicts first."""
    yield from (TITLE, INTRODUCTION, totals(outcomes))
    papers: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        papers.setdefault(outcome["paper"] or "Other scenarios", []).append(outcome)
    for paper, runs in papers.items():
        yield from ("", f"## {paper}")
        yield from _paper_lines(runs)


def _paper_lines(outcomes: list[Outcome]) -> Iterator[str]:
    tables: dict[str, list[str]] = {section: [] for section in SECTIONS}
    unclaimed = []
    for case, runs in by_case(outcomes):
        ended = [run for run in runs if run["reason"]]
        tables[MISSED] += [table_line(f"`{r['name']}`", *[""] * 4, r["reason"]) for r in ended]
        shown = [row for row in rows(runs) if row.claim or row.passed is False]
        for row in shown:
            name, figure = f"`{case}` {row.runs}".strip(), row.figure.replace("_", " ")
            cells = name, row.claim, figure, row.ours, row.band, row.remark
            tables[_section(row)].append(table_line(*cells))
        if not shown and not ended:
            unclaimed.append(f"`{case}`")
    for section, lines in tables.items():
        if lines:
            rule = table_line(*["---"] * len(HEADS))
            yield from ("", f"### {section}", "", table_line(*HEADS), rule, *lines)
    if unclaimed:
        yield from ("", "### Passed, with no published figure", "", ", ".join(unclaimed))


def _section(row: Row) -> str:
    if row.passed is False:
        return MISSED
    if not row.reproduced:
        return CONTRADICTED
    return REPRODUCED if row.passed else REPORTED
