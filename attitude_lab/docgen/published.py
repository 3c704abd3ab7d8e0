"""The outcomes as a Markdown page: docs/published.md."""

from collections.abc import Iterator

from attitude_lab.reproduce.cases import Outcome
from attitude_lab.reproduce.table import Row, by_case, rows, table_line, totals

TITLE = "# Published results"
INTRODUCTION = """
This page sets each claim of the [five papers](references.md) beside our result. `attitude reproduce
--markdown FILE` flies the cases and writes the page. `attitude show CASE` prints a case's scenario,
which defines each of its figures.

A run passes when its figures are in the accepted bands. The bands describe a correct implementation
of the paper's equations, so a run can pass and still contradict the paper. A figure marked "report
only" has no band. Most such runs are chaotic, and differ from one machine to the next.

A row marked "variants compared" is computed from several runs of its case. It may be the spread of
their settling times, for example, or the ratio between two of them. A settling time of "never"
means that the run did not settle before its end. [Settling times](inertia-free.md#settling-times)
gives the definitions of Weiss et al. and Cruz et al. The [glossary](glossary.md) explains the names
of the laws.

The claims are those of the papers' text and captions; their plots were not compared. Where a paper
leaves out a value, the scenario holds our choice, so a mismatch need not be the paper's error.
"""
HEADS = ("Case and variant", "The paper says", "We measure", "Our result", "Accepted", "Remark")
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
            name = f"`{case}` {row.runs}".strip()
            cells = name, row.claim, row.figure, row.ours, row.band, row.remark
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
