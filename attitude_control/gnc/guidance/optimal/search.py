"""Finds the best slew: several guesses on a coarse mesh, the best on a fine one, then a check."""

import logging
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.guidance.optimal.collocation import Collocation, Path, Sizes
from attitude_control.gnc.guidance.optimal.guesses import guesses, mesh_of
from attitude_control.gnc.guidance.optimal.model import Model
from attitude_control.gnc.guidance.optimal.problem import COUPLING, FREQUENCY, Craft, Motion
from attitude_control.gnc.guidance.optimal.verification import integrate
from attitude_control.gnc.guidance.slew.keep_out import Cone
from attitude_control.kernel import Array
from attitude_control.math.quaternion import conjugate, to_rotation_vector
from attitude_control.math.vector import Vec3, norm
from attitude_control.settings.units import DEG
from attitude_control.signals import Reference

COARSE, FINE, FINEST = 16, 60, 240  # intervals
MODE_STEP = 0.8  # rad of a flexible mode's phase in one interval
MOST_REFINED = 3  # local optima that are tried on the fine mesh
MOST_MISS = 5e-4  # of the turn and of the highest rate, when the efforts are integrated
MOST_RESIDUAL = 0.03  # of a mode's widest swing
LEAST_MARGIN = 0.2 * DEG  # round a cone, which the solver also holds only at points
LOG = logging.getLogger("attitude_stack")


class Slew(NamedTuple):
    """A slew that has passed the check."""

    rows: Array
    binding: dict[str, tuple[float, ...]]  # for each limit, the times from and to which it binds
    tightest: str  # the key of the limit that costs most
    warning: str = ""


class Search(NamedTuple):
    """One slew to be found."""

    name: str
    craft: Craft
    momentum: Vec3  # the total, in inertial axes
    begins: float
    start: Reference
    held: Array
    arrival: Motion
    cones: Mapping[str, Cone]
    sizes: Sizes
    saves_energy: bool

    def best(self) -> Slew | None:
        """The best local optimum that passes the check; None if there is none."""
        rigid = model = self._model(self.craft.modes[:0])
        program = self._program(rigid)
        rough = self._rough_paths(rigid, program)
        count, ramp = FINE, self.sizes.ramp
        if rough and len(modes := self._resolvable_modes(rough[0].duration)):
            model = self._model(modes)
            program, phase = self._program(model), modes[:, FREQUENCY].max() * rough[0].duration
            count, ramp = min(max(FINE, math.ceil(phase / MODE_STEP)), FINEST), 0.5  # an even mesh
        for start in rough[:MOST_REFINED]:
            path = _with_modes(start, rigid, model.craft.modes)
            for intervals in (count, 2 * count):
                LOG.info("Planning %s: refining on %d intervals.", self.name, intervals)
                path = program.solve(path.on(mesh_of(intervals, ramp)), is_rough=False)
                if path.cost == math.inf:
                    break
                if slew := self._checked(model, path):
                    return slew
        return None

    def _rough_paths(self, model: Model, program: Collocation) -> list[Path]:
        """The distinct local optima on the coarse mesh, the best first."""
        ends = self.start.attitude, self.arrival(self.begins + self.sizes.duration).attitude
        mesh = mesh_of(COARSE, self.sizes.ramp)
        starts = list(guesses(model, self._first(model), ends, self.sizes, mesh, self.cones))
        found: list[Path] = []
        for number, guess in enumerate(starts, 1):
            path = program.solve(guess, is_rough=True)
            outcome = f"gives {path.duration:.4g} s" if path.cost < math.inf else "finds nothing"
            LOG.info("Planning %s: guess %d of %d %s.", self.name, number, len(starts), outcome)
            if path.cost < math.inf and all(abs(path.cost / p.cost - 1) > 1e-4 for p in found):
                found.append(path)
        return sorted(found, key=lambda path: path.cost)

    def _resolvable_modes(self, duration: float) -> Array:
        modes = self.craft.modes
        return np.asarray(modes[modes[:, FREQUENCY] * duration <= 1.5 * MODE_STEP * FINEST])

    def _model(self, modes: Array) -> Model:
        """A cone's margin is given up where an end of the slew lies within it."""
        ends = self.start.attitude, self.arrival(self.begins + self.sizes.duration).attitude
        cones = {}
        for key, cone in self.cones.items():
            room = min(cone.clearance(each) for each in ends) - cone.edge
            cones[key] = cone._replace(margin=min(max(cone.margin, LEAST_MARGIN), 0.9 * room))
        return Model(self.craft._replace(modes=modes), self.momentum, cones)

    def _first(self, model: Model) -> Array:
        """The state at the start, with the modes at rest."""
        attitude, swings = self.start.attitude, model.craft.modes[:, COUPLING].dot(self.start.rate)
        return np.concatenate([[attitude.w], attitude.v, self.held, 0.0 * swings, swings])

    def _program(self, model: Model) -> Collocation:
        first = self._first(model)
        return Collocation(model, first, self.begins, self.arrival, self.sizes, self.saves_energy)

    def _checked(self, model: Model, path: Path) -> Slew | None:
        """The slew as its efforts really fly, if that arrives and keeps the limits."""
        flight = integrate(model, self._first(model), path)
        end, rates = self.arrival(self.begins + path.duration), flight.rates
        miss = to_rotation_vector(end.attitude @ conjugate(flight.attitudes[-1]))
        arrives = norm(miss) <= MOST_MISS * self.sizes.turn
        arrives &= math.dist(rates[-1], end.rate) <= MOST_MISS * np.abs(rates).max()
        if not (arrives and flight.keeps_limits() and flight.is_clear_of(self.cones.values())):
            return None
        warning = ""
        if len(model.craft.modes) < len(self.craft.modes):
            cause = "a flexible mode swings too many times in this slew to be planned for"
            warning = f"{cause}, and only `rise_time` keeps it quiet"
        elif (left := flight.residual_swing()) > MOST_RESIDUAL:
            warning = f"a flexible mode is left with {left:.0%} of its swing: raise `rise_time`"
        rows, binding = flight.rows(self.begins, miss), flight.binding(self.begins)
        return Slew(rows, binding, path.tightest if binding else "", warning)


def _with_modes(path: Path, rigid: Model, modes: Array) -> Path:
    """A rigid body's path as a guess for a flexible one."""
    rates = rigid.motion(path.states.T, path.efforts.T)[0].full().T
    swings = rates @ modes[:, COUPLING].T
    return path._replace(states=np.hstack([path.states, 0.0 * swings, swings]))
