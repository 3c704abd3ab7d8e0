"""attitude report"""

import json
from argparse import Namespace
from pathlib import Path

from attitude_lab.logs.rosbag.reader import Recording
from attitude_lab.results.files import check_csv, check_folder, claim_folder, digest
from attitude_lab.terminal import conclude, print_table, printable


def main(arguments: Namespace) -> int:
    """Write the report of a log. That of a run goes in the run's folder, if that has none."""
    from attitude_lab.logs.rosbag.runs import open_run

    recording = open_run(arguments.bag, arguments.scenario, arguments.namespace)
    if recording is None:
        return _report_log(arguments)
    check_csv(arguments.csv)
    beside = recording.path.resolve().parent
    out = arguments.out or beside
    unreported = not any((beside / name).exists() for name in ("report.html", "summary.json"))
    if not (out.resolve() == beside and recording.path.resolve().name == "bag" and unreported):
        out = claim_folder(arguments.out, recording.scenario.name)
    write_report(recording, out, arguments.csv, arguments.json)
    return 0


def write_report(
    recording: Recording, out: Path, csv: Path | None = None, as_json: bool = False
) -> None:
    """Write the report of a run and print the summary."""
    scenario = recording.scenario
    summary = digest(scenario, recording.blocks(), recording.ending, out, csv, recording.notes)
    conclude(scenario, summary, out, as_json)


def _report_log(arguments: Namespace) -> int:
    from attitude_lab.logs import page
    from attitude_lab.logs.export import check_table, write_telemetry
    from attitude_lab.logs.reading import read_log

    check_folder(arguments.out)
    log = read_log(arguments.bag, arguments.namespace)
    check_table(arguments.csv, log)
    out, summary = claim_folder(arguments.out, log.name), page.summarize(log)
    if arguments.scenario:
        summary["warnings"].append("--scenario is not used, since this log is not a run's bag")
    (out / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    (out / "report.html").write_text(page.render(log, summary), encoding="utf-8")
    if arguments.csv:
        write_telemetry(log, arguments.csv)
    if arguments.json:
        print(json.dumps(summary))
        return 0
    print(printable(f"{log.name}: {page.describe(log)}"))
    print_table(page.signal_table(log))
    print_table(
        [*(("warning", w) for w in summary["warnings"]), ("report", str(out / "report.html"))]
    )
    return 0
