"""Every key of a scenario, in Markdown."""

import json
import re
from collections.abc import Iterator
from typing import get_args, get_origin

from pydantic.fields import FieldInfo

from attitude_control.ros.flat import constraints
from attitude_control.settings import units
from attitude_control.settings.attitude import Attitude, QuaternionParts
from attitude_control.settings.fields import Settings
from attitude_lab.docgen.shapes import FieldShape, shape_of, summary_of
from attitude_lab.reproduce.table import table_line
from attitude_lab.scenario.model import LEADING_KEYS, Scenario

INTRODUCTION = """# Scenario reference

Every key of a scenario file. [Scenarios](scenarios.md) explains the file itself. `make docs` writes
this page and the [JSON Schema](../config/scenario.schema.json) from the declarations in the source.
"""
Titles = dict[type[Settings], str]
SHARED: Titles = {Scenario: "Top level", Attitude: "An attitude", QuaternionParts: "A quaternion"}


def page() -> str:
    """The page. A section that several keys share is described once, under the first."""
    titles: Titles = {}
    _collect(Scenario, "", titles)
    lines = [INTRODUCTION]
    for model, title in titles.items():
        lines += [f"## {title}", "", summary_of(model), "", *_table(model, titles), ""]
    return "\n".join([*lines, "## Units", "", *_units(), ""])


def _fields(model: type[Settings]) -> dict[str, FieldInfo]:
    declared = model.model_fields
    return {key: declared[key] for key in LEADING_KEYS if model is Scenario} | declared


def _collect(model: type[Settings], path: str, titles: Titles, variant: str = "") -> None:
    if model in titles:
        return
    titles[model] = f"{path}: {variant}" if variant else SHARED.get(model, path)
    for key, field in _fields(model).items():
        shape, inner = shape_of(field), f"{path}.{key}".lstrip(".")
        if shape.section:
            _collect(shape.section, f"{inner}.NAME" if shape.named else inner, titles)
        for name, component in shape.components.items():
            _collect(component, inner, titles, name)


def _table(model: type[Settings], titles: Titles) -> Iterator[str]:
    rows = [
        table_line(
            f"`{key}`",
            _holds(field, shape_of(field), titles),
            _default(field),
            field.description or "",
        )
        for key, field in _fields(model).items()
        if not (key == "type" and ":" in titles[model])
    ]
    if rows:
        yield from (table_line("key", "holds", "default", "meaning"), table_line(*["---"] * 4))
    yield from rows or ["It has no settings."]


def _holds(field: FieldInfo, shape: FieldShape, titles: Titles) -> str:
    def link(text: str, model: type[Settings]) -> str:
        anchor = re.sub(r"[^\w -]", "", titles[model].lower()).replace(" ", "-")
        return f"[{text}](#{anchor})"

    if shape.section:
        text = "named sections" if shape.named else SHARED.get(shape.section, "a section").lower()
        return link(text, shape.section)
    if shape.components:
        return "`type`: " + ", ".join(link(*each) for each in shape.components.items())
    if shape.words or bool in shape.options:
        return ", ".join(f"`{word}`" for word in shape.words or ("true", "false"))
    noun = "a whole number" if int in shape.options else "text" if str in shape.options else ""
    said = [shape.kind.name if shape.kind else noun, constraints(field)]
    lists = [get_args(each) for each in shape.options if get_origin(each) is tuple]
    for items in lists:
        many = "three" if len(items) == 3 else "rows of three" if get_args(items[0]) else "a list"
        said.append(f"one or {many}" if float in shape.options else many)
    return "; ".join(filter(None, said))


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or field.default in (None, {}, ()):
        return ""
    value = field.default
    return (
        f"{value:.6g}"
        if isinstance(value, float)
        else json.dumps(value, default=str).replace('"', "`")
    )


def _units() -> Iterator[str]:
    yield from (table_line("kind", "a bare number", "also"), table_line(*["---"] * 3))
    for kind in vars(units).values():
        if isinstance(kind, units.Quantity):
            yield table_line(kind.name, kind.si, ", ".join(kind.others))
