"""attitude analyze"""

import json
import sys
from argparse import Namespace

from attitude_lab.analysis.result import analyze
from attitude_lab.results.files import check_folder, claim_folder
from attitude_lab.scenario.catalog import overrides
from attitude_lab.terminal import printable, progress_bar


def main(arguments: Namespace) -> int:
    """Print the margins, the sizing and the pointing, and write the report."""
    check_folder(arguments.out)
    with progress_bar(arguments.scenario, 1.0) as advance:
        changes = overrides(arguments.set)
        analysis = analyze(arguments.scenario, changes, budget=arguments.budget, progress=advance)
    summary, report = analysis.summary, None
    if arguments.out or not arguments.json:
        out = claim_folder(arguments.out, summary["name"])
        (out / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
        report = analysis.report(out / "report.html")
    if arguments.json:
        print(json.dumps(summary))
        print(printable(f"{summary['name']}: {summary['verdict']}"), file=sys.stderr)
    else:
        print(f"{analysis}\n  {'Report':<14}{report}")
    return 0
