"""Finds the arrays within a kernel by the roles that its fields declare: see `kernel.Role`."""

import typing
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from attitude_control.errors import InputError
from attitude_control.kernel import Array, Link, Role

STATE_NAMES = ("memory", "signals")  # these are state in a user's own law, which declares nothing


class ArrayField(NamedTuple):
    """One array within a kernel."""

    path: str  # the dotted names of the fields that lead to it
    role: Role | None  # None if it is not declared
    array: Array


@cache
def declared_roles(kernel_class: type) -> dict[str, Role | None]:
    """The role of each field of a kernel's class. It holds for every array within that field."""
    try:
        hints = typing.get_type_hints(kernel_class, include_extras=True)
    except NameError:  # a user's annotation that only a type checker can read
        hints = {}
    return {
        name: _role_in(hints.get(name)) or (Role.STATE if name in STATE_NAMES else None)
        for name in getattr(kernel_class, "_fields", ())
    }


def _role_in(hint: Any) -> Role | None:
    if isinstance(hint, Role):
        return hint
    return next(filter(None, map(_role_in, typing.get_args(hint))), None)


def arrays_of(kernel: Any, path: str = "", role: Role | None = None) -> Iterator[ArrayField]:
    """Every array at any depth, linked kernels included. Arrays that are shared come again."""
    if isinstance(kernel, np.ndarray):
        yield ArrayField(path, role, kernel)
    elif isinstance(kernel, Link):
        yield from arrays_of(vars(kernel)["linked"], path, role)
    elif isinstance(kernel, tuple):
        roles = declared_roles(type(kernel)) or dict.fromkeys(map(str, range(len(kernel))))
        for (name, own), part in zip(roles.items(), kernel, strict=True):
            yield from arrays_of(part, f"{path}.{name}".lstrip("."), own or role)


def carry_over(old: Any, new: Any) -> None:
    """Copy the state of a kernel to one that was built with other gains."""
    before, after = ([f for f in arrays_of(k) if f.role is Role.STATE] for k in (old, new))
    shapes = [[(f.path, f.array.shape) for f in fields] for fields in (before, after)]
    if shapes[0] != shapes[1] or list(_classes(old)) != list(_classes(new)):
        raise InputError("this changes the structure of the law: restart the node with it")
    for source, target in zip(before, after, strict=True):
        target.array[...] = source.array


def _classes(kernel: Any) -> Iterator[type]:
    if isinstance(kernel, tuple):
        yield type(kernel)
        for part in kernel:
            yield from _classes(part)


class Snapshot:
    """The arrays of some kernels that can change, as they are now, to be put back later."""

    def __init__(self, *kernels: Any) -> None:
        self._kept = [
            (array, array.copy())
            for _, role, array in arrays_of(kernels)
            if role is not Role.CONSTANT and array.size and array.flags.writeable
        ]

    def restore(self) -> None:
        """Put every array back, in place."""
        for array, earlier in self._kept:
            array[...] = earlier
