"""Flies a solution's efforts by another method of integration, which gives the samples too."""

from collections.abc import Iterable
from typing import NamedTuple

import casadi as ca
import numpy as np

from attitude_control.gnc.guidance.optimal.collocation import Path
from attitude_control.gnc.guidance.optimal.model import Model
from attitude_control.gnc.guidance.optimal.problem import FREQUENCY
from attitude_control.gnc.guidance.optimal.tracking import rows_of
from attitude_control.gnc.guidance.slew.keep_out import Cone
from attitude_control.kernel import Array
from attitude_control.math.quaternion import Quat, from_rotation_vector, load_quat, normalized
from attitude_control.math.vector import Vec3

SUBSTEPS = 8  # in each interval of the solver's mesh
MOST_EXCESS = 5e-3  # of a limit, between the points at which the solver holds it
BINDING = 0.99  # of a limit


class Flight(NamedTuple):
    """Each field but the model has one row for each time."""

    model: Model
    times: Array  # from the start of the slew
    states: Array
    efforts: Array
    attitudes: list[Quat]
    rates: Array
    accelerations: Array
    shares: Array  # of each of the model's limits

    def keeps_limits(self) -> bool:
        """A limit that is past at the start may stay so."""
        return bool((self.shares <= np.maximum(self.shares[0], 1.0) + MOST_EXCESS).all())

    def is_clear_of(self, cones: Iterable[Cone]) -> bool:
        """Whether it stays outside the cones' very edges."""
        return all(c.clearance(q) >= c.edge - 1e-6 for c in cones for q in self.attitudes)

    def residual_swing(self) -> float:
        """The most that any flexible mode swings at the end, over the widest swing on the way."""
        model, modes = self.model, self.model.craft.modes
        if not len(modes):
            return 0.0
        speeds = model.function(model.mode_speeds)(self.states.T, self.efforts.T).full().T
        swings = np.hypot(
            self.states[:, model.modal][:, : len(modes)], speeds / modes[:, FREQUENCY]
        )
        return float(swings[-1].max() / (swings.max() + 1e-300))

    def rows(self, begins: float, miss: Vec3) -> Array:
        """The table's rows. What little is missed is spread out, so the reference does not jump."""
        kept = slice(None, None, SUBSTEPS // 2 if self.model.craft.limits.gimbals else SUBSTEPS)
        done = self.times[kept] / self.times[-1]
        spread = zip((done**2 * (3.0 - 2.0 * done)).tolist(), self.attitudes[kept], strict=True)
        mended = [from_rotation_vector(miss * share) @ attitude for share, attitude in spread]
        quaternions = np.array([[q.w, *q.v] for q in mended])
        motions = np.hstack([quaternions, self.rates[kept], self.accelerations[kept]])
        held = self.states[kept, self.model.held]
        return rows_of(begins + self.times[kept], motions, held, self.efforts[kept])

    def binding(self, begins: float) -> dict[str, tuple[float, ...]]:
        """The times from and to which each limit binds."""
        binds: dict[str, Array] = {}
        for name, shares in self._shares_in_steps():
            binds[name] = np.logical_or(binds.get(name, False), shares >= BINDING)
        edges = {name: np.diff(each, prepend=False, append=False) for name, each in binds.items()}
        times = begins + self.times
        return {name: tuple(times[each > 0].tolist()) for name, each in edges.items() if each.any()}

    def _shares_in_steps(self) -> Iterable[tuple[str, Array]]:
        """Each limit's name, and the share of it that each step uses throughout."""
        craft, limits = self.model.craft, self.model.craft.limits
        slopes = np.abs(np.diff(self.efforts, axis=0)) / np.diff(self.times)[:, None]
        least = np.minimum(self.shares[1:], self.shares[:-1])
        yield from zip((limit.name for limit in self.model.limits), least.T, strict=True)
        for i, shares in enumerate((slopes / limits.slope).T[limits.wheels :][: limits.gimbals]):
            yield f"gimbal_acceleration_{i + 1}", shares
        yield "rise_time", (slopes * craft.rise_time / limits.effort.clip(min=1e-100)).max(axis=1)


def integrate(model: Model, first: Array, path: Path) -> Flight:
    """From the first state under the path's efforts, by the classical Runge-Kutta method."""
    nodes = np.arange(len(path.mesh))
    path = path.on(np.interp(np.arange(nodes[-1] * SUBSTEPS + 1) / SUBSTEPS, nodes, path.mesh))
    times, efforts = path.mesh * path.duration, path.efforts
    x, early, late, h = model.state, model.efforts, ca.SX.sym("u", efforts.shape[1]), ca.SX.sym("h")
    k1 = model.derivative(x, early)
    k2 = model.derivative(x + k1 * h / 2, (early + late) / 2)
    k3 = model.derivative(x + k2 * h / 2, (early + late) / 2)
    k4 = model.derivative(x + k3 * h, late)
    step = ca.Function("step", [x, early, late, h], [x + (k1 + 2 * k2 + 2 * k3 + k4) * h / 6])
    steps = step.mapaccum(len(times) - 1)
    later = steps(first, efforts[:-1].T, efforts[1:].T, np.diff(times)[None])
    states = np.vstack([first, later.full().T])
    attitudes = [normalized(load_quat(state, 0)) for state in states]
    rates, accelerations = (each.full().T for each in model.motion(states.T, efforts.T))
    shares = model.shares(states, efforts)
    return Flight(model, times, states, efforts, attitudes, rates, accelerations, shares)
