"""attitude tune"""

import json
import os
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from attitude_control.errors import InputError, suggestion
from attitude_lab.scenario.document import adopt, as_yaml
from attitude_lab.scenario.model import validate
from attitude_lab.simulation.loop import noise_sources
from attitude_lab.simulation.run import Simulation
from attitude_lab.studies.comparison import EFFORT
from attitude_lab.studies.plan import StudyPlan, cell, make_plan
from attitude_lab.studies.tuning import Score, TuningProblem, gains_of, search, with_chosen_defaults
from attitude_lab.studies.validation import validate_plan
from attitude_lab.studies.workers import Workers
from attitude_lab.terminal import print_table, progress_bar

SEARCH_RUNS = 8
CHECK_FACTOR = 5  # fresh runs for each run of the search


def main(arguments: Namespace) -> int:
    """Search, check on fresh seeds, and write the scenario. Exits 1 if the check misses a limit."""
    plan = _plan(arguments)
    scenario, objective = validate(plan.draft), arguments.minimize
    gauges = {gauge.name: gauge for gauge in scenario.gauges()}
    if scenario.actuator_type != "thrusters" and "impulse" not in scenario.expect:
        del gauges["impulse"]
    if objective not in gauges:
        hint = suggestion(objective, [*gauges, "effort"])
        raise InputError(f"--minimize: no figure {objective!r}: {hint}")
    if arguments.generations < 1:
        raise InputError("--generations: must be at least 1")
    out: Path = arguments.out
    if os.path.lexists(out) or not os.access(out.parent, os.W_OK):
        raise InputError(f"{out}: exists, or cannot be written: choose another with --out")
    limits = {name: gauges[name].figure.limits(gauges[name].quantity) for name in scenario.expect}
    plan = with_chosen_defaults(plan, scenario)
    problem = TuningProblem(plan, objective, gains_of(scenario, arguments.gains), limits)
    validate_plan(plan)
    Simulation(scenario)  # compiles once, before the workers start
    with Workers(arguments.workers, arguments.scheduler) as workers:
        with progress_bar(scenario.name, arguments.generations) as advance:
            tuned = search(problem, workers, arguments.generations, advance)
        check = problem.fresh(plan.runs * CHECK_FACTOR if plan.runs > 1 else 1)
        before, after = workers.map(check.score, [problem.start, tuned])
    _write(plan, tuned, out)
    if arguments.json:
        scores = {"before": before._asdict(), "after": after._asdict()}
        print(json.dumps({"objective": objective, "gains": tuned, **scores, "file": str(out)}))
    else:
        rows = [[key, *(_short(gains[key]) for gains in (problem.start, tuned))] for key in tuned]
        show = gauges[objective].quantity.show
        means = ["none" if s.mean is None else show(s.mean) for s in (before, after)]
        rows += [[f"mean {objective}", *means], ["met the limits", *map(_share, (before, after))]]
        print_table([["On fresh seeds", "Before", "After"], *rows])
        if after.cost >= before.cost:
            print("The search found nothing that is better on fresh seeds.")
        print(f"scenario  {out}")
    return 0 if after.met == after.runs and after.mean is not None else 1


def _plan(arguments: Namespace) -> StudyPlan:
    """Limits and objective become part of `expect`. A scenario with chance in it is repeated."""
    sets = list(arguments.set)
    if any(
        each.partition("=")[0].strip() == "effort"
        for each in [arguments.minimize, *arguments.limit]
    ):
        sets += [f"expect.effort.{key}={value}" for key, value in EFFORT.items()]
    for limit in arguments.limit:
        name, equals, bound = limit.partition("=")
        if not equals:
            raise InputError(f"--limit {limit}: write FIGURE=MOST, such as 'peak_rate=3 deg/s'")
        sets.append(f"expect.{name.strip()}.max={bound}")
    plan = make_plan(arguments.scenario, sets, arguments.vary, arguments.runs or SEARCH_RUNS)
    noisy = any(not noise.silent for noise in noise_sources(validate(plan.draft)))
    return plan if noisy or plan.drawn else replace(plan, runs=1)


def _write(plan: StudyPlan, gains: dict[str, object], out: Path) -> None:
    document = plan.draft.overridden(adopt(gains, "tune")).document
    with out.open("x", encoding="utf-8") as file:
        file.write(as_yaml({"format": 1, **document}))


def _short(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else cell(value)


def _share(score: Score) -> str:
    return f"{score.met} of {score.runs}"
