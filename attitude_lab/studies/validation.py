"""Refuses, before anything runs, a varied key that is wrong or that would change nothing."""

import itertools
import math
import pickle
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from attitude_control.errors import InputError
from attitude_lab.scenario.model import Scenario, validate
from attitude_lab.simulation.loop import build_loop, noise_sources
from attitude_lab.studies.plan import StudyPlan

WHOLE_GRID = 500  # points up to which every one is validated; beyond, each value once
TRIED = 30  # settings of the other keys under which a key may show its effect


def validate_plan(plan: StudyPlan) -> tuple[Scenario, float]:
    """Raises `InputError`, or gives the first run that can fly and the longest duration."""
    start = _first_accepted(plan)
    longest = max(_scenario(plan, point).duration for point in _points(plan, start))
    for key in plan.places:
        choices = plan.grid.get(key) or [plan.draws(plan.seed + i)[key] for i in range(3)]
        if len(choices) == 1:  # then it must at least be something that the run reads
            moot = key.partition(".")[0] in ("name", "description", "paper", "format", "study")
        else:
            contexts = itertools.islice(_points(plan, start), TRIED)
            moot = not any(_matters(plan, point, key, choices[:TRIED]) for point in contexts)
        if moot:
            cause = "these values would all give the same run: vary something that it uses"
            raise InputError(f"{plan.places[key]}: {key}: no effect, {cause}")
    return _scenario(plan, start), longest


def _first_accepted(plan: StudyPlan) -> dict[str, Any]:
    """An unlucky draw is only a row, but a study whose draws are all refused is a mistake."""
    for index in range(min(plan.runs, TRIED) if plan.drawn else 0):
        with suppress(InputError):
            _scenario(plan, values := plan.values(index))
            return values
    return plan.values(0)


def _points(plan: StudyPlan, first: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if math.prod(map(len, plan.grid.values())) <= WHOLE_GRID:
        for values in itertools.product(*plan.grid.values()):
            yield first | dict(zip(plan.grid, values, strict=True))
    else:
        for key, choices in plan.grid.items():
            yield from (first | {key: choice} for choice in choices[:WHOLE_GRID])


def _scenario(plan: StudyPlan, values: dict[str, Any]) -> Scenario:
    return validate(plan.draft.overridden(plan.changes(values)))


def _matters(plan: StudyPlan, point: dict[str, Any], key: str, choices: list[Any]) -> bool:
    if key == "seed" and plan.drawn:
        return True
    seen = set()
    for choice in choices:
        try:
            seen.add(_essence(_scenario(plan, point | {key: choice})))
        except InputError:
            return True  # a refused draw becomes a row that says so
        if len(seen) > 1:
            return True
    return False


def _essence(scenario: Scenario) -> bytes:
    """All that decides a run's row. Sensors count only if something reads them."""
    loop = build_loop(scenario, [noise.draw(1) for noise in noise_sources(scenario)])
    parts = (
        loop
        if scenario.flight.controller or scenario.estimator
        else (loop.plant, loop.software.guidance)
    )
    expectations = [each.plain() for each in scenario.expect.values()]
    return pickle.dumps(_numbers((parts, scenario.steps, repr(expectations))))


def _numbers(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return repr([type(value).__name__, *map(_numbers, value)])
    return value.tolist() if hasattr(value, "tolist") else value
