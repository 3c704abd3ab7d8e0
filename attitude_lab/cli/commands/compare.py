"""attitude compare"""

import json
from argparse import Namespace

from attitude_lab.results.files import check_folder, claim_folder
from attitude_lab.scenario.catalog import overrides
from attitude_lab.studies.compare import compare
from attitude_lab.terminal import progress_bar


def main(arguments: Namespace) -> int:
    """Fly each controller, print one table, and write one report. A law that fails is a result."""
    check_folder(arguments.out)
    with progress_bar(arguments.scenario, 1.0) as advance:
        changes = overrides(arguments.set)
        result = compare(
            arguments.scenario, arguments.controllers, overrides=changes, progress=advance
        )
    report = None
    if arguments.out or not arguments.json:
        report = result.report(claim_folder(arguments.out, result.name) / "report.html")
    print(json.dumps(result.summary) if arguments.json else f"{result}\nreport  {report}")
    return 0
