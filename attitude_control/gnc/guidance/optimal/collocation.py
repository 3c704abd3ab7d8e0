"""One slew as a nonlinear program, by Hermite-Simpson collocation.

The unknowns are the state and the efforts at each node of a mesh, and the duration. The efforts
are linear between the nodes, and zero at both ends. The limits hold at the nodes and midway.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import casadi as ca
import numpy as np

from attitude_control.gnc.guidance.optimal.model import Expression, Model, as_quat, as_vec
from attitude_control.gnc.guidance.optimal.nlp import Piece, Repeated, ipopt
from attitude_control.gnc.guidance.optimal.problem import COUPLING, FREQUENCY, Motion
from attitude_control.kernel import Array
from attitude_control.math.quaternion import Quat, conjugate, to_rotation_vector

COST_SCALE = 30.0  # so that the cost outweighs IPOPT's barrier terms from the start
ROUGHNESS, EFFORT = 2e-4, 2e-3  # small costs, which settle the efforts that the time leaves free
SINGULAR_END = 0.5  # the cost, as a share of the time, of ending in a singularity
SOUND_END = 0.4  # of the singularity measure that the gimbals should have: this much is free
GIMBAL_TURN = 20.0  # rad that a gimbal may turn in one interval, times the number of intervals
ROUGH: dict[str, float] = {
    "tol": 1e-3,
    "constr_viol_tol": 1e-4,
    "compl_inf_tol": 1e-3,
    "max_iter": 120,
}
FINE = {"tol": 1e-5, "constr_viol_tol": 1e-8, "max_iter": 250, "mu_init": 1e-3}
FINE |= {"bound_push": 1e-3, "bound_frac": 1e-3, "acceptable_tol": 1e-3, "acceptable_iter": 5}
FINE |= {"acceptable_constr_viol_tol": 1e-7}
# The program is scaled and banded already, so the linear solver can skip its own preparations.
COMMON = {"mumps_pivot_order": 0, "mumps_permuting_scaling": 0, "mumps_scaling": 0}
COMMON |= {"min_refinement_steps": 0}


class Path(NamedTuple):
    """A slew on a mesh, in SI. States and efforts have one row for each node."""

    duration: float
    mesh: Array  # the nodes' times as shares of the duration
    states: Array
    efforts: Array
    cost: float = math.inf  # infinite until the solver has converged
    tightest: str = ""  # the key of the limit that costs most

    def on(self, mesh: Array) -> "Path":
        """Interpolated to another mesh."""
        states, efforts = (
            np.column_stack([np.interp(mesh, self.mesh, column) for column in each.T])
            for each in (self.states, self.efforts)
        )
        return Path(self.duration, mesh, states, efforts)


class Sizes(NamedTuple):
    """Rough sizes of a slew, by which the program is scaled."""

    duration: float
    turn: float
    ramp: float  # the share of the duration that it takes to reach the highest rate
    efforts: Array
    held: Array
    torques: Array  # the torque of one unit of each effort


class Row(NamedTuple):
    """One constraint of an interval."""

    value: Expression
    low: float
    high: float
    key: str = ""  # of the limit that it keeps, if any
    size: Expression = 1.0  # that limit, in the row's own unit


class Collocation:
    """With `fixed`, the duration is that of `sizes` and the energy is least; else the time is."""

    def __init__(
        self, model: Model, first: Array, begins: float, arrival: Motion, sizes: Sizes, fixed: bool
    ) -> None:
        self._model, self._begins, self._arrival = model, begins, arrival
        self._sizes, self._fixed, self._rate = sizes, fixed, sizes.turn / sizes.duration
        modes, limits = model.craft.modes, model.craft.limits
        swings = np.linalg.norm(modes[:, COUPLING], axis=1) * self._rate
        scales = [[min(1.0, sizes.turn)] * 4, sizes.held, swings / modes[:, FREQUENCY], swings]
        self._scale = np.concatenate([*scales, sizes.efforts])
        self._offset = np.concatenate([first, np.zeros(len(limits.effort))])
        self._width, self._states = len(self._scale), len(first)
        self._interval = self._interval_piece()
        self._ending = self._ending_piece()
        self._solver = cache(self._new_solver)

    def solve(self, guess: Path, is_rough: bool) -> Path:
        """The local optimum near a guess, on the guess's mesh."""
        count, limits = len(guess.mesh) - 1, self._model.craft.limits
        nodes = (np.hstack([guess.states, guess.efforts]) - self._offset) / self._scale
        most = np.full(nodes.shape, math.inf)
        most[:, self._states :] = limits.effort / self._sizes.efforts
        most[0], most[-1, self._states :] = 0.0, 0.0
        shortest, longest = (1.0, 1.0) if self._fixed else (0.02, 20.0)
        low = np.tile([row.low for row in self._rows], (count, 1))
        high = np.tile([row.high for row in self._rows], (count, 1))
        ties = slice(self._states, self._states + len(self._model.ties()))
        low[-1, ties], high[-1, ties] = -math.inf, math.inf  # the last efforts are zero already
        intervals = np.column_stack([np.diff(guess.mesh), np.full(count, count)])
        solver, ending = self._solver(count, is_rough), np.zeros(self._ending.count)
        answer = solver(
            x0=np.append(nodes, guess.duration / self._sizes.duration),
            p=np.append(intervals, self._arrival_near(guess.duration)),
            lbx=np.append(-most, shortest),
            ubx=np.append(most, longest),
            lbg=np.append(low, ending),
            ubg=np.append(high, ending),
        )
        found = answer["x"].full().ravel()
        nodes = found[:-1].reshape(nodes.shape) * self._scale + self._offset
        cost = float(answer["f"]) if solver.stats()["success"] else math.inf
        states, efforts = np.hsplit(nodes, [self._states])
        duration, tightest = float(found[-1]), self._tightest(answer, intervals)
        return Path(duration * self._sizes.duration, guess.mesh, states, efforts, cost, tightest)

    def _tightest(self, answer: Expression, intervals: Array) -> str:
        """The key of the limit that it pays most to raise, by the Lagrange multipliers."""
        worth: dict[str, float] = defaultdict(float)
        sizes = self._limit_sizes(answer["x"][-1], intervals.T[:1], intervals.T[1:]).full().T
        of_rows = np.abs(answer["lam_g"].full().ravel()[: sizes.size].reshape(sizes.shape) * sizes)
        for row, each in zip(self._rows, of_rows.sum(axis=0), strict=True):
            worth[row.key] += each if row.key else 0.0
        of_bounds = np.abs((answer["lam_x"] * answer["x"]).full()[:-1]).reshape(-1, self._width)
        for i, each in enumerate(of_bounds.sum(axis=0)[self._states :]):
            worth[self._model.craft.limits.effort_key(i)] += each
        return max(worth, key=worth.__getitem__)

    def _new_solver(self, count: int, is_rough: bool) -> Expression:
        width, duration = self._width, self._width * (count + 1)
        pairs = np.arange(count)[:, None] * width + np.arange(2 * width)
        parts = [
            Repeated(self._interval, np.column_stack([pairs, np.full(count, duration)])),
            Repeated(self._ending, np.arange(duration - width, duration + 1)[None]),
        ]
        return ipopt(duration + 1, parts, COMMON | (ROUGH if is_rough else FINE))

    def _unscaled(self, node: Expression) -> list[Expression]:
        """A node's state and its efforts."""
        return list(ca.vertsplit(node * self._scale + self._offset, [0, self._states, self._width]))

    def _interval_piece(self) -> Piece:
        """What holds between two nodes. Its rows are kept, for their bounds and their keys."""
        model, sizes = self._model, self._sizes
        early, late = ca.SX.sym("early", self._width), ca.SX.sym("late", self._width)
        duration, share, count = (ca.SX.sym(name) for name in ("duration", "share", "count"))
        (x0, u0), (x1, u1) = self._unscaled(early), self._unscaled(late)
        span, f0, f1 = duration * sizes.duration * share, *map(model.derivative, (x0, x1), (u0, u1))
        middle = (x0 + x1) / 2 + (f0 - f1) * span / 8, (u0 + u1) / 2
        defects = x1 - x0 - (f0 + 4 * model.derivative(*middle) + f1) * span / 6
        rows = [Row(each, 0.0, 0.0) for each in ca.vertsplit(defects / self._scale[: self._states])]
        rows += [Row(model.function(t)(x1, u1) / sizes.efforts[0], 0.0, 0.0) for t in model.ties()]
        rows += [*self._limit_rows(*middle), *self._limit_rows(x1, u1)]
        rows += self._drive_rows(u0, u1, span, count)
        turns = (x1 - x0)[model.held][model.craft.limits.wheels :] * count / GIMBAL_TURN
        rows += [Row(turns[i], -1.0, 1.0) for i in range(model.craft.limits.gimbals)]
        self._rows, limit_sizes = rows, ca.vertcat(*(row.size for row in rows))
        self._limit_sizes = ca.Function("sizes", [duration, share, count], [ca.SX(limit_sizes)])

        weights = sizes.efforts * sizes.torques
        a, b = (u / sizes.efforts * weights / weights.max() for u in (u0, u1))
        energy = share * (ca.sumsqr(a) + ca.dot(a, b) + ca.sumsqr(b)) / 3
        roughness = ca.sumsqr((u1 - u0) / sizes.efforts)
        cost = energy + 0.01 * ROUGHNESS * roughness
        if not self._fixed:
            cost = share * duration + (EFFORT * energy + ROUGHNESS * roughness) * 3 / len(weights)
        variables, values = ca.vertcat(early, late, duration), [row.value for row in rows]
        return Piece(variables, ca.vertcat(share, count), COST_SCALE * cost, ca.vertcat(*values))

    def _limit_rows(self, state: Expression, efforts: Expression) -> Iterator[Row]:
        """A limit that is past at the start may stay so."""
        model, used = self._model, self._model.usage(state, efforts)
        at_first = model.shares(*np.hsplit(self._offset[None], [self._states]))[0]
        for i, (limit, most) in enumerate(zip(model.limits, at_first.clip(min=1.0), strict=True)):
            if not limit.is_effort:
                yield Row(used[i], -most if limit.is_two_sided else -math.inf, most, limit.key)

    def _drive_rows(
        self, early: Expression, late: Expression, span: Expression, count: Expression
    ) -> Iterator[Row]:
        """How fast an effort may change, and the command that a lagging servo must be sent."""
        limits, rise_time = self._model.craft.limits, self._model.craft.rise_time
        for i, size in enumerate(self._sizes.efforts):
            rise, lag, most = late[i] - early[i], limits.lag[i], limits.effort[i]
            gentle = (most if most < math.inf else size) / rise_time if rise_time else math.inf
            steepest, key = min(
                (limits.slope[i], limits.key("max_gimbal_acceleration")),
                (gentle, "guidance.rise_time"),
            )
            if 0.0 < steepest < math.inf:
                yield from _within(rise / size, steepest * span / size, key)
            if lag and most < math.inf:
                turn = (late[i] * span + lag * rise) / most
                scale, key = self._sizes.duration / count + lag, limits.key("max_gimbal_rate")
                yield from _within(turn / scale, span / scale, key)

    def _ending_piece(self) -> Piece:
        """The last node is on the target, with the modes at rest and the gimbals not singular."""
        model, node, duration = self._model, ca.SX.sym("last", self._width), ca.SX.sym("duration")
        near = ca.SX.sym("arrival", 20)
        when, attitude, *vectors = ca.vertsplit(near, [0, 1, *range(5, 21, 3)])
        drift, bend, rate, slope, curve = vectors
        (state, efforts), later = self._unscaled(node), duration * self._sizes.duration - when
        target = as_quat(attitude) @ _small_rotation((drift + bend * later / 2) * later)
        miss = ca.vertcat(*(conjugate(target) @ as_quat(state)).v)
        rate_miss = model.motion(state, efforts)[0] - rate - (slope + curve * later / 2) * later
        rows = [miss / self._scale[0], rate_miss / self._rate]
        if count := len(model.craft.modes):
            scales = self._scale[model.modal]
            rows += [state[model.modal][:count] / scales[:count]]
            rows += [model.function(model.mode_speeds)(state, efforts) / scales[count:]]
        cost = ca.SX(0.0)
        if model.craft.limits.gimbals:
            measure = model.function(model.singularity_measure())
            sound = SOUND_END * self._sizes.torques[-1] ** 6
            cost = SINGULAR_END * ca.fmax(1.0 - measure(state, efforts) / sound, 0.0) ** 3
        return Piece(ca.vertcat(node, duration), near, COST_SCALE * cost, ca.vertcat(*rows))

    def _arrival_near(self, duration: float) -> Array:
        """The target's attitude and rate, as parabolas in the duration about this one."""
        step = min(0.01 * duration, 0.5)
        early, now, late = (self._arrival(self._begins + duration + i * step) for i in (-1, 0, 1))
        back = conjugate(now.attitude)
        turns = [np.array(to_rotation_vector(back @ each.attitude)) for each in (early, now, late)]
        rates = [np.array(each.rate) for each in (early, now, late)]
        (drift, bend), (slope, curve) = (
            ((c - a) / (2 * step), (a - 2 * b + c) / step**2) for a, b, c in (turns, rates)
        )
        head = [duration, now.attitude.w, *now.attitude.v]
        return np.concatenate([head, drift, bend, now.rate, slope, curve])


def _small_rotation(turn: Expression) -> Quat:
    """A rotation vector as a quaternion that is not of unit length, to third order."""
    return Quat(1.0, as_vec(turn * (0.5 + ca.sumsqr(turn) / 24)))


def _within(value: Expression, most: Expression, key: str) -> list[Row]:
    return [Row(sense * value - most, -math.inf, 0.0, key, most) for sense in (1, -1)]
