"""Keeps the tables of the orbit and the field ahead of a node that runs on past their end."""

from collections.abc import Iterator
from typing import Any, TypeVar

from attitude_control.errors import InputError
from attitude_control.models.geomagnetic import FieldTable, field_table
from attitude_control.models.orbit.settings import MARGIN, Orbit
from attitude_control.models.orbit.tle import Track

K = TypeVar("K")
REACH = 3600.0  # s that a renewed table covers on either side of the present


def tables_in(kernel: Any) -> Iterator[Track | FieldTable]:
    """Every table with an end that a kernel holds, at any depth."""
    if isinstance(kernel, Track | FieldTable):
        if len(kernel.rows):
            yield kernel
    elif isinstance(kernel, tuple):
        for part in kernel:
            yield from tables_in(part)


def renewed(kernel: Any, orbit: Orbit, start: float, end: float) -> Any:
    """The kernel with tables for these times. It shares all of its state with the old one."""
    if not any(tables_in(kernel)):
        return kernel
    if isinstance(kernel, Track):
        return orbit.build(start, end).track
    if isinstance(kernel, FieldTable):
        return field_table(orbit, start, end)
    parts = [renewed(part, orbit, start, end) for part in kernel]
    return kernel._make(parts) if hasattr(kernel, "_make") else tuple(parts)


class TableRenewal:
    """Gives a kernel new tables shortly before it needs them."""

    def __init__(self, orbit: Orbit | None, period: float = 0.0) -> None:
        """`period` is how far ahead of the present the kernel looks."""
        self._orbit, self._period = orbit, period
        self._kernel: Any = None
        self._tables: list[Track | FieldTable] = []

    def covering(self, kernel: K, time: float) -> K:
        """The kernel itself while its tables cover this time, and else a renewed one."""
        if kernel is not self._kernel:
            self._kernel, self._tables = kernel, list(tables_in(kernel))
        ahead = time + self._period + MARGIN / 2
        if self._orbit is None or all(t.covers(time) and t.covers(ahead) for t in self._tables):
            return kernel
        try:
            fresh: K = renewed(kernel, self._orbit, time - REACH, ahead + REACH)
        except ValueError as error:
            raise InputError(
                f"orbit: the orbit or the field is unknown at t = {time:g} s: {error}"
            ) from None
        return fresh
