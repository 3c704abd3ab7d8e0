"""attitude report"""

from argparse import Namespace
from pathlib import Path

from attitude_lab.logs.rosbag.reader import Recording
from attitude_lab.results.files import check_csv, claim_folder, digest
from attitude_lab.terminal import conclude


def main(arguments: Namespace) -> int:
    """Write the report of a bag: in its run's folder if that has none, or else in another."""
    recording = Recording(arguments.bag, arguments.scenario, arguments.namespace)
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
    """Write the report and print the summary."""
    scenario = recording.scenario
    summary = digest(scenario, recording.blocks(), recording.ending, out, csv, recording.notes)
    conclude(scenario, summary, out, as_json)
