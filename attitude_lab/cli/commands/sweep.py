"""attitude sweep"""

import json
import signal
import sys
from argparse import Namespace

from attitude_lab.results.files import check_folder, claim_folder
from attitude_lab.studies.plan import make_plan
from attitude_lab.studies.sweep import CheckedStudy
from attitude_lab.studies.workers import Workers
from attitude_lab.terminal import progress_bar


def main(arguments: Namespace) -> int:
    """Fly every run of the study. The same command goes on with one that was interrupted."""
    plan = make_plan(arguments.scenario, arguments.set, arguments.vary, arguments.runs)
    check_folder(arguments.out)
    workers, study = Workers(arguments.workers, arguments.scheduler), CheckedStudy(plan)
    name = study.first.name
    out = claim_folder(arguments.out, name) if arguments.out or not arguments.csv else None
    path = out / "runs.csv" if out and not arguments.csv else arguments.csv
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with workers, progress_bar(name, 1.0) as advance:
            result = study.fly(path, workers, advance)
    except KeyboardInterrupt:
        again = "" if arguments.csv or arguments.out else f" with --out {out}"
        print(f"Interrupted; {path} is kept. The same command{again} goes on.", file=sys.stderr)
        return 1
    report = f"\nreport  {result.report(out / 'report.html')}" if out else ""
    print(json.dumps(result.summary) if arguments.json else f"{result}\nrows    {path}{report}")
    return 0
