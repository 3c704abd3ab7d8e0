"""All that some kernels remember, as one vector that can be read, nudged and put back."""

import copy
import inspect
import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from attitude_control.gnc.controllers.python import PlainLaw
from attitude_control.gnc.state import arrays_of
from attitude_control.kernel import Array, Link, Role

Path = tuple[Any, ...]  # the attributes, keys and indices that lead to a number or an array
MOST_ITEMS = 256  # at the end of a user's list; earlier ones are taken to be a log
MOST_NUMBERS = 10_000  # in a user's array; a larger one is taken to be a table
MOST_DEPTH = 6


def as_source(kernel: Any, change: Callable[[Any], Any] = lambda part: part) -> Any:
    """A linked kernel as plain Python on the same arrays, with `change` applied to each part."""
    if isinstance(kernel, Link):
        linked = vars(kernel)["linked"]
        return as_source(linked, change) if isinstance(linked, tuple) else linked._law
    if not isinstance(kernel, tuple):
        return kernel
    return change(_like(kernel, [as_source(part, change) for part in kernel]))


def parts_of(kernel: Any) -> Iterator[Any]:
    """A kernel and all that is within it, linked kernels included."""
    yield kernel
    if isinstance(kernel, tuple):
        for part in (vars(kernel)["linked"],) if isinstance(kernel, Link) else kernel:
            yield from parts_of(part)


class Saved(NamedTuple):
    """The state at one moment."""

    values: Array
    laws: list[Any]  # copies of the user's plain Python laws


class StateVector:
    """The arrays that are not declared `Constant` or `Scratch`, then the attributes of plain laws.

    A plain law's constants are among the entries too, which does no harm: nothing changes them.
    """

    def __init__(self, kernel: Any) -> None:
        found = [
            field
            for field in arrays_of(kernel)
            if field.role in (Role.STATE, None) and field.array.size
            if field.array.dtype == float and field.array.flags.writeable
        ]
        self._arrays: list[Array] = []
        self.names: list[str] = []
        for path, _, array in sorted(found, key=lambda field: -field.array.size):
            if not any(np.may_share_memory(array, other) for other in self._arrays):
                self._arrays.append(array.reshape(-1))
                self.names += [path] * array.size
        self._ends = np.cumsum([0, *map(len, self._arrays)]).tolist()
        plain = {id(part): part for part in parts_of(kernel) if isinstance(part, PlainLaw)}
        self._holders = list(plain.values())
        self._leaves = [dict(_leaves(holder.law, ())) for holder in self._holders]
        for leaves in self._leaves:
            self.names += [str(path[0]) for path, size in leaves.items() for _ in range(size)]

    def entries(self, array: Array) -> Any:
        """Where the numbers of one of the kernel's arrays stand in the vector, in its shape."""
        for start, own in zip(self._ends, self._arrays, strict=False):
            if np.may_share_memory(array, own):
                first = start + (array.ctypes.data - own.ctypes.data) // own.itemsize
                return first + np.arange(array.size).reshape(array.shape)
        raise ValueError("the array is not part of this state")

    def read(self) -> Array:
        """The present values."""
        attributes = [
            _follow(holder.law, path, size)
            for holder, leaves in zip(self._holders, self._leaves, strict=True)
            for path, size in leaves.items()
        ]
        return np.concatenate([np.zeros(0), *self._arrays, *attributes])

    def save(self) -> Saved:
        """The present state, to be put back later."""
        return Saved(self.read(), [_filled(holder.law, (), {}) for holder in self._holders])

    def load(self, saved: Saved, values: Array | None = None) -> None:
        """Put a state back, with other values if they are given."""
        values = saved.values if values is None else values
        for start, array in zip(self._ends, self._arrays, strict=False):
            array[:] = values[start : start + len(array)]
        start = self._ends[-1]
        for holder, law, leaves in zip(self._holders, saved.laws, self._leaves, strict=True):
            given = {}
            for path, size in leaves.items():
                given[path], start = values[start : start + size], start + size
            holder.law = _filled(law, (), given)

    def cycle_lengths(self) -> list[int]:
        """The whole numbers and lengths in the state, after which a law's counter may repeat."""
        found = {len(array) // width for array in self._arrays for width in (1, 3)}
        for holder in self._holders:
            for value in (_children(holder.law, ()) or {}).values():
                with suppress(TypeError):
                    found.add(value if type(value) is int else len(value))
        return sorted(found - {0, 1})


def _like(sequence: tuple[Any, ...], items: list[Any]) -> Any:
    return getattr(type(sequence), "_make", tuple)(items)


def _is_numbers(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return bool(value.dtype.kind == "f" and value.size <= MOST_NUMBERS)
    return isinstance(value, float)


def _children(value: Any, path: Path) -> dict[Any, Any] | None:
    """Items count from the end, so that the newest keeps its place in a list that grows."""
    if len(path) >= MOST_DEPTH:
        return None
    if isinstance(value, list | tuple | deque):
        return {-i: value[-i] for i in range(min(len(value), MOST_ITEMS), 0, -1)}
    if isinstance(value, dict):
        return value
    if isinstance(value, BaseModel | type | ModuleType) or inspect.isroutine(value):
        return None
    return getattr(value, "__dict__", None)


def _leaves(value: Any, path: Path) -> Iterator[tuple[Path, int]]:
    if _is_numbers(value):
        yield path, np.size(value)
    for key, child in (_children(value, path) or {}).items():
        yield from _leaves(child, (*path, key))


def _follow(value: Any, path: Path, size: int) -> Array:
    """The numbers at a path; NaN where the law has since put something else there."""
    with suppress(LookupError, TypeError, ValueError):
        for key in path:
            value = (value if isinstance(value, list | tuple | deque | dict) else vars(value))[key]
        return np.asarray(value, dtype=float).reshape(size)
    return np.full(size, math.nan)


def _filled(value: Any, path: Path, given: dict[Path, Array]) -> Any:
    """A copy of a value, with the given numbers in it."""
    if _is_numbers(value):
        numbers = given[path] if len(given.get(path, ())) == np.size(value) else np.ravel(value)
        is_array = isinstance(value, np.ndarray)
        return np.array(numbers).reshape(value.shape) if is_array else float(numbers[0])
    if not (children := _children(value, path)):
        return copy.copy(value) if isinstance(value, list | deque | dict) else value
    filled = {key: _filled(child, (*path, key), given) for key, child in children.items()}
    if isinstance(value, tuple):
        return _like(value, [*value[: -len(filled)], *filled.values()])
    duplicate = copy.copy(value)
    target = duplicate if isinstance(value, list | deque | dict) else vars(duplicate)
    for key, child in filled.items():
        target[key] = child
    return duplicate
