"""The outcomes as rows of a table, and that table for the terminal."""

import re
from collections.abc import Iterator
from itertools import groupby, takewhile
from typing import Any, NamedTuple

from attitude_lab.reproduce.cases import Outcome, case_of
from attitude_lab.terminal import MARKS

FEW = 4  # runs of a case that each get rows of their own
COMPARED = "(variants compared)"  # labels a figure that is computed from several runs
NEGLIGIBLE = 1e-6  # a smaller figure is shown as a bound, since its digits are mostly rounding
FIGURES = {  # for the keys of `expect` that do not explain themselves
    "stay": "settling time to 0.05 rad",
    "settling_weiss": "settling by Weiss et al.",
    "settling_cruz": "settling by Cruz et al.",
}


class Row(NamedTuple):
    """One figure, of one run or of all those that share its band, claim and verdict."""

    runs: str
    figure: str
    ours: str
    band: str
    passed: bool | None
    claim: str
    reproduced: bool
    remark: str


def rows(runs: list[Outcome]) -> list[Row]:
    """The rows of one case. A run that misses always stands alone."""
    pooled: dict[tuple[Any, ...], list[tuple[str, dict[str, Any]]]] = {}
    for run in runs:
        variant = run["name"].partition("/")[2]
        for figure, each in run["expect"].items():
            alone = variant if len(runs) <= FEW or each["passed"] is False else ""
            key = (figure, alone, each["band"], each.get("claim"), each.get("reproduced"))
            pooled.setdefault(key, []).append((variant, each))
    found = [
        _row(_label([variant for variant, _ in members]), key[0], [each for _, each in members])
        for key, members in pooled.items()
    ]
    across = [_row(COMPARED, name, [each]) for run in runs for name, each in run["across"].items()]
    return found + across


def _label(variants: list[str]) -> str:
    if len(variants) <= 2:
        return ", ".join(variants)
    words = zip(*(variant.split("-") for variant in variants), strict=False)
    shared = [same[0] for same in takewhile(lambda each: len(set(each)) == 1, words)]
    return f"{'-'.join(shared)} ({len(variants)} runs)".strip()


def _row(runs: str, figure: str, verdicts: list[dict[str, Any]]) -> Row:
    ordered = sorted(verdicts, key=lambda each: (each["value"] is None, each["value"] or 0.0))
    first, last = ordered[0], ordered[-1]
    ours = " to ".join(dict.fromkeys(_readable(each["shown"]) for each in (first, last)))
    claim, reproduced = first.get("claim", ""), first.get("reproduced", True)
    remark = first.get("remark", "")
    name = FIGURES.get(figure, figure.replace("_", " "))
    return Row(runs, name, ours, first["band"], first["passed"], claim, reproduced, remark)


def _readable(shown: str) -> str:
    """A small figure without its exponent: `1.055e-05 deg` becomes `0.000011 deg`."""
    if not (small := re.fullmatch(r"(\d[\d.]*e-(\d+))(.*)", shown)):
        return shown
    value, places, unit = float(small[1]), int(small[2]) + 1, small[3]
    return f"under {NEGLIGIBLE:f}{unit}" if value < NEGLIGIBLE else f"{value:.{places}f}{unit}"


def by_case(outcomes: list[Outcome]) -> list[tuple[str, list[Outcome]]]:
    """Each case's name and its runs."""
    return [(case, list(runs)) for case, runs in groupby(outcomes, case_of)]


def totals(outcomes: list[Outcome]) -> str:
    """The counts in one line. A claim that several cases test is counted once."""
    cases, missed = by_case(outcomes), sum(not outcome["passed"] for outcome in outcomes)
    unmet = {
        (runs[0]["paper"], row.claim)
        for _, runs in cases
        for row in rows(runs)
        if not row.reproduced
    }
    return (
        f"Cases: {len(cases)}. Runs: {len(outcomes) - missed} passed, {missed} failed. "
        f"Published claims that do not reproduce: {len(unmet)}."
    )


def terminal_lines(outcomes: list[Outcome]) -> Iterator[str]:
    """Each case's verdict, then its rows: runs, figure, ours, band, verdict, the paper's claim."""
    for case, runs in by_case(outcomes):
        mark = "pass" if all(run["passed"] for run in runs) else "MISS"
        yield f"{mark}  {case}" + (f"  ({len(runs)} runs)" if len(runs) > 1 else "")
        yield from (f"      {run['name']}: {run['reason']}" for run in runs if run["reason"])
        found = rows(runs)
        cells = [(*row[:4], MARKS[row.passed]) for row in found]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for row, texts in zip(found, cells, strict=True):
            line = "  ".join(
                text.ljust(width) for text, width in zip(texts, widths, strict=True) if width
            )
            paper = f"  paper: {row.claim}" if row.claim else ""
            yield f"      {line}{paper}{'' if row.reproduced else ' (NOT REPRODUCED)'}".rstrip()
    yield ""
    yield totals(outcomes)


def table_line(*cells: str) -> str:
    """One row of a Markdown table."""
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
