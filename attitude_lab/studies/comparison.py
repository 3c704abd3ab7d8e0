"""Flies several controllers on one plant, with the same noise."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from attitude_control.errors import InputError
from attitude_control.gnc.controllers.base import CONTROLLERS
from attitude_control.gnc.controllers.python import Python
from attitude_control.kernel import Array
from attitude_lab.report.sketch import Sketch
from attitude_lab.results.figures import COMBINERS, STANDARD
from attitude_lab.results.saturation import Saturation
from attitude_lab.results.summary import Summarizer, Summary
from attitude_lab.scenario.catalog import Draft
from attitude_lab.scenario.document import Section, adopt, parse
from attitude_lab.scenario.model import Scenario, validate
from attitude_lab.simulation.run import Simulation

EFFORT = {"of": "torque", "combine": "norm", "take": "integral"}
SKETCHED = ("error", "rate", "torque")


@dataclass
class Contender:
    """One controller's result: a summary and a sketch of `SKETCHED`, or why it cannot fly."""

    label: str
    summary: Summary
    sketch: Sketch | None = None


def rough_inertia(scenario: Scenario) -> float:
    """The scenario's own `inertia_scale`; without one, the mean moment to one digit."""
    stated = getattr(scenario.controller, "inertia_scale", None)
    return float(stated or f"{np.trace(scenario.spacecraft.inertia) / 3:.0e}")


def contenders(draft: Draft, named: Sequence[tuple[str, Any]]) -> list[tuple[str, Draft]]:
    """Each controller's label and scenario: those given, or all that suit the actuators."""
    scenario = validate(draft)
    if not scenario.actuator_type:
        raise InputError(f"{draft.origin}: there are no actuators for a controller to drive")
    suited = [
        name
        for name, law in CONTROLLERS.types.items()
        if law.suits(scenario.vehicle) and law.built_in
    ]
    suited += ["python"] if isinstance(scenario.controller, Python) else []
    found = []
    for label, law in named or [(name, name) for name in suited]:
        given = parse(law, label) if isinstance(law, str) else adopt(law, label)
        settings = given if isinstance(given, Section) else {"type": given}
        changes = adopt(
            {"controller": _filled(scenario, settings), "expect": _expect(scenario)}, label
        )
        found.append((label, draft.overridden(changes)))
        if named:
            validate(found[-1][1])
    return found


def _filled(scenario: Scenario, given: dict[str, Any]) -> dict[str, Any]:
    """The scenario's own law keeps its settings; the others learn no more than it knows."""
    own, name = scenario.controller, str(given.get("type")).lower()
    if own and own.type == name and not given.keys() & {"file", "module", "law"}:
        return own.plain() | given
    declared = CONTROLLERS.types[name].model_fields if name in CONTROLLERS.types else {}
    known: dict[str, Any] = {"inertia_scale": rough_inertia(scenario)}
    if model := getattr(own, "inertia", None):
        known["inertia"] = model
    elif "inertia" in declared and declared["inertia"].is_required():
        known["inertia"] = [known["inertia_scale"]] * 3
    return {key: value for key, value in known.items() if key in declared} | given


def _expect(scenario: Scenario) -> dict[str, Any]:
    """The expectations that do not look at one law's own signals, and the effort."""
    own = (
        scenario.flight.controller.channels(scenario.vehicle) if scenario.flight.controller else ()
    )
    private = {name for channel in own for name in (channel.name, *channel.columns)}
    kept = {
        name: each.plain()
        for name, each in scenario.expect.items()
        if not {each.of, str(each.minus)} & private
    }
    return kept | {"effort": EFFORT}


def fly(contender: tuple[str, Draft]) -> Contender:
    """Fly one controller."""
    label, draft = contender
    try:
        scenario = validate(draft)
        simulation = Simulation(scenario)
    except InputError as error:
        return Contender(label, {"controller": label, "status": "refused", "reason": str(error)})
    summarizer, saturation, sketch = Summarizer(scenario), Saturation(scenario), Sketch(4)
    for rows in simulation.blocks():
        summarizer.add(rows)
        saturation.add(rows)
        sketch.add(_sizes(scenario, rows))
    summary = summarizer.summary(simulation.ending)
    return Contender(
        label,
        {"controller": label, "settings": summary["controller"]}
        | {"steering": scenario.flight.steering and scenario.flight.steering.plain()}
        | {key: summary[key] for key in ("status", "reason", "passed", *STANDARD)}
        | {"effort": summary["expect"]["effort"]["value"], "saturation": saturation.any_seconds},
        sketch,
    )


def _sizes(scenario: Scenario, rows: Array) -> Array:
    sizes = (COMBINERS["norm"](rows[:, scenario.layout.select(name)[0]]) for name in SKETCHED)
    return np.column_stack([rows[:, 0], *sizes])
