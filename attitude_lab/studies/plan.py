"""A study's plan: which values each run has. A run's number alone decides them."""

import hashlib
import json
import math
import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, get_args

from attitude_control.errors import InputError, suggestion
from attitude_control.ros.flat import fields
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.units import Quantity
from attitude_lab.scenario.catalog import Draft, Source, find, overrides
from attitude_lab.scenario.document import Section, adopt, parse
from attitude_lab.scenario.model import Scenario, validate
from attitude_lab.studies.distributions import CALL, Distribution, distribution, stream

MOST_RUNS = 10**7
_JSON = json.JSONEncoder(ensure_ascii=False)


@dataclass(frozen=True)
class StudyPlan:
    """Every point of the grid is flown `runs` times, with the same draws and noise at each."""

    draft: Draft
    seed: int
    grid: dict[str, list[Any]]
    drawn: dict[str, Distribution]
    runs: int
    places: dict[str, str] = field(default_factory=dict)  # where each varied key was asked for
    command: tuple[str, ...] = ()  # the arguments that name the scenario

    def __len__(self) -> int:
        return self.runs * math.prod(map(len, self.grid.values()))

    @property
    def keys(self) -> list[str]:
        """The varied keys, and last the seed."""
        return [*(key for key in self.places if key != "seed"), "seed"]

    def values(self, index: int) -> dict[str, Any]:
        """The values of a run. The first key of the grid changes slowest."""
        point, draw = divmod(index, self.runs)
        values: dict[str, Any] = {"seed": self.seed}
        for key, choices in reversed(self.grid.items()):
            point, choice = divmod(point, len(choices))
            values[key] = choices[choice]
        return values | self.draws(int(values["seed"]) + draw)

    def draws(self, seed: int) -> dict[str, Any]:
        """The seed and what is drawn from it. Each key has a stream of its own."""
        drawn = {key: source.draw(stream(seed, key)) for key, source in self.drawn.items()}
        return {"seed": seed} | drawn

    def changes(self, values: Mapping[str, Any]) -> Section:
        """Values as overrides, with a section before the keys inside it."""
        changes = Section()
        for key in sorted(values, key=lambda key: key.count(".")):
            place = self.places.get(key, "study")
            changes.put(key, adopt(values[key], place), place)
        return changes

    def repeat(self, index: int) -> str:
        """The command that flies one run again."""
        changes = self.changes(self.values(index))
        sets = [
            part for key, value in changes.items() for part in ("--set", f"{key}={cell(value)}")
        ]
        return shlex.join(["attitude", "simulate", *self.command, *sets])

    def fingerprint(self) -> str:
        """What must be the same for an interrupted study to go on."""
        flown = validate(self.draft).text(), self.grid, list(self.drawn), self.runs
        ends = self.values(0), self.values(len(self) - 1)
        return hashlib.sha256(json.dumps([flown, ends]).encode()).hexdigest()


def cell(value: Any) -> str:
    """A value as `--set` would take it."""
    return value if isinstance(value, str) else _JSON.encode(value)


def make_plan(
    source: str, sets: Sequence[str], varies: Sequence[str], runs: int | None
) -> StudyPlan:
    """From a scenario with its own `study` section, if any, and the command line's options."""
    draft = find(source).overridden(overrides(list(sets)))
    command = (source, *(part for each in sets for part in ("--set", each)))
    return _plan(draft, varied(varies), runs, command)


def varied(assignments: Sequence[str]) -> Section:
    """What `--vary KEY=VALUES` options ask for."""
    asked = Section()
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(f"--vary {assignment}: write KEY=[a, b, c] or KEY=normal(MEAN, DEV)")
        if key in asked:
            raise InputError(f"--vary: {key}: given twice: keep one")
        asked.put(key, text if CALL.fullmatch(text) else parse(text, f"--vary {key}"), "--vary")
    return asked


def draft_from_python(source: Source, changes: Mapping[str, Any] | None) -> Draft:
    """A scenario with its overrides, as `simulate` takes them."""
    return find(source).overridden(_section(changes, "overrides"))


