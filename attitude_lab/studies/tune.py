"""`tune`: searches a controller's gains, and checks the best on runs that it has not seen."""

import html
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from attitude_control.errors import InputError, suggestion
from attitude_control.settings.units import Quantity
from attitude_lab.results.margin_figures import margin_named
from attitude_lab.results.summary import Summary
from attitude_lab.scenario.catalog import Source
from attitude_lab.scenario.document import adopt, as_yaml
from attitude_lab.scenario.model import validate
from attitude_lab.simulation.loop import noise_sources
from attitude_lab.simulation.run import Simulation
from attitude_lab.studies.comparison import EFFORT
from attitude_lab.studies.plan import cell, plan_from_python
from attitude_lab.studies.tuning import (
    Score,
    TuningProblem,
    gains_of,
    search,
    slew_rate_of,
    with_chosen_defaults,
)
from attitude_lab.studies.validation import validate_plan
from attitude_lab.studies.workers import Workers
from attitude_lab.terminal import table_lines

SEARCH_RUNS = 8
CHECK_FACTOR = 5  # fresh runs for each run of the search


class Tuning:
    """What `tune` gives.

    `gains` maps dotted keys to the best values, and `scenario` is the whole scenario with them, as
    `simulate` takes it. `passed` says whether they kept every limit on fresh seeds, and `summary`
    is what `attitude tune --json` prints.
    """

    def __init__(
        self,
        problem: TuningProblem,
        start: dict[str, Any],
        gains: dict[str, Any],
        scores: Sequence[Score],
        kind: Quantity,
    ) -> None:
        self._start, self._kind, (self._before, self._after) = start, kind, scores
        self.gains = gains
        self.scenario: dict[str, Any] = {
            "format": 1,
            **problem.plan.draft.overridden(adopt(gains, "tune")).document,
        }
        self.passed = self._after.met == self._after.runs and self._after.mean is not None
        self.summary: Summary = {
            "objective": problem.objective,
            "gains": gains,
            "before": self._before._asdict(),
            "after": self._after._asdict(),
        }

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the tuned scenario to a new file. Gives its path."""
        check_is_new(Path(path))
        with Path(path).open("x", encoding="utf-8") as file:
            file.write(as_yaml(self.scenario))
        return Path(path)

    def __repr__(self) -> str:
        scores = self._before, self._after
        means = ["none" if each.mean is None else self._kind.show(each.mean) for each in scores]
        rows = [
            ["On fresh seeds", "Before", "After"],
            *(
                [key, _short(self._start.get(key, "")), _short(value)]
                for key, value in self.gains.items()
            ),
            [f"mean {self.summary['objective']}", *means],
            ["met the limits", *(f"{each.met} of {each.runs}" for each in scores)],
        ]
        lines = list(table_lines(rows))
        if self._after.cost >= self._before.cost:
            lines.append("The search found nothing that is better on fresh seeds.")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def _short(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else cell(value)


def check_is_new(path: Path) -> None:
    """Refuse a file that is there already, or that cannot be made."""
    if os.path.lexists(path) or not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: exists, or cannot be written: choose another name")


def tune(
    scenario: Source,
    minimize: str = "settling_time",
    *,
    limits: Mapping[str, Any] | None = None,
    gains: Sequence[str] = (),
    vary: Mapping[str, Any] | None = None,
    runs: int | None = None,
    generations: int = 25,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Tuning:
    """Search for the gains that give the least mean of a figure, and keep every limit.

    `limits` maps figures to the most that any run may have, or margins to the least, as in
    {"peak_rate": "4 deg/s", "gain_margin": "6 dB"}. The scenario's `expect` holds too. `gains`
    names those to search. `vary`, `runs`, `workers` and `scheduler` are as for `sweep`, and
    `progress` is told the share that is done.

    Raises `InputError` for a search that is refused.
    """
    plan = plan_from_python(
        scenario, overrides, vary, runs or SEARCH_RUNS, _expectations(minimize, limits or {})
    )
    nominal = validate(plan.draft)
    if not plan.drawn and all(noise.silent for noise in noise_sources(nominal)):
        plan = replace(plan, runs=1)  # without chance, every run would be the same
    gauges = {gauge.name: gauge for gauge in nominal.gauges()}
    if nominal.actuator_type != "thrusters" and "impulse" not in nominal.expect:
        del gauges["impulse"]
    if minimize not in gauges:
        hint = suggestion(minimize, [*gauges, "effort"])
        raise InputError(f"minimize: no figure {minimize!r}: {hint}")
    if generations < 1:
        raise InputError("generations: must be at least 1")
    bands = {name: gauges[name].figure.limits(gauges[name].quantity) for name in nominal.expect}
    start = gains_of(nominal, [gains] if isinstance(gains, str) else gains)
    slew = {} if gains else slew_rate_of(nominal, bands)
    problem = TuningProblem(with_chosen_defaults(plan, nominal), minimize, start | slew, bands)
    validate_plan(problem.plan)
    Simulation(nominal)  # compiles once, before the workers start
    told = progress or (lambda _: None)
    with Workers(workers, scheduler) as pool:
        best = search(problem, pool, generations, lambda done: told(done / generations))
        check = problem.fresh(plan.runs * CHECK_FACTOR if plan.runs > 1 else 1)
        scores = list(pool.map(check.score, [start, best]))
    return Tuning(problem, start, best, scores, gauges[minimize].quantity)


def _expectations(objective: str, limits: Mapping[str, Any]) -> dict[str, Any]:
    """The limits, and the effort if it is asked for, as dotted keys of `expect`."""
    has_effort = "effort" in (objective, *limits)
    keys: dict[str, Any] = {
        f"expect.effort.{key}": value for key, value in EFFORT.items() if has_effort
    }
    for name, bound in limits.items():
        keys[f"expect.{name}.{'min' if margin_named(name) else 'max'}"] = bound
    return keys
