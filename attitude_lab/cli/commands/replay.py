"""attitude replay"""

import json
import sys
from argparse import Namespace

from attitude_control.errors import InputError
from attitude_control.settings.units import DIPOLE, RATE, TIME, TORQUE
from attitude_lab.logs.replay import Replay
from attitude_lab.logs.rosbag.reader import Recording
from attitude_lab.logs.rosbag.runs import open_run
from attitude_lab.results.changes import change_lines
from attitude_lab.results.files import check_folder, claim_folder
from attitude_lab.scenario.catalog import find, overrides
from attitude_lab.scenario.document import Section
from attitude_lab.scenario.model import Scenario, validate
from attitude_lab.terminal import print_table, print_warnings, printable, progress_bar

KINDS = {"thruster_torque": TORQUE, "dipole": DIPOLE, "wheel_torque": TORQUE, "gimbal_rate": RATE}
CODE = ("file", "module")  # the keys that name a law of the user's own
NO_EFFECT = (
    "--set changed no command: the sensors are as recorded, and the bag's scenario states every "
    "gain. To derive the gains again, set the whole `controller`"
)
UNEXPLAINED = (
    "nothing was set, yet the commands differ: a node in real time went on without a late input, "
    "the bag lacks messages or `parameter_changes`, or the software is another version"
)


def main(arguments: Namespace) -> int:
    """Replay a run's bag through the laws. Run any other log, or with --csv, through the filter."""
    changes = overrides(arguments.set)
    recording = open_run(arguments.bag, arguments.scenario, arguments.namespace)
    if recording and not (arguments.csv or arguments.out):
        return _laws(arguments, recording, changes)
    if not (recording or arguments.scenario):
        hint = "name one with the sensors' errors and the estimator by --scenario"
        raise InputError(f"{arguments.bag}: holds no scenario: {hint}")
    draft = recording.draft if recording else find(arguments.scenario)
    return _filter(arguments, validate(draft.overridden(changes), trusted=False))


def _filter(arguments: Namespace, scenario: Scenario) -> int:
    from attitude_lab.logs.export import check_table, write_table
    from attitude_lab.logs.filter_report import FilterReport, verdict
    from attitude_lab.logs.filtering import LogFilter
    from attitude_lab.logs.reading import read_log

    check_folder(arguments.out)
    log = read_log(arguments.bag, arguments.namespace)
    check_table(arguments.csv, log)
    report = FilterReport(LogFilter(log, scenario))
    out = claim_folder(arguments.out, log.name)
    with progress_bar("filtering", log.duration) as progress:
        write_table(arguments.csv or out / "estimate.csv", report.columns, report.rows(progress))
    summary = report.summary()
    (out / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    (out / "report.html").write_text(report.html(summary), encoding="utf-8")
    print_warnings(summary["warnings"])
    if arguments.json:
        print(json.dumps(summary))
    else:
        print(printable(f"{log.name}: {verdict(summary)}"))
        print_table(report.table(summary))
        print_table([("report", str(out / "report.html"))])
    return 0 if summary["status"] == "ok" else 1


def _laws(arguments: Namespace, recording: Recording, changes: Section) -> int:
    """Print how far the commands of a second flight through the sensor data are from the first."""
    scenario = _changed(recording, changes, is_own=bool(arguments.scenario))
    replay = Replay(recording, scenario, held=changes.keys())
    found, followed = replay.difference(), [change._asdict() for change in replay.followed]
    warnings = recording.notes
    if found.greatest and not changes and not arguments.scenario:
        warnings.append(UNEXPLAINED)
    elif not found.greatest and any(key.rpartition(".")[2] not in CODE for key in changes):
        warnings.append(NO_EFFECT)
    print_warnings(warnings)
    if arguments.json:
        most = sys.float_info.max  # JSON has no infinity
        result = {
            "name": scenario.name,
            "samples": found.samples,
            "max_command_difference": min(found.greatest, most),
            "differences": {part: min(gap, most) for part, gap in found.parts.items()},
            "first_difference_time": found.first_time,
            "parameter_changes": followed,
            "warnings": warnings,
        }
        print(json.dumps(result))
        return 0
    since = (
        "are the same"
        if found.first_time is None
        else f"differ from t = {TIME.show(found.first_time)}"
    )
    print(printable(f"{scenario.name}: the commands of {found.samples} samples {since}"))
    rows = [(part, KINDS[part].show(gap)) for part, gap in found.parts.items() if gap]
    rows += [("followed", line) for line in change_lines({"parameter_changes": followed})]
    print_table([("max_command_difference", f"{found.greatest:.4g}"), *rows])
    return 0


def _changed(recording: Recording, changes: Section, is_own: bool) -> Scenario:
    """A new type of controller inherits the inertia scale alone, and not the old one's gains."""
    draft, flown = recording.draft, recording.scenario.controller
    if flown and changes.get("controller.type", flown.type) != flown.type:
        scale = getattr(flown, "inertia_scale", None)
        kept = f"controller={{inertia_scale: {scale}}}" if scale else "controller="
        draft = draft.overridden(overrides([kept]))
    # The expectations may name signals that another controller does not have.
    draft = draft.overridden(overrides(["expect={}"])).overridden(changes)
    return validate(draft, trusted=is_own or _with_named_code(changes))


def _with_named_code(changes: Section) -> set[str]:
    """The controllers for which the user has said which code to run, so that the bag has not."""
    named = set()
    for path, value in changes.items():
        section, _, key = path.rpartition(".")
        if value and key in CODE:
            named.add(section)
        elif isinstance(value, dict) and any(value.get(each) for each in CODE):
            named.add(path)
    return named
