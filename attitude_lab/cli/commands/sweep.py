"""attitude sweep"""

import json
import signal
import sys
from argparse import Namespace
from contextlib import closing
from functools import partial

from attitude_lab.results.files import check_folder, claim_folder
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.run import Simulation
from attitude_lab.studies.batch import columns, csv_header, figure_names, fly_batch
from attitude_lab.studies.plan import StudyPlan, make_plan
from attitude_lab.studies.statistics import SweepStatistics, wilson_interval
from attitude_lab.studies.store import ResultStore
from attitude_lab.studies.validation import validate_plan
from attitude_lab.studies.workers import Workers
from attitude_lab.terminal import print_table, printable, progress_bar

BATCH_STEPS = 200_000  # enough that handing a batch over costs little, few enough to lose little
BATCH_RUNS = 200


def main(arguments: Namespace) -> int:
    """Fly every run of the study. The same command goes on with one that was interrupted."""
    plan = make_plan(arguments.scenario, arguments.set, arguments.vary, arguments.runs)
    first, duration = validate_plan(plan)
    check_folder(arguments.out)
    workers = Workers(arguments.workers, arguments.scheduler)
    Simulation(first)  # compiles once, before the workers start
    out = claim_folder(arguments.out, first.name) if arguments.out or not arguments.csv else None
    path = out / "runs.csv" if out and not arguments.csv else arguments.csv
    figures = figure_names(first)
    header = csv_header(columns(plan, figures))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with workers, closing(ResultStore(path, plan.fingerprint(), header)) as store:
        try:
            _fly(plan, first, duration, store, workers)
        except KeyboardInterrupt:
            again = "" if arguments.csv or arguments.out else f" with --out {out}"
            print(f"Interrupted; {path} is kept. The same command{again} goes on.", file=sys.stderr)
            return 1
    findings = SweepStatistics(store.rows(), figures, len(plan))
    verdict = findings.verdict(judged=bool(first.expect), random=plan.runs > 1)
    if out:
        from attitude_lab.studies.sweep_page import render

        page = render(plan, first, findings, store.traces(), duration, verdict)
        (out / "report.html").write_text(page, encoding="utf-8")
    if arguments.json:
        passed = int(findings.passed.sum())
        counts = {"runs": len(plan), "statuses": findings.statuses, "passed": passed}
        print(json.dumps(counts | {"interval": wilson_interval(passed, len(plan))}))
        return 0
    statuses = ", ".join(f"{count} {status}" for status, count in findings.statuses.most_common())
    print(printable(f"{first.name}: {verdict}; {statuses}"))
    print_table(findings.table({gauge.name: gauge.quantity for gauge in first.gauges()}))
    print(printable(f"worst   {plan.repeat(findings.worst()[0])}"))
    print(f"rows    {path}" + (f"\nreport  {out / 'report.html'}" if out else ""))
    return 0


def _fly(
    plan: StudyPlan, first: Scenario, duration: float, store: ResultStore, workers: Workers
) -> None:
    if 0 < store.done < len(plan):
        print(f"Going on after {store.done} of {len(plan)} runs.", file=sys.stderr)
    fair_share = (len(plan) - store.done) // (8 * workers.count)
    size = max(1, min(BATCH_STEPS // first.steps, BATCH_RUNS, fair_share))
    starts = range(store.done, len(plan), size)
    batches = (range(start, min(start + size, len(plan))) for start in starts)
    with progress_bar(first.name, len(plan)) as advance:
        results = workers.map(partial(fly_batch, plan, figure_names(first), duration), batches)
        for start, batch in zip(starts, results, strict=True):
            store.append(batch)
            advance(start + size)
