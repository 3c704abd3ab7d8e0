"""attitude replay"""

import json
import sys
from argparse import Namespace

from attitude_control.settings.units import DIPOLE, RATE, TIME, TORQUE
from attitude_lab.logs.replay import Replay
from attitude_lab.logs.rosbag.reader import Recording
from attitude_lab.results.changes import change_lines
from attitude_lab.scenario.catalog import overrides
from attitude_lab.scenario.document import Section
from attitude_lab.scenario.model import Scenario, validate
from attitude_lab.terminal import print_table, printable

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
    """Print how far the commands of a second flight through the sensor data are from the first."""
    changes = overrides(arguments.set)
    recording = Recording(arguments.bag, arguments.scenario, arguments.namespace)
    scenario = _changed(recording, changes, is_own=bool(arguments.scenario))
    replay = Replay(recording, scenario, held=changes.keys())
    found, followed = replay.difference(), [change._asdict() for change in replay.followed]
    warnings = recording.notes
    if found.greatest and not changes and not arguments.scenario:
        warnings.append(UNEXPLAINED)
    elif not found.greatest and any(key.rpartition(".")[2] not in CODE for key in changes):
        warnings.append(NO_EFFECT)
    for warning in warnings:
        print(printable(f"warning: {warning}"), file=sys.stderr)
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
