"""What the commands print for people: a progress bar and a short summary."""

import html
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from attitude_lab.results.changes import change_lines
from attitude_lab.results.summary import Summary, headline, verdict_line
from attitude_lab.scenario.model import Scenario

MARKS = {True: "met", False: "MISSED", None: ""}


@contextmanager
def progress_bar(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Gives a function that moves a bar on the terminal; elsewhere it does nothing."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(printable(label)), total=total)
        yield lambda done: bar.update(task, completed=done)


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def print_warnings(warnings: Sequence[str]) -> None:
    """Print each on a line of the standard error."""
    for warning in warnings:
        print(printable(f"warning: {warning}"), file=sys.stderr)


def table_lines(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Rows in aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{cell:<{width}}" for cell, width in zip(row, widths, strict=True))
        yield printable("  " + "  ".join(cells)).rstrip()


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print rows in aligned columns."""
    for line in table_lines(rows):
        print(line)


def settings_line(plain: dict[str, object]) -> str:
    """A component's type and its settings, in SI, on one line."""

    def short(value: object) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(short, value))}]"
        if isinstance(value, dict):
            return f"({', '.join(f'{key} {short(each)}' for key, each in value.items())})"
        return f"{value:.4g}" if isinstance(value, float) else str(value)

    rest = ", ".join(f"{key} {short(value)}" for key, value in plain.items() if key != "type")
    return f"{plain['type']} ({rest})" if rest else str(plain["type"])


def summary_lines(scenario: Scenario, summary: Summary) -> list[tuple[str, str]]:
    """The law, the figures, the expectations and the warnings, each as a label and a text."""
    lines = [("controller", settings_line(summary["controller"]))] if summary["controller"] else []
    lines += [
        ("auto" if key == "controller" else f"auto ({key.split('.')[1]})", reason)
        for key, reasons in summary.get("auto", {}).items()
        for reason in reasons
    ]
    lines += [("in flight", line) for line in change_lines(summary)]
    lines += headline(scenario, summary)
    for name, each in summary["expect"].items():
        lines.append(
            (f"expect {name}", f"{each['shown']} ({each['band']}) {MARKS[each['passed']]}")
        )
    lines.append(("steps", f"{summary['steps']} in {summary['loop_seconds']:.3g} s"))
    return lines + [("warning", warning) for warning in summary["warnings"]]


def summary_text(scenario: Scenario, summary: Summary, more: Sequence[tuple[str, str]] = ()) -> str:
    """The verdict, and under it the summary's lines and any more."""
    lines = [*summary_lines(scenario, summary), *more]
    width = max(len(label) for label, _ in lines)
    body = (printable(f"  {label:<{width}}  {text}").rstrip() for label, text in lines)
    return "\n".join([_heading(summary), *body])


def summary_html(scenario: Scenario, summary: Summary) -> str:
    """The same as a table, for a notebook."""
    left = 'style="text-align: left"'
    rows = "".join(
        f"<tr><th {left}>{html.escape(label)}</th><td {left}>{html.escape(text)}</td></tr>"
        for label, text in summary_lines(scenario, summary)
    )
    return f"<p><b>{html.escape(_heading(summary))}</b></p><table>{rows}</table>"


def _heading(summary: Summary) -> str:
    return printable(f"{summary['name']}: {verdict_line(summary)}")


def conclude(scenario: Scenario, summary: Summary, out: Path | None, as_json: bool) -> int:
    """Print how a run went, and give the exit status."""
    if as_json:
        print(json.dumps(summary))
        print(_heading(summary), file=sys.stderr)
    else:
        files = [("bag", str(out / "bag"))] if out and (out / "bag").exists() else []
        files += [("report", str(out / "report.html"))] if out else []
        print(summary_text(scenario, summary, files))
    return 0 if summary["status"] == "ok" else 1
