"""One self-contained HTML page with a verdict, figures, tables and plots. All text is escaped."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

MOODS = {"met": "good", "missed": "bad"}  # cells that are coloured
TALL = ' class="tall"'


class Chapter(NamedTuple):
    """A titled part of a page, with its tables side by side and its plots under them."""

    title: str
    tables: Sequence[Sequence[Sequence[str]]]
    plots: Sequence[tuple[str, Any]]

    def html(self) -> str:
        """This part. A tall plot takes two rows."""
        plots = "".join(
            f"<section{TALL if figure.layout.height > 500 else ''}><h2>{escape(title)}</h2>"
            f'<div class="plot" style="height: {figure.layout.height}px"></div></section>'
            for title, figure in self.plots
        )
        tables = "".join(map(_table, self.tables))
        heading = f'<h2>{escape(self.title)}</h2><div class="results">{tables}</div>'
        return f'<article>{heading}<div class="plots">{plots}</div></article>'


@dataclass
class Page:
    """The parts of a page, from the top down. A table's first row holds its headings."""

    name: str
    description: str
    facts: Sequence[str]
    verdict: str
    mood: str  # good, bad or plain
    figures: Sequence[tuple[str, str]] = ()
    table: Sequence[Sequence[str]] = ()
    warnings: Sequence[str] = ()
    findings: Sequence[tuple[str, str]] = ()  # a subject and a sentence
    playback: dict[str, Any] | None = None  # what playback.js shows
    plots: Sequence[tuple[str, Any]] = ()
    closing_tables: dict[str, Sequence[Sequence[str]]] = field(default_factory=dict)
    scenario: str = ""
    chapters: Sequence[Chapter] = ()  # which stand after the plots

    def html(self) -> str:
        """The page."""
        plots = [*self.plots, *(plot for chapter in self.chapters for plot in chapter.plots)]
        figures = [figure.to_dict() for _, figure in plots]
        return Template(_asset("page.html")).substitute(
            name=escape(self.name),
            description=escape(self.description),
            facts=escape(" · ".join(self.facts)),
            mood=self.mood,
            verdict=escape(self.verdict),
            figures="".join(
                f"<div><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>"
                for label, value in self.figures
            ),
            table=_table(self.table),
            warnings="".join(f'<p class="warning">{escape(text)}</p>' for text in self.warnings),
            findings="".join(
                f"<li><b>{escape(subject)}.</b> {_with_code(text)}</li>"
                for subject, text in self.findings
            ),
            playback=_asset("playback.html") if self.playback else "",
            plots="".join(
                f'<section><h2>{escape(title)}</h2><div class="plot"></div></section>'
                for title, _ in self.plots
            ),
            chapters="".join(chapter.html() for chapter in self.chapters),
            closing="".join(
                f"<h2>{escape(title)}</h2>{_table(rows)}"
                for title, rows in self.closing_tables.items()
            ),
            scenario=escape(self.scenario),
            plotly=get_plotlyjs(),
            data=to_json_plotly({"figures": figures, "film": self.playback}).replace(
                "<", "\\u003c"
            ),
            player=_asset("playback.js") if self.playback else "",
        )


def _with_code(text: str) -> str:
    """Escaped, and with what stands in backquotes as code."""
    return re.sub("`([^`]+)`", r"<code>\1</code>", escape(text))


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _table(rows: Sequence[Sequence[str]]) -> str:
    if len(rows) < 2:
        return ""
    lines = ["".join(f"<th>{escape(cell)}</th>" for cell in rows[0])]
    for row in rows[1:]:
        lines.append(
            "".join(f'<td class="{MOODS.get(cell, "")}">{_with_code(cell)}</td>' for cell in row)
        )
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
