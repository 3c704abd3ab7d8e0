"""attitude report"""

from argparse import Namespace
from pathlib import Path

from attitude_lab.bags.reader import Recording
from attitude_lab.results.files import check_csv, claim_folder, digest
from attitude_lab.terminal import conclude


def main(arguments: Namespace) -> int:
    """Write the report of a bag: beside it if there is none yet, or else in another folder."""
    recording = Recording(arguments.bag)
    check_csv(arguments.csv)
    beside = recording.path.parent
    out = arguments.out or beside
    if out.resolve() != beside.resolve() or (beside / "report.html").exists():
        out = claim_folder(arguments.out, recording.scenario.name)
    write_report(recording, out, arguments.csv, arguments.json)
    return 0


def write_report(
    recording: Recording, out: Path, csv: Path | None = None, as_json: bool = False
) -> None:
    """Write the report and print the summary."""
    summary = digest(recording.scenario, recording.blocks(), recording.ending, out, csv)
    conclude(recording.scenario, summary, out, as_json)
