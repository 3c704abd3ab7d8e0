"""`sweep`: flies a study's runs into a CSV, and gives them as a table, counts and a report."""

import html
import json
import os
import shutil
import sys
import tempfile
import weakref
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attitude_lab.results.files import write_page
from attitude_lab.results.summary import Summary
from attitude_lab.scenario.catalog import Source
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.run import Simulation
from attitude_lab.studies.batch import columns, csv_header, figure_names, fly_batch
from attitude_lab.studies.plan import StudyPlan, plan_from_python
from attitude_lab.studies.statistics import SweepStatistics, wilson_interval
from attitude_lab.studies.store import ResultStore
from attitude_lab.studies.validation import validate_plan
from attitude_lab.studies.workers import Workers
from attitude_lab.terminal import MARKS, printable, table_lines

if TYPE_CHECKING:
    import pandas as pd

BATCH_STEPS = 200_000  # enough that handing a batch over costs little, few enough to lose little
BATCH_RUNS = 200
Progress = Callable[[float], None]


class Sweep:
    """What `sweep` gives. `summary` is what `attitude sweep --json` prints."""

    def __init__(self, study: "CheckedStudy", store: ResultStore) -> None:
        plan, first = study.plan, study.first
        self._study, self._store = study, store
        self._statistics = found = SweepStatistics(store.rows(), figure_names(first), len(plan))
        self._verdict = found.verdict(judged=bool(first.expect), random=plan.runs > 1)
        passed = int(found.passed.sum())
        self.summary: Summary = {
            "runs": len(plan),
            "statuses": dict(found.statuses),
            "passed": passed,
            "interval": wilson_interval(passed, len(plan)),
            "ensemble": found.over_runs(first.gauges()),
        }

    def to_pandas(self) -> "pd.DataFrame":
        """One row for each run: the varied keys, the seed, the status and the figures in SI."""
        import pandas as pd

        texts = dict.fromkeys(("name", "status", "reason", "warnings"), _text)
        readers = texts | dict.fromkeys(self._study.plan.keys, _value)
        return pd.read_csv(self._store.path, converters=readers, float_precision="round_trip")

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the report to an HTML file, or as `report.html` in a folder. Gives its path."""
        from attitude_lab.studies.sweep_page import render  # Plotly is slow to import

        study, traces = self._study, self._store.traces()
        page = render(
            study.plan, study.first, self._statistics, traces, study.duration, self._verdict
        )
        return write_page(Path(path), page)

    def __repr__(self) -> str:
        found, study = self._statistics, self._study
        statuses = ", ".join(f"{count} {status}" for status, count in found.statuses.most_common())
        lines = [f"{study.first.name}: {self._verdict}; {statuses}"]
        lines += table_lines(found.table(found.kinds(study.first.gauges())))
        lines += [
            f"{name} at {100 * each['confidence']:.4g} % of the runs: {each['shown']} "
            f"({each['band']}) {MARKS[each['passed']]}".rstrip()
            for name, each in self.summary["ensemble"].items()
        ]
        return "\n".join(map(printable, [*lines, f"worst   {study.plan.repeat(found.worst()[0])}"]))

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def _text(cell: str) -> str:
    """Without the mark that keeps a spreadsheet from taking it for a formula."""
    return cell.removeprefix("'")


def _value(cell: str) -> Any:
    """A number, a list or a mapping as such, and anything else as it was written."""
    with suppress(ValueError):
        return json.loads(cell)
    return _text(cell)


class CheckedStudy:
    """A plan whose runs are known to be valid. Making one raises `InputError` if they are not."""

    def __init__(self, plan: StudyPlan) -> None:
        self.plan = plan
        self.first: Scenario
        self.first, self.duration = validate_plan(plan)
        Simulation(self.first)  # compiles once, before any worker starts

    def fly(self, path: Path, workers: Workers, progress: Progress) -> Sweep:
        """Fly the runs that the CSV at this path does not hold yet. The workers have started."""
        plan, figures = self.plan, figure_names(self.first)
        header = csv_header(columns(plan, figures))
        with closing(ResultStore(path, plan.fingerprint(), header)) as store:
            if 0 < store.done < len(plan):
                print(f"Going on after {store.done} of {len(plan)} runs.", file=sys.stderr)
            fair_share = (len(plan) - store.done) // (8 * workers.count)
            size = max(1, min(BATCH_STEPS // self.first.steps, BATCH_RUNS, fair_share))
            starts = range(store.done, len(plan), size)
            batches = (range(start, min(start + size, len(plan))) for start in starts)
            results = workers.map(partial(fly_batch, plan, figures, self.duration), batches)
            for start, batch in zip(starts, results, strict=True):
                store.append(batch)
                progress(min((start + size) / len(plan), 1.0))
        return Sweep(self, store)


def sweep(
    scenario: Source,
    vary: Mapping[str, Any] | None = None,
    *,
    runs: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    csv: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Fly a scenario over a grid of values, or over random draws.

    `vary` maps dotted keys to sequences, which make a grid, or to distributions such as
    "normal(0, 1 deg/s)". Each point of the grid is flown `runs` times. The rows go to `csv`, where
    an interrupted sweep can go on, or else to a temporary file. It uses all cores, or so many
    `workers`, or the Dask cluster at `scheduler`. `progress` is told the share that is done.

    Raises `InputError` for a study that is refused. A run that diverges is a row.
    """
    study = CheckedStudy(plan_from_python(scenario, overrides, vary, runs))
    with Workers(workers, scheduler) as pool:
        if csv is None:
            folder = tempfile.mkdtemp(prefix="attitude-sweep-")
            weakref.finalize(study, shutil.rmtree, folder, ignore_errors=True)
            csv = Path(folder, "runs.csv")
        return study.fly(Path(csv).expanduser().absolute(), pool, progress or (lambda _: None))
