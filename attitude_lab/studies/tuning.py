"""Searches a controller's gains with SciPy's differential evolution, across dispersed runs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, differential_evolution

from attitude_control.errors import InputError, suggestion
from attitude_control.kernel import Array
from attitude_lab.results.summary import Summary
from attitude_lab.scenario.document import adopt
from attitude_lab.scenario.model import Scenario
from attitude_lab.studies.batch import BatchRunner, figure_of
from attitude_lab.studies.plan import StudyPlan
from attitude_lab.studies.workers import Workers

REACH = 1.5  # decades searched on either side of each gain
POPULATION = 8  # for each gain
FRESH = 10**6  # added to the seeds of the check, so that the search has seen none of them
NOT_GAINS = {  # these describe the spacecraft, or only shape what the gains do
    *("inertia", "inertia_scale", "delay", "rate_noise", "attitude_noise"),
    *("bandwidth", "weights", "max_error"),
}
FIRST_RATE = 0.9  # of the limit on `peak_rate`, at which the search for a slew's rate begins


class Score(NamedTuple):
    """How some gains fare over a set of runs."""

    mean: float | None  # of the objective; None if some run has no value
    met: int
    runs: int
    cost: float


def with_chosen_defaults(plan: StudyPlan, scenario: Scenario) -> StudyPlan:
    """The plan with its law and steering written out, if they were chosen together with the gains.

    Otherwise a gain that the search sets would turn off the slew limiter, or be unknown to `auto`.
    """
    flight = scenario.flight
    if not (flight.reasons or getattr(flight.controller, "slew", None)):
        return plan
    parts = {"controller": flight.controller, "steering": flight.steering}
    chosen = {key: part.plain() for key, part in parts.items() if part}
    return replace(plan, draft=plan.draft.overridden(adopt(chosen, "tune")))


def gains_of(scenario: Scenario, named: Sequence[str]) -> dict[str, Any]:
    """The present values of the gains named, or else of those that have no fixed default."""
    if scenario.flight.controller is None or scenario.flight.controller.type == "external":
        raise InputError("controller: there is no law here to tune")
    tunable = {
        key: value
        for key, value in scenario.flight.controller
        if isinstance(value, float | tuple) and np.size(value) and np.all(np.array(value) > 0)
    }
    names = [name.strip().removeprefix("controller.") for each in named for name in each.split(",")]
    for name in names:
        if name not in tunable:
            raise InputError(
                f"--gains: {name!r} is not a positive gain: {suggestion(name, tunable)}"
            )
    declared = type(scenario.flight.controller).model_fields
    free = [key for key in tunable if key not in declared or declared[key].default is None]
    names = names or [key for key in free if key not in NOT_GAINS]
    if not names:
        raise InputError(f"--gains: name the gains to search: {', '.join(tunable)}")
    return {f"controller.{name}": tunable[name] for name in names}


def slew_rate_of(scenario: Scenario, limits: dict[str, tuple[float, float]]) -> dict[str, float]:
    """Behind a slew limiter the gains hardly change the peak rate, so its own rate is searched."""
    slew, most = (
        getattr(scenario.flight.controller, "slew", None),
        limits.get("peak_rate", (0, 0))[1],
    )
    if slew is None or not 0.0 < most < np.inf:
        return {}
    return {"controller.slew.max_rate": min(slew.max_rate or np.inf, FIRST_RATE * most)}


@dataclass(frozen=True)
class TuningProblem:
    """Least mean objective, among the gains with which every run meets `expect`."""

    plan: StudyPlan
    objective: str
    start: dict[str, Any]
    limits: dict[str, tuple[float, float]]

    def gains(self, decades: Iterable[float]) -> dict[str, Any]:
        """The gains at a point of the search, to four digits. A list is scaled as a whole."""
        rounded = np.vectorize(lambda value: float(f"{value:.4g}"))
        return {
            key: rounded(np.array(value) * 10.0**shift).tolist()
            for (key, value), shift in zip(self.start.items(), decades, strict=True)
        }

    def fresh(self, runs: int) -> "TuningProblem":
        """The same problem on draws and noise that the search has not seen."""
        grid = {key: choices for key, choices in self.plan.grid.items() if key != "seed"}
        return replace(
            self, plan=replace(self.plan, seed=self.plan.seed + FRESH, runs=runs, grid=grid)
        )

    def score(self, gains: dict[str, Any]) -> Score:
        """Fly every run of the plan. Any miss costs more than any objective."""
        plan, runner = self.plan, BatchRunner(self.plan)
        summaries = [runner.fly(plan.values(index) | gains) for index in range(len(plan))]
        values = [figure_of(summary, self.objective) for summary in summaries]
        known = [value for value in values if value is not None]
        mean = float(np.mean(known)) if len(known) == len(values) else None
        misses = [
            self._miss(summary, value) for summary, value in zip(summaries, values, strict=True)
        ]
        # asinh keeps any objective in order and within ±1000, from microradians to days.
        cost = 1e3 * (1 + sum(misses)) if any(misses) else float(np.arcsinh(1e12 * (mean or 0.0)))
        return Score(mean, sum(summary["passed"] for summary in summaries), len(plan), cost)

    def _miss(self, summary: Summary, objective: float | None) -> float:
        """Zero for a run that passes; else larger the farther it is, to lead the search back."""
        if summary["status"] != "ok":
            return 10.0 * (1 + len(self.limits))
        unreached = 2.0 + summary["final_error"]
        miss = unreached if objective is None else 0.0
        for name, (low, high) in self.limits.items():
            if summary["expect"][name]["passed"] is False:
                if (value := figure_of(summary, name)) is None:
                    miss += unreached
                else:
                    excess = max(low - value, value - high, 0.0)
                    miss += 1.0 + excess / (excess + abs(min(max(value, low), high)) + 1e-300)
        return miss


def _cost(problem: TuningProblem, decades: Array) -> float:
    return problem.score(problem.gains(decades)).cost


def search(
    problem: TuningProblem, workers: Workers, generations: int, progress: Callable[[float], None]
) -> dict[str, Any]:
    """The best gains found. The present ones are in the first generation."""
    size, done = len(problem.start), iter(range(1, generations + 1))
    result = differential_evolution(
        partial(_cost, problem),
        Bounds(np.full(size, -REACH), np.full(size, REACH)),
        x0=np.zeros(size),
        popsize=POPULATION,
        maxiter=generations,
        tol=0,
        polish=False,
        updating="deferred",
        workers=lambda function, points: list(workers.map(function, points)),
        callback=lambda *_, **__: progress(next(done)),
        seed=problem.plan.seed % 2**32,
    )
    return problem.gains(result.x)
