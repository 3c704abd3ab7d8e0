"""A body that is not rigid: flexible modes, sloshing fuel and deployments.

A mode η with the coupling δ obeys η̈ + 2 ζ Ω η̇ + Ω² η = -δ·ω̇, and adds δ η̇ to the momentum. With
its own momentum ψ = η̇ + δ·ω no ω̇ is needed: ψ̇ = -2 ζ Ω η̇ - Ω² η, and the spacecraft's momentum
is (J - δ δᵀ) ω + δ ψ.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.kernel import Array, Constant, State, kernel
from attitude_control.math.matrix import NULL, Mat3, load_matrix
from attitude_control.math.vector import ZERO, Vec3, cross, dot, load, norm, unit, vec
from attitude_control.settings import units
from attitude_control.settings.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    REQUIRED,
    Direction,
    Inertia,
    Range,
    Settings,
    setting,
)

COUPLING, FREQUENCY, DAMPING, MODE_WIDTH = 0, 3, 4, 5  # in a row of `Modes.constants`
START, TRIAL, SUM, STATE_WIDTH = 0, 2, 4, 6  # in a row of `Modes.state`: each is an η and a ψ
ETA, PSI = 0, 1  # within each of those
BEGINS, LASTS, INERTIA_CHANGE, DEPLOYMENT_WIDTH = 0, 1, 2, 11  # in a row of `Deployments.rows`
Frequency = Annotated[float, units.FREQUENCY, POSITIVE]
Damping = Annotated[float, units.NUMBER, Range(0, 1)]


@kernel
class Modes(NamedTuple):
    """The modes, with the work space of their Runge-Kutta step."""

    constants: Constant  # δ, Ω, ζ
    state: State

    def momentum(self) -> Vec3:
        """δ ψ, at the stage in hand."""
        total = ZERO
        for i in range(len(self.constants)):
            total += load(self.constants[i], COUPLING) * self.state[i, TRIAL + PSI]
        return total

    def stage(self, rate: Vec3, weight: float, ahead: float) -> None:
        """Add this stage's slope to the sum, and try the state some time ahead by it."""
        for i in range(len(self.constants)):
            mode, state = self.constants[i], self.state[i]
            speed = state[TRIAL + PSI] - dot(load(mode, COUPLING), rate)
            frequency, damping = mode[FREQUENCY], mode[DAMPING]
            force = -frequency * (2.0 * damping * speed + frequency * state[TRIAL + ETA])
            for part, slope in enumerate((speed, force)):
                state[SUM + part] += slope * weight
                state[TRIAL + part] = state[START + part] + slope * ahead

    def finish(self) -> None:
        """End the step."""
        for i in range(len(self.state)):
            for part in range(2):
                state = self.state[i]
                state[START + part] = state[TRIAL + part] = state[SUM + part]


def couplings(constants: Array) -> Array:
    """The δ of each row of `Modes.constants`."""
    return constants[:, COUPLING:FREQUENCY]


def modes_at_rest(constants: Array, rate: Vec3) -> Modes:
    """The modes, at rest on a body that turns at this rate."""
    state = np.zeros((len(constants), STATE_WIDTH))
    for part in (START, TRIAL, SUM):
        state[:, part + PSI] = couplings(constants).dot(rate)
    return Modes(constants, state)


@kernel
class Deployments(NamedTuple):
    """Rows of a start, a duration and the change of inertia."""

    rows: Constant

    def change(self, time: float) -> Mat3:
        """What has been added to the inertia by this time. Each starts and ends smoothly."""
        total = NULL
        for i in range(len(self.rows)):
            row = self.rows[i]
            done = min(max((time - row[BEGINS]) / row[LASTS], 0.0), 1.0)
            share = done**3 * (10.0 - done * (15.0 - 6.0 * done))
            total += load_matrix(row, INERTIA_CHANGE) * share
        return total


class FlexibleMode(Settings):
    """A mode of vibration of an appendage."""

    frequency: Frequency = setting(
        REQUIRED, "The mode's frequency with the body held still. Angular, or in Hz."
    )
    damping: Damping = setting(0.005, "The mode's damping, as a share of critical damping.")
    axis: Annotated[Direction, units.NUMBER] = setting(
        REQUIRED, "The body axis about which the mode shakes the body."
    )
    inertia: Annotated[float, units.INERTIA, POSITIVE] = setting(
        REQUIRED, "The part of `spacecraft.inertia` about that axis that swings in this mode."
    )

    def rows(self) -> list[tuple[float, ...]]:
        """As `Modes.constants` has them."""
        coupling = unit(vec(self.axis)) * math.sqrt(self.inertia)
        return [(*coupling, self.frequency, self.damping)]


class Slosh(Settings):
    """Fuel slosh, as a mass on a spring. It moves at right angles to its `position` vector."""

    mass: Annotated[float, units.MASS, POSITIVE] = setting(
        REQUIRED, "That swings. It counts in `spacecraft.inertia`, at rest."
    )
    position: Annotated[Direction, units.SIZE] = setting(
        REQUIRED, "Position of the tank, from the centre of mass."
    )
    frequency: Frequency = setting(
        REQUIRED, "The slosh frequency with the body held still. Angular, or in Hz."
    )
    damping: Damping = setting(0.01, "Its damping, as a share of critical damping.")

    def rows(self) -> list[tuple[float, ...]]:
        """Two modes, for small swings: δ = √m r × e along two directions e across r."""
        position = vec(self.position)
        first = unit(cross(position, vec(np.eye(3)[np.argmin(np.abs(self.position))])))
        arm = norm(position) * math.sqrt(self.mass)
        directions = first, cross(unit(position), first)
        return [(*(each * arm), self.frequency, self.damping) for each in directions]


class Deployment(Settings):
    """A smooth change of the inertia, as when a panel or a boom unfolds without vibrating."""

    at: Annotated[float, units.TIME, NOT_NEGATIVE] = setting(
        REQUIRED, "When the deployment begins."
    )
    duration: Annotated[float, units.TIME, POSITIVE] = setting(REQUIRED, "How long it takes.")
    inertia: Annotated[Inertia, units.INERTIA] = setting(
        REQUIRED, "What `spacecraft.inertia` becomes, in the same axes."
    )
