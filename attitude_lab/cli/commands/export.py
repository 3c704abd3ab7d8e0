"""attitude export"""

import sys
from argparse import Namespace

from attitude_control.errors import InputError
from attitude_lab.logs.rosbag.export import export_topics
from attitude_lab.logs.rosbag.reader import Recording
from attitude_lab.results.files import claim_folder, digest
from attitude_lab.terminal import printable


def main(arguments: Namespace) -> int:
    """Write the telemetry and each topic as CSV files, and print their paths."""
    recording = Recording(arguments.bag, arguments.scenario, arguments.namespace)
    out = claim_folder(arguments.out, recording.scenario.name)
    if earlier := next(out.glob("*.csv"), None):
        raise InputError(f"{out}: holds {earlier.name}, which is kept: choose another folder")
    telemetry = out / "telemetry.csv"
    digest(recording.scenario, recording.blocks(), recording.ending, csv=telemetry)
    for note in recording.notes:
        print(printable(f"warning: {note}"), file=sys.stderr)
    for path in (telemetry, *export_topics(recording, out)):
        print(path)
    return 0
