"""One limit of the actuators, beside what the mission needs of it."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from attitude_control.kernel import Array
from attitude_control.settings.units import Quantity

CELLS = 8  # for each unit of a direction's components, in `by_direction`


class Need(NamedTuple):
    """For the unit that comes off worst. `had` is infinite without a limit."""

    key: str  # the actuators' key in a scenario and the limit's, such as wheels.max_torque
    quantity: Quantity
    needed: float  # infinite if no size would do
    had: float
    one_failed: float | None = None  # what is needed after the worst single failure

    def margin(self, needed: float | None) -> float | None:
        """had / needed - 1. None where that is unbounded."""
        if needed == math.inf:
            return -1.0
        return self.had / needed - 1.0 if needed and self.had < math.inf else None

    def plain(self) -> dict[str, Any]:
        """As the summary has it."""

        def entry(needed: float) -> dict[str, float | None]:
            return {"needed": needed if needed < math.inf else None, "margin": self.margin(needed)}

        return {
            **entry(self.needed),
            "had": self.had if self.had < math.inf else None,
            "unit": self.quantity.si,
            "one_failed": None if self.one_failed is None else entry(self.one_failed),
        }


def need_of_units(
    key: str, quantity: Quantity, limits: Array, loads: Callable[[Any], Array | None]
) -> Need:
    """`loads` gives each unit's peak from a mask of those that work, or None if they cannot."""
    sizes = limits if np.isfinite(limits).all() else np.ones(len(limits))
    everyone = np.ones(len(limits), dtype=bool)
    shares = []
    for working in (everyone, *~np.eye(len(limits), dtype=bool)):
        peaks = loads(working)
        shares.append(np.full(1, math.inf) if peaks is None else peaks / sizes[working])
    worst = int(shares[0].argmax())
    failed = max(float(each.max(initial=0.0)) for each in shares[1:])
    size, had = float(sizes[worst]), float(limits[worst])
    return Need(key, quantity, float(shares[0][worst]) * size, had, failed * size)


def by_direction(vectors: Array, seconds: Array) -> tuple[Array, Array]:
    """The longest of the vectors in each of some hundred directions.

    With each comes the time for which it would have to act to stand for all in its direction.
    """
    sizes = np.linalg.norm(vectors, axis=1)
    cells = np.round(CELLS * vectors / np.maximum(sizes, 1e-300)[:, None]) @ [1, 64, 64**2]
    order = np.argsort(-sizes)
    _, first, group = np.unique(cells[order], return_index=True, return_inverse=True)
    impulse = np.bincount(group, (sizes * seconds)[order])
    return vectors[order[first]], impulse / np.maximum(sizes[order[first]], 1e-300)