def plan_from_python(
    source: Source,
    changes: Mapping[str, Any] | None,
    vary: Mapping[str, Any] | None,
    runs: int | None,
    limits: Mapping[str, Any] | None = None,
) -> StudyPlan:
    """From the arguments of `sweep`. `limits` are more overrides, which come last."""
    draft = draft_from_python(source, changes).overridden(_section(limits, "limit"))
    if isinstance(vary, Mapping) and not isinstance(vary, Section):
        vary = {key: list(each) if isinstance(each, range) else each for key, each in vary.items()}
    sets = (f"{key}={cell(value)}" for key, value in _section(changes, "overrides").items())
    name = "SCENARIO" if isinstance(source, Mapping) else os.fspath(source)
    command = (name, *(part for each in sets for part in ("--set", each)))
    if runs is not None and not isinstance(runs, Integral):
        raise InputError(f"runs: expected a whole number, not {runs!r:.40}")
    return _plan(draft, _section(vary, "vary"), runs and int(runs), command)


def _section(given: Mapping[str, Any] | None, place: str) -> Section:
    section = given if isinstance(given, Section) else adopt(given or {}, place)
    if not isinstance(section, Section):
        raise InputError(f"{place}: expected a mapping from dotted keys to values")
    return section


def _plan(draft: Draft, vary: Section, runs: int | None, command: tuple[str, ...]) -> StudyPlan:
    nominal = validate(draft)
    asked, stated_runs = _stated(draft)
    for key, value in vary.items():
        asked.put(key, value, vary.places[key])
    grid, drawn = {}, {}
    for key, value in asked.items():
        try:
            if isinstance(value, list) or str(value).lstrip().startswith("["):
                grid[key] = _choices(key, value)
            else:
                drawn[key] = _distribution(key, str(value), nominal)
        except ValueError as error:
            raise InputError(f"{asked.places[key]}: {key}: {error}") from None
    runs = stated_runs if runs is None else runs
    if runs is None and drawn:
        raise InputError(f"{next(iter(drawn))} is drawn at random: say how often, with --runs N")
    plan = StudyPlan(
        draft, nominal.seed, grid, drawn, 1 if runs is None else runs, asked.places, command
    )
    if not 0 < plan.runs * math.prod(map(len, grid.values())) <= MOST_RUNS:
        raise InputError(f"a study has from 1 to {MOST_RUNS:,} runs: change --runs or the grid")
    return plan


def _stated(draft: Draft) -> tuple[Section, int | None]:
    study = draft.document.get("study") or Section()
    for key, value in study.items():
        cause = ""
        if key not in ("vary", "runs"):
            cause = "unknown key: " + suggestion(key, ("vary", "runs"))
        elif key == "vary" and not isinstance(value, Section | None):
            cause = "expected a mapping from dotted keys to lists or distributions"
        elif key == "runs" and value is not None and not str(value).removesuffix(".0").isdecimal():
            cause = f"expected a whole number, not {value!r:.40}"
        if cause:
            raise InputError(f"{study.places[key]}: study.{key}: {cause}")
    runs = study.get("runs")
    return (study.get("vary") or Section()).duplicate(), None if runs is None else int(float(runs))


def _choices(key: str, value: Any) -> list[Any]:
    if isinstance(value, str):  # one unit after the list
        listed, _, unit = value.rpartition("]")
        value = [f"{cell(item)} {unit.strip()}".strip() for item in parse(listed + "]", key)]
    if not value:
        raise ValueError("the list is empty: give at least one value")
    if key == "seed" and not all(type(seed) is int for seed in value):
        raise ValueError("expected whole numbers")
    return list(value)


def _distribution(key: str, text: str, nominal: Scenario) -> Distribution:
    flown = nominal.model_copy(update=nominal.flight.sections())
    declared = dict(fields(flown))
    if key not in declared:
        raise ValueError(f"this scenario has no such key: {suggestion(key, declared)}")
    value: Any = flown
    for step in key.split("."):
        value = value[step] if isinstance(value, dict) else getattr(value, step)
    kind = next((mark for mark in declared[key].metadata if isinstance(mark, Quantity)), None)
    annotation = declared[key].annotation
    return distribution(text, kind, value, Attitude in (annotation, *get_args(annotation)))
