"""The files that a run leaves. None of them replaces an earlier run's."""

import itertools
import json
import os
import re
from collections.abc import Iterable
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_lab.results.summary import Ending, Summarizer, Summary
from attitude_lab.scenario.model import Scenario

OF_A_RUN = ("bag", "report.html", "summary.json", "parameters.yaml")


def check_folder(out: Path | None) -> None:
    """Refuse a folder that holds an earlier run."""
    if out and any(os.path.lexists(out / entry) for entry in OF_A_RUN):
        raise InputError(f"{out}: holds an earlier run, which is kept: choose another folder")


def claim_folder(out: Path | None, name: str) -> Path:
    """Make the output folder: the one asked for, or a new one under `runs`."""
    try:
        if out is None:
            return _new_folder(name)
        check_folder(out)
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out or 'runs'}: cannot be made a folder: {error.strerror}") from None
    return out


def _new_folder(name: str) -> Path:
    stem = re.sub(r"\W+", "-", name).strip("-")[:40] or "run"
    stem += datetime.now().astimezone().strftime("-%Y%m%d-%H%M%S")
    for attempt in itertools.count(1):
        folder = Path("runs", stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            if not folder.is_dir():
                raise
        else:
            break
    return folder


def write_page(path: Path, page: str) -> Path:
    """Write a page to a file, or as `report.html` in a folder. Only a page of ours is replaced."""
    if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
        path /= "report.html"
    opening = page.partition("<title>")[0].encode()
    try:
        if path.is_file() and path.stat().st_size and not path.read_bytes().startswith(opening):
            raise InputError(f"{path}: exists and is not a report, so it is kept: use another name")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(page.encode())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return path


def check_csv(path: Path | None) -> None:
    """Refuse, before the run, a CSV path that cannot be written or holds something else."""
    if path is None:
        return
    try:
        if path.is_file() and path.stat().st_size:
            with path.open("rb") as file:
                if not file.read(5).startswith(b"t,qw,"):
                    raise InputError(f"{path}: exists and is not telemetry: choose another name")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.open("a").close()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def digest(
    scenario: Scenario,
    blocks: Iterable[Array],
    ending: Ending,
    out: Path | None = None,
    csv: Path | None = None,
    notes: Iterable[str] = (),
) -> Summary:
    """Stream the telemetry into the summary and the files asked for.

    `ending`, and `notes` to add to the warnings, are read after the last block, so the source of
    the blocks may fill them in.
    """
    summarizer = Summarizer(scenario)
    if out:
        from attitude_lab.report.page import Report  # plotly is slow to import

        report = Report(scenario)
    with ExitStack() as stack:
        if csv:
            table = stack.enter_context(csv.open("w", encoding="utf-8"))
            table.write(",".join(scenario.layout.columns) + "\n")
        for rows in blocks:
            summarizer.add(rows)
            if out:
                report.add(rows)
            if csv:
                table.writelines(",".join(map(repr, row)) + "\n" for row in rows.tolist())
    summary = summarizer.summary(ending)
    summary["warnings"][:0] = notes
    if out:
        (out / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
        (out / "report.html").write_text(report.html(summary), encoding="utf-8")
    return summary
