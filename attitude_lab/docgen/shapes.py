"""What a declared setting can hold."""

import inspect
from collections.abc import Iterator
from types import UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from attitude_control.gnc.component import Registry
from attitude_control.settings.fields import Settings
from attitude_control.settings.units import Quantity


class FieldShape(NamedTuple):
    """At most one of `section`, `components` and `words` is set."""

    section: type[Settings] | None
    named: bool  # the sections stand under names of the user's choice
    components: dict[str, type[Settings]]
    words: tuple[str, ...]
    kind: Quantity | None
    options: tuple[Any, ...]  # the Python types


def shape_of(field: FieldInfo) -> FieldShape:
    """Read a declaration."""
    options = tuple(_options(field.annotation))
    named = [get_args(each)[1] for each in options if get_origin(each) is dict]
    marks = [*field.metadata, *(mark for each in named for mark in get_args(each))]
    registry = next((mark for mark in marks if isinstance(mark, Registry)), None)
    sections = [each for each in named or options if _is_section(each) and not registry]
    return FieldShape(
        next(iter(sections), None),
        bool(named),
        registry.types if registry else {},
        tuple(word for each in options if get_origin(each) is Literal for word in get_args(each)),
        next((mark for mark in field.metadata if isinstance(mark, Quantity)), None),
        options,
    )


def summary_of(model: type[Settings]) -> str:
    """The first paragraph of the docstring, on one line."""
    return " ".join((inspect.getdoc(model) or "").partition("\n\n")[0].split())


def _options(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _options(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for each in get_args(annotation):
            yield from _options(each)
    elif annotation is not type(None):
        yield annotation


def _is_section(option: Any) -> bool:
    return get_origin(option) is None and isinstance(option, type) and issubclass(option, Settings)
