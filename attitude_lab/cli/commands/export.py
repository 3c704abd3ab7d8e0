"""attitude export"""

from argparse import Namespace
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

import numpy as np

from attitude_control.errors import InputError
from attitude_control.models.orbit.dates import J2000, read_date
from attitude_lab.logs.cleaning import RawSeries, assemble
from attitude_lab.logs.export import export_ephemeris, export_tables
from attitude_lab.logs.log import Log
from attitude_lab.logs.reading import read_log
from attitude_lab.logs.rosbag.export import export_topics
from attitude_lab.logs.rosbag.reader import Recording
from attitude_lab.logs.rosbag.runs import open_run
from attitude_lab.results.files import check_folder, claim_folder, digest
from attitude_lab.scenario.model import load
from attitude_lab.terminal import print_warnings

SUFFIXES = {".aem": "aem", ".a": "stk"}


def main(arguments: Namespace) -> int:
    """Write CSV files or an attitude ephemeris, and print the paths."""
    out: Path | None = arguments.out
    form = arguments.format or SUFFIXES.get(out.suffix.lower() if out else "", "csv")
    recording = open_run(arguments.bag, arguments.scenario, arguments.namespace)
    if form != "csv":
        return _ephemeris(arguments, form, recording)
    check_folder(out)
    if earlier := out and next(out.glob("*.csv"), None):
        raise InputError(f"{out}: holds {earlier.name}, which is kept: choose another folder")
    if recording:
        out = claim_folder(out, recording.scenario.name)
        digest(recording.scenario, recording.blocks(), recording.ending, csv=out / "telemetry.csv")
        print_warnings(recording.notes)
        paths = [out / "telemetry.csv", *export_topics(recording, out)]
    else:
        log = read_log(arguments.bag, arguments.namespace)
        print_warnings(log.warnings)
        paths = export_tables(log, claim_folder(out, log.name))
    print(*paths, sep="\n")
    return 0


def _ephemeris(arguments: Namespace, form: str, recording: Recording | None) -> int:
    if not arguments.out:
        raise InputError(f"--format {form}: name the file to write with --out")
    log = _flown(recording) if recording else read_log(arguments.bag, arguments.namespace)
    scenario = recording.scenario if recording else arguments.scenario and load(arguments.scenario)
    epoch, notes = log.epoch, list(log.warnings)
    if arguments.epoch:
        log, epoch = replace(log, time_scale="UTC"), _utc(arguments.epoch)
    elif scenario and scenario.orbit and not epoch:
        log, epoch = replace(log, frame=log.frame or "EME2000"), scenario.orbit.utc()
    elif not epoch:
        notes.append(f"the log has no dates, so t = 0 is written as {J2000}: set it with --epoch")
    print_warnings(notes + export_ephemeris(log, form, arguments.out, epoch or J2000))
    print(arguments.out)
    return 0


def _flown(recording: Recording) -> Log:
    """A run's attitude, as its report shows it: the truth, or else the estimate."""
    rows = np.concatenate([np.zeros((0, 5)), *(block[:, :5] for block in recording.blocks())])
    attitude = RawSeries(rows[:, 0], rows[:, 1:], "", recording.origin // 10**9 or None)
    attitude.times += recording.origin % 10**9 / 1e9
    log = assemble(recording.scenario.name, {"attitude": attitude}, recording.notes)
    if log.epoch is None:  # t = 0 stays the start of the run, even if the recording starts late
        return replace(log, signals={"attitude": log["attitude"].shifted(float(rows[0, 0]))})
    return log


def _utc(text: str) -> datetime:
    try:
        moment: datetime = read_date(text)
    except ValueError as error:
        raise InputError(f"--epoch: {error}") from None
    return moment.astimezone(timezone.utc).replace(tzinfo=None) if moment.tzinfo else moment
