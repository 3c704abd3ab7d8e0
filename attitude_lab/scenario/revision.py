"""Validates a scenario that differs in a few numbers from one that is valid, at less cost."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from attitude_control.gnc.piloting import Controlled
from attitude_control.settings.fields import Settings
from attitude_lab.scenario.catalog import Draft
from attitude_lab.scenario.model import Scenario
from plant_sim.world import World

# The sections that can be revised, each with the model that holds all the checks on it.
CHECKED_BY: dict[str, type[Settings]] = {
    "spacecraft": World,
    "environment": World,
    "sensors": World,
    "controller": Controlled,
}
# What a scenario has worked out and a revision can keep, unless one of these sections changes.
DERIVED: dict[str, tuple[str, ...]] = {
    "vehicle": (),
    "layout": (),
    "guide": (),
    "steerer": (),
    "steering_program": (),
    "schedule": (),
    "observer": ("sensors",),
    "law": ("controller",),
    "control_program": ("controller",),
}
KEYS = frozenset(Scenario.model_fields)
_KEYS_OF = {model: tuple(model.model_fields) for model in CHECKED_BY.values()}


def revised(earlier: Scenario, draft: Draft, sections: Collection[str]) -> Scenario | None:
    """The scenario of a draft that differs from `earlier` in the seed and in these sections.

    It has the same columns as `earlier`, and shares with it all that is unchanged. None means that
    the difference goes deeper, or may be a fault: `validate` knows.
    """
    law, seed = earlier.law, draft.document.get("seed", 0)
    if type(seed) is not int or not 0 <= seed < 2**63:
        return None
    if (law and not law.built_in) or (earlier.modes and {"controller", "sensors"} & {*sections}):
        return None
    with suppress(ValueError):
        found = _checked(earlier, draft, sections)
        scenario = earlier.model_copy()
        known = vars(scenario)
        for name in known.keys() - KEYS:
            if name not in DERIVED or any(each in sections for each in DERIVED[name]):
                del known[name]
        known.update(found, seed=seed)
        if all(_outline(earlier, each) == _outline(scenario, each) for each in sections):
            return scenario
    return None


def _checked(earlier: Scenario, draft: Draft, sections: Collection[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for model, keys in _KEYS_OF.items():
        if changed := [key for key in sections if CHECKED_BY[key] is model]:
            given = {key: getattr(earlier, key) for key in keys}
            checked = model.model_validate(given | {key: draft.document[key] for key in changed})
            found |= {key: getattr(checked, key) for key in changed}
            found |= {"law": checked.law} if isinstance(checked, Controlled) else {}
    return found


def _outline(scenario: Scenario, section: str) -> Any:
    """What the rest of the scenario takes from a section."""
    if section == "controller" and (program := scenario.control_program):
        return program.direct, program.channels
    if section == "sensors" and scenario.observer:
        scenario.observer.build(scenario.vehicle)  # which refuses what it cannot work with
        return scenario.observer.channels(scenario.vehicle)
    return None
