"""The declarations of `attitude.h`, each with its comment."""

import inspect
import re
import typing
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from attitude_control.compiler.c import text
from attitude_control.compiler.c.datatypes import Record, record_of
from attitude_control.compiler.c.interface import SINGLE, STATUSES
from attitude_control.compiler.c.program import Program
from attitude_control.compiler.c.source import field_comment
from attitude_control.compiler.c.storage import GROUPS, Buffer, Leaf, Storage
from attitude_control.settings.units import Quantity
from attitude_control.signals import Channel

PREFIX = "attitude_"  # of the header's types, which must not clash with those of a user's program
Lines = list[str]
Notes = Mapping[tuple[type, str], str]  # by a field's class and name
# What these names mean in every kernel.
USUAL = {
    "period": "s, the time between two steps.",
    "signals": "What it publishes: see the signals in `attitude_outputs`.",
    "memory": "What it keeps from one step to the next.",
    "thruster_torque": "N m, in body axes.",
    "dipole": "A m², in body axes.",
    "wheel_torque": "N m, about each wheel's spin axis.",
    "gimbal_rate": "rad/s, about each gimbal's axis.",
}


def statuses() -> Lines:
    """The members of the enumeration of statuses."""
    members = enumerate(STATUSES.items())
    return _enumerators([(f"ATTITUDE_{name} = {i}", meaning) for i, (name, meaning) in members])


def signal_name(stage: str, column: str) -> str:
    """The constant that gives a column's place among a stage's signals."""
    return f"ATTITUDE_{stage}_{text.identifier(column)}".upper()


def signals(stage: str, channels: Iterable[Channel]) -> Lines:
    """The enumeration of a stage's signals, if it has any."""
    members = [
        (signal_name(stage, column), ", ".join(filter(None, (each.label, each.quantity.si))))
        for each in channels
        for column in each.columns
    ]
    if not members:
        return []
    remark = text.comment(f"The places in `attitude_outputs.{stage}_signals`.")
    return [*remark, *text.block(f"enum attitude_{stage}_signal", _enumerators(members), "};"), ""]


def _enumerators(members: list[tuple[str, str]]) -> Lines:
    commas = [","] * (len(members) - 1) + [""]
    pairs = zip(members, commas, strict=True)
    return [line for (name, remark), end in pairs for line in text.documented(name + end, remark)]


def doubles(sizes: Mapping[str, int], texts: Mapping[str, str]) -> Lines:
    """The members of the inputs or of the outputs."""
    lines = []
    for name, size in sizes.items():
        lines += text.documented(f"double {name}{'' if name in SINGLE else [size]};", texts[name])
    return lines


def struct(program: Program, kind: Record, notes: Notes, prefix: str = "") -> Lines:
    """The definition of a kernel's class, or of a tuple."""
    members = []
    for i, (name, inner) in enumerate(zip(kind.fields, kind.types, strict=True)):
        remark = "" if kind.cls is tuple else field_comment(kind.cls, name)
        remark = remark or notes.get((kind.cls, name)) or USUAL.get(name, "")
        held = record_of(inner)
        if not remark and held and not held.cls.__module__.startswith("attitude_control.math"):
            remark = _summary(held.cls)
        members += text.documented(f"{program.declaration(inner, kind.member(i), prefix)};", remark)
    members = members or ["char unused; /* C has no empty struct. */"]
    closing = f"}} {program.type_name(kind, prefix)};"
    return [*text.comment(_docstring(kind.cls)), *text.block("typedef struct", members, closing)]


def types_within(kind: Record, found: dict[Record, None]) -> dict[Record, None]:
    """Add a struct to `found`, after all those that it holds or points to."""
    if kind not in found:
        for inner in filter(None, map(record_of, kind.types)):
            types_within(inner, found)
        found[kind] = None
    return found


def state(program: Program, storage: Storage, buffers: list[Buffer], notes: Notes) -> Lines:
    """The members of `attitude_state`."""
    lines = []
    for part in storage.parts.values():
        declaration = f"{program.declaration(part.type, part.name, PREFIX)};"
        lines += text.documented(declaration, _summary(part.type.cls))
    for role, group in GROUPS.items():
        members = []
        for buffer in (each for each in buffers if each.role is role and not each.is_read_only):
            first = buffer.users[0]
            remark = field_comment(first.owner, first.field) or notes.get(
                (first.owner, first.field)
            )
            remark = f"Of `{first.path}`. {remark or ''}"
            members += text.documented(f"double {buffer.name}[{buffer.size}];", remark)
        if members:
            lines += ["", f"/* Each array here {role.value}. */"]
            lines += text.block("struct", members, f"}} {group};")
    return lines


def notes_from_settings(leaves: Iterable[Leaf], sections: Iterable[Any]) -> Notes:
    """The description and unit of each setting that a kernel holds under its own name and value."""
    declared = [each for section in sections for each in _settings_in(section)]
    notes = {}
    for leaf in leaves:
        for name, value, description in declared:
            if name == leaf.field and _is_same(value, leaf.value):
                notes[leaf.owner, leaf.field] = description
    return notes


def _settings_in(section: Any) -> Iterator[tuple[str, Any, str]]:
    if isinstance(section, Mapping):
        for each in section.values():
            yield from _settings_in(each)
    elif isinstance(section, BaseModel):
        for name, declared in type(section).model_fields.items():
            yield from _settings_in(value := getattr(section, name))
            marks = [*declared.metadata, *typing.get_args(declared.annotation)]
            unit = next((each.si for each in marks if isinstance(each, Quantity)), "")
            yield name, value, f"{declared.description or ''}{f' In {unit}.' if unit else ''}"


def _is_same(setting: Any, held: Any) -> bool:
    try:
        return setting is not None and bool(
            np.all(np.array(setting, float) == np.array(held, float))
        )
    except (TypeError, ValueError):
        return False


def _docstring(cls: type) -> str:
    """A NamedTuple without a docstring is given its own signature as one, which says nothing."""
    doc = inspect.cleandoc(cls.__doc__ or "")
    return "" if cls is tuple or re.match(rf"{cls.__name__}\(", doc) else doc


def _summary(cls: type) -> str:
    return _docstring(cls).partition("\n")[0]
