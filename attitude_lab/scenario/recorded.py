"""The scenario that a bag or the topic `scenario` holds. Anyone may have written it."""

import yaml

from attitude_control.errors import InputError
from attitude_lab.scenario.catalog import Draft
from attitude_lab.scenario.document import MOST_DEPTH, adopt
from attitude_lab.scenario.model import Scenario, validate

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def from_text(text: str, origin: str) -> Draft:
    """The draft of a scenario's resolved text."""
    try:
        document = yaml.load(text, Loader=LOADER) if _is_plain(text) else None
    except (yaml.YAMLError, ValueError):
        document = None
    if not isinstance(document, dict):
        hint = "record the topic `scenario` too, or name the file with --scenario"
        raise InputError(f"{origin}: holds no scenario: {hint}")
    return Draft(adopt(document, origin), origin)


def _is_plain(text: str) -> bool:
    """With its tables inline a text may be long, but aliases or nesting must not blow it up."""
    depth = 0
    for event in yaml.parse(text, Loader=LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MOST_DEPTH or isinstance(event, yaml.AliasEvent):
            return False
    return True


def validate_recorded(draft: Draft) -> Scenario:
    """The scenario, to look at."""
    return validate(draft, trusted=False)
