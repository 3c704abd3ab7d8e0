"""A JSON Schema for editors. It completes keys and finds unknown ones; `check` judges values."""

from typing import Any

from pydantic.fields import FieldInfo

from attitude_control.ros.flat import constraints
from attitude_control.settings.fields import Settings
from attitude_lab.docgen.shapes import shape_of
from attitude_lab.scenario.model import Scenario

Schema = dict[str, Any]
OF_THE_FILE = {
    "extends": {"type": "string", "description": "A shipped name or a file to start from."},
    "variants": {"type": "object", "description": "The keys that each named run changes."},
}


def schema() -> Schema:
    """The schema of a scenario file."""
    definitions: Schema = {}
    top = _object(Scenario, definitions)
    top["properties"] |= OF_THE_FILE
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "attitude_stack scenario",
        **top,
        "patternProperties": {r"\.": {"description": "Replaces the value at this dotted path."}},
        "if": {"anyOf": [{"required": [key]} for key in OF_THE_FILE]},
        "else": {"required": [k for k, f in Scenario.model_fields.items() if f.is_required()]},
        "definitions": definitions,
    }


def _object(model: type[Settings], definitions: Schema) -> Schema:
    return {
        "type": ["object", "null"],
        "properties": {
            key: _value(field, definitions) for key, field in model.model_fields.items()
        },
        "additionalProperties": model.model_config.get("extra") == "allow",
    }


def _reference(model: type[Settings], definitions: Schema) -> Schema:
    name = f"{model.__module__}.{model.__name__}".partition(".")[2]
    if name not in definitions:
        definitions[name] = {}  # a section may hold its own kind
        definitions[name] = _object(model, definitions)
    return {"$ref": f"#/definitions/{name}"}


def _value(field: FieldInfo, definitions: Schema) -> Schema:
    shape, limits = shape_of(field), constraints(field)
    value: Schema = {"description": f"{field.description}" + (f" ({limits})" if limits else "")}
    if shape.section:
        inner = _reference(shape.section, definitions)
        return value | ({"additionalProperties": inner} if shape.named else {"allOf": [inner]})
    if shape.components:
        cases = [
            {"if": {"properties": {"type": {"const": name}}}, "then": _reference(each, definitions)}
            for name, each in shape.components.items()
        ]
        picked = {"properties": {"type": {"enum": list(shape.components)}}}
        chosen = picked | {"dependencies": {"type": {"allOf": cases}}}
        return value | ({"additionalProperties": chosen} if shape.named else chosen)
    if shape.words:
        return value | {"enum": [*shape.words, None]}
    if bool in shape.options:
        return value | {"type": ["boolean", "null"]}
    return value | ({"type": ["number", "string", "array", "null"]} if shape.kind else {})
