"""attitude fit"""

import json
import os
from argparse import Namespace

from attitude_control.errors import InputError
from attitude_lab.identification import page
from attitude_lab.identification.fitting import fit_draft
from attitude_lab.logs.reading import read_log
from attitude_lab.logs.rosbag.runs import open_run
from attitude_lab.results.files import claim_folder
from attitude_lab.scenario.catalog import find, overrides
from attitude_lab.terminal import print_table, print_warnings, printable


def main(arguments: Namespace) -> int:
    """Print the estimates, and write the report and any fitted scenario."""
    out, report = arguments.out, arguments.report
    for path in (path for path in (out, report) if path and os.path.lexists(path)):
        raise InputError(f"{path}: exists, and is kept: choose another name")
    if arguments.scenario:
        draft = find(arguments.scenario)
    elif recording := open_run(arguments.log, None, arguments.namespace):
        draft = recording.draft
    else:
        raise InputError(f"{arguments.log}: holds no scenario: give what is known with --scenario")
    draft = draft.overridden(overrides(arguments.set))
    log = read_log(arguments.log, arguments.namespace)
    found = fit_draft(log, draft, getattr(arguments, "for"), trusted=bool(arguments.scenario))
    if (
        not report
        and out
        and not os.path.lexists(beside := out.with_suffix(".html"))
        and beside != out
    ):
        report = beside
    files = {"scenario": str(found.save(out))} if out else {}
    files["report"] = str(found.report(report or claim_folder(None, log.name) / "report.html"))
    print_warnings(found.warnings)
    if arguments.json:
        print(json.dumps(found.summary | files))
        return 0
    print(printable(f"{log.name}: {page.verdict(found.outcome)}"))
    print_table(page.table(found.outcome))
    print()
    print_table([*page.findings(found.outcome), *files.items()])
    return 0
