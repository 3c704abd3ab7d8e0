"""Where a built kernel lives in C: its parts, and the buffers behind its arrays."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from attitude_control.compiler.c import text
from attitude_control.compiler.c.datatypes import (
    Pointer,
    Record,
    Type,
    View,
    annotated_floats,
    field_names,
    is_component,
    record,
)
from attitude_control.compiler.c.program import is_array, scalar
from attitude_control.compiler.c.source import ExportError, SubsetError, place_of
from attitude_control.gnc.state import arrays_of, declared_roles
from attitude_control.kernel import Array, Role
from attitude_control.models.orbit.renewal import tables_in

GROUPS = {Role.CONSTANT: "constants", Role.STATE: "memory", Role.SCRATCH: "scratch"}
MOST_IN_RAM = 256  # doubles; a longer constant array stays in read-only memory


class Leaf(NamedTuple):
    """A number, a vector, an array or a link to a part, somewhere within a part."""

    path: str  # from the state down, in C
    type: Type
    value: Any
    owner: Any  # the class that declares the field
    field: str
    role: Role | None


class Part(NamedTuple):
    """A kernel that is a member of `attitude_state`."""

    name: str
    type: Record
    kernel: Any


@dataclass
class Buffer:
    """The numbers behind some arrays. Arrays that overlap in Python share one buffer in C."""

    start: int  # its address in Python
    users: list[Leaf] = field(default_factory=list)
    name: str = ""

    def offset(self, array: Array) -> int:
        """Where an array begins within it."""
        return int(array.ctypes.data - self.start) // 8

    @property
    def size(self) -> int:
        """Its number of doubles."""
        return max(self.offset(user.value) + int(user.value.size) for user in self.users)

    @property
    def role(self) -> Role:
        """An array that declares no role is state."""
        roles = {user.role or Role.STATE for user in self.users}
        return next(role for role in (Role.STATE, Role.SCRATCH, Role.CONSTANT) if role in roles)

    @property
    def is_read_only(self) -> bool:
        """Whether it stays out of `attitude_state`."""
        return self.role is Role.CONSTANT and self.size > MOST_IN_RAM

    def numbers(self) -> Array:
        """What it holds at first. Work space starts as it does in Python too."""
        whole = np.zeros(self.size)
        for user in self.users:
            whole[self.offset(user.value) :][: user.value.size] = user.value.ravel()
        return whole


def fingerprint(value: Any) -> Any:
    """Something that is equal for two kernels of the same classes, numbers and arrays."""
    if isinstance(value, np.ndarray):
        return value.shape, hash(value.tobytes())
    return (type(value), *map(fingerprint, value)) if isinstance(value, tuple) else repr(value)


def outline(kernel: Any) -> Any:
    """The `fingerprint` of a kernel without that of any table, which may have been replaced."""
    if not any(True for _ in tables_in(kernel)):
        return fingerprint(kernel)
    return (type(kernel), *map(outline, kernel)) if next(tables_in(kernel)) is not kernel else None


class Storage:
    """A kernel is a part of its own if it is shared, linked or kept in a tuple, and else a field.

    `linked` has the kernels that are linked, and `names` the names of parts by their outlines.
    """

    def __init__(self, root: Any, linked: Iterable[Any], names: Mapping[Any, str]) -> None:
        self.parts: dict[Any, Part] = {}  # each after those that it points to
        self.leaves: list[Leaf] = []
        self._names, self._taken = names, {*GROUPS.values()}
        self._part_classes = {type(each) for each in (root, *linked)} | _shared_classes(root)
        self.root = self.part(root)

    def part(self, kernel: Any) -> Part:
        """The part that holds a kernel."""
        if (key := _identity(kernel)) not in self.parts:
            wanted = self._names.get(outline(kernel)) or text.snake_case(type(kernel).__name__)
            self._taken.add(name := text.unique(wanted, self._taken))
            self.parts[key] = Part(name, self._record(kernel, name, type(kernel), "", None), kernel)
        return self.parts[key]

    def buffers(self, without: Iterable[Leaf] = ()) -> list[Buffer]:
        """The buffers of all arrays that hold anything, in the order of their first users."""
        skipped = {leaf.path for leaf in without}
        arrays = [leaf for leaf in self.leaves if isinstance(leaf.type, View) and leaf.value.size]
        order = {leaf.path: i for i, leaf in enumerate(arrays) if leaf.path not in skipped}
        found: list[Buffer] = []
        for leaf in sorted(
            (a for a in arrays if a.path in order), key=lambda a: a.value.ctypes.data
        ):
            if not found or found[-1].offset(leaf.value) >= found[-1].size:
                found.append(Buffer(leaf.value.ctypes.data))
            found[-1].users.append(leaf)
        for buffer in found:
            buffer.users.sort(key=lambda leaf: (-leaf.value.size, order[leaf.path]))
        found.sort(key=lambda buffer: order[buffer.users[0].path])
        for i, buffer in enumerate(found):
            wanted = buffer.users[0].path.replace(".", "_")
            buffer.name = text.unique(wanted, [each.name for each in found[:i]])
        return found

    def _record(self, value: Any, path: str, owner: type, name: str, role: Role | None) -> Record:
        cls: Any = type(value)
        names = field_names(cls, len(value))
        roles, floats, types = declared_roles(cls), annotated_floats(cls), []
        for field_name, item in zip(names, value, strict=True):
            where: tuple[Any, str] = (owner, name) if cls is tuple else (cls, field_name)
            inner = f"{path}.{text.identifier(field_name)}"
            try:
                kind = self._type(
                    item, inner, *where, roles.get(field_name) or role, field_name in floats
                )
            except SubsetError as error:
                raise ExportError(place_of(*where), f"`{where[1]}`: {error}") from None
            types.append(kind)
        return record(cls, tuple(types))

    def _type(
        self, value: Any, path: str, owner: type, name: str, role: Role | None, is_float: bool
    ) -> Type:
        kind: Type
        if is_array(value):
            kind = View(value.ndim)
        elif not isinstance(value, tuple):
            number = scalar(value, is_float)
            kind, value = number.type, number.value
        elif type(value) in self._part_classes:
            value = self.part(value)
            kind = Pointer(value.type)
        elif is_component(type(value)) or not _is_numbers(value):
            return self._record(value, path, owner, name, role)
        else:  # a vector or the like is one leaf
            count = len(self.leaves)
            kind = self._record(value, path, owner, name, role)
            del self.leaves[count:]
        self.leaves.append(Leaf(path, kind, value, owner, name, role))
        return kind


def _is_numbers(value: Any) -> bool:
    if isinstance(value, tuple):
        return not is_component(type(value)) and all(map(_is_numbers, value))
    return not isinstance(value, np.ndarray)


def _identity(kernel: Any) -> Any:
    """Equal models of the vehicle, such as its orbit, are one, however often they were built."""
    is_model = type(kernel).__module__.startswith("attitude_control.models.")
    is_fixed = all(each.role is Role.CONSTANT for each in arrays_of(kernel))
    return fingerprint(kernel) if (is_model and is_fixed) or not kernel else id(kernel)


def _shared_classes(root: Any) -> set[type]:
    """The classes of kernels that are held in two places, or in a plain tuple."""
    seen: Counter[Any] = Counter()
    shared, pending = set(), [root]
    while pending:
        holder = pending.pop()
        for item in (each for each in holder if isinstance(each, tuple)):
            if is_component(type(item)):
                seen[key := _identity(item)] += 1
                if seen[key] > 1 or type(holder) is tuple:
                    shared.add(type(item))
                if seen[key] > 1:
                    continue
            pending.append(item)
    return shared
