"""The scenario that a bag or the topic `scenario` holds. Anyone may have written it."""

import yaml

from attitude_control.errors import InputError
from attitude_lab.scenario.catalog import Draft
from attitude_lab.scenario.document import adopt
from attitude_lab.scenario.model import Scenario, validate


def from_text(text: str, origin: str) -> Draft:
    """The draft of a scenario's resolved text."""
    try:
        document = yaml.load(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError:
        document = None
    if not isinstance(document, dict):
        mend = "record the topic `scenario` too, or name the file with --scenario"
        raise InputError(f"{origin}: holds no scenario: {mend}")
    return Draft(adopt(document, origin), origin)


def validate_recorded(draft: Draft) -> Scenario:
    """The scenario, to look at."""
    return validate(draft, trusted=False)
