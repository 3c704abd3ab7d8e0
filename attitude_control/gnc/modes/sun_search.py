"""What the modes that point at the Sun have in common."""

import math
from typing import Annotated

from attitude_control.gnc.modes.base import Mode
from attitude_control.kernel import kernel
from attitude_control.math.vector import Vec3, X, Y, cross, unit, vec
from attitude_control.settings.fields import Direction, setting
from attitude_control.settings.units import NUMBER

GOLDEN_ANGLE = 2.39996


@kernel
def search_axis(axis: Vec3, across: Vec3, turned: float) -> Vec3:
    """What to turn about in a search. Each whole turn is in a new plane through the axis."""
    plane = GOLDEN_ANGLE * math.floor(turned / math.tau)
    return across * math.cos(plane) + cross(axis, across) * math.sin(plane)


class SunMode(Mode):
    """A mode that points one body axis at the Sun, and needs no attitude."""

    reads = frozenset({"rate", "sun"})

    axis: Annotated[Direction, NUMBER] = setting((0.0, 0.0, 1.0), "The body axis to point.")

    def axes(self) -> tuple[Vec3, Vec3]:
        """The axis as a unit vector, and one at right angles to it."""
        axis = unit(vec(self.axis))
        return axis, unit(cross(axis, X if abs(axis.x) < 0.5 else Y))
