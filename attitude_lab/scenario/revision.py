"""Validates a scenario that differs in a few numbers from one that is valid, at less cost."""

from collections.abc import Collection
from contextlib import suppress

from attitude_control.gnc.controllers.base import CONTROLLERS
from attitude_lab.scenario.catalog import Draft
from attitude_lab.scenario.model import Scenario
from plant_sim.world import World

REVISABLE = ("spacecraft", "environment", "sensors", "controller")
INFORMS_FLIGHT = ("sensors", "controller")  # those of them that `with_priors` and `resolve` read
WORLD_KEYS, KEYS = tuple(World.model_fields), tuple(Scenario.model_fields)


def revised(earlier: Scenario, draft: Draft, sections: Collection[str]) -> Scenario | None:
    """The scenario of a draft that differs from `earlier` in the seed and in these sections.

    It has the same columns as `earlier`, and shares with it all that is unchanged. None means that
    the difference goes deeper, or may be a fault: `validate` knows.
    """
    law, seed = earlier.flight.controller, draft.document.get("seed", 0)
    if type(seed) is not int or not 0 <= seed < 2**63 or (law and not law.built_in):
        return None
    values = {key: vars(earlier)[key] for key in KEYS} | {"seed": seed}
    with suppress(ValueError):
        if of_world := {key: draft.document[key] for key in sections if key in WORLD_KEYS}:
            world = World.model_validate({key: values[key] for key in WORLD_KEYS} | of_world)
            values |= {key: getattr(world, key) for key in of_world}
        if "controller" in sections:
            values["controller"] = CONTROLLERS.pick(draft.document["controller"])
        scenario = earlier.model_copy()
        vars(scenario).clear()  # of all that was worked out from the earlier values
        vars(scenario).update(values, layout=earlier.layout)
        if not set(sections) & set(INFORMS_FLIGHT):
            vars(scenario)["flight"] = earlier.flight
            return scenario
        if _outline(scenario) == _outline(earlier):
            return scenario
    return None


def _outline(scenario: Scenario) -> list[object]:
    """What the telemetry's columns take from the flight software."""
    return [stage and (stage.writes, stage.channels) for stage in scenario.flight.stages]
