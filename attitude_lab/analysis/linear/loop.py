"""Joins the plant, the delay, the sensing and the control, with the loop cut at the torque.

A command u gives the torque τ = E u. The loop is cut by taking that part out of the command, and
putting in a torque w in its place: u - G E u + G w. G shares a torque among the actuators as the
steering does, and E G = I. So what only moves momentum among them stays closed.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from attitude_control.kernel import Array
from attitude_control.signals import Reference
from attitude_lab.analysis.linear.body import SmoothPlant
from attitude_lab.analysis.linear.control import SENSED, ControlBlock, ControlModel, control_model
from attitude_lab.analysis.linear.operating_point import OperatingPoint, operating_point
from attitude_lab.analysis.linear.periodic import NotLinearError, PeriodicSystem
from attitude_lab.analysis.linear.sensing import sensing_model
from attitude_lab.results.summary import Ending
from attitude_lab.scenario.model import Scenario
from plant_sim.delay import delay_line

ERROR, RATE = slice(0, 3), slice(3, 6)  # the first states
MOST_STATES, MOST_NUMBERS = 1500, 40_000_000  # of the system, and in its A over a whole cycle
MARKOV_STEPS = 8  # over which the command's answer to an error is watched, beside the cycle


@dataclass(frozen=True)
class LinearLoop:
    """The loop about the final reference."""

    period: float
    point: OperatingPoint
    control: ControlModel
    sensing: PeriodicSystem
    plant: tuple[Array, Array]  # A and B, with the applied command and the delay as last states
    used: list[int]  # the numbers of the command that the software moves
    effect: Array  # E, for those
    sharing: Array  # G
    holds_attitude: bool  # whether an attitude error about every axis gives a torque

    @property
    def goal(self) -> Reference:
        """The reference about which it is linearised."""
        return self.control.goal

    def is_driven(self, axis: int) -> bool:
        """Whether the software can make a torque about this body axis alone."""
        return bool((self.effect @ self.sharing)[axis, axis] > 0.99)

    def cut(self, averaged: bool = False) -> PeriodicSystem:
        """From the torque w that is put in to the torque τ that is asked for, which is -L w."""
        software = _in_series(self.sensing, self.control.system, self.used)
        A, B, C, D = software.averaged() if averaged else software
        (motion, drive), n = self.plant, len(self.plant[0])
        count, size = len(A), n + A.shape[1]
        if (size > MOST_STATES and not averaged) or count * size**2 > MOST_NUMBERS:
            cause = "the delays and sensor periods span too many control periods"
            raise NotLinearError(f"it would have {size:,} states, since {cause}")
        reads = self._read_by_software()
        command = np.concatenate([D @ reads, C], axis=2)
        whole = np.zeros((count, size, size))
        whole[:, :n, :n], whole[:, n:, :n], whole[:, n:, n:] = motion, B @ reads, A
        rest = np.eye(len(self.used)) - self.sharing @ self.effect
        whole[:, :n] += drive @ np.where(np.abs(rest) > 1e-12, rest, 0.0) @ command
        put_in = np.zeros((count, size, 3))
        put_in[:, :n] = drive @ self.sharing
        return _pruned(
            PeriodicSystem(whole, put_in, self.effect @ command, np.zeros((count, 3, 3)))
        )

    def _read_by_software(self) -> Array:
        """The true error and rate, the joints and the applied command, from the plant's state."""
        motion = 6 + sum(map(len, self.point.joints))
        applied = len(self.plant[0]) - len(self.used) + np.arange(len(self.used))
        return np.eye(len(self.plant[0]))[[*range(motion), *applied]]


def closed(cut: PeriodicSystem, gains: Any = 1.0) -> PeriodicSystem:
    """With w = gains × τ + the input, where `gains` has one factor for each axis."""
    return cut._replace(A=cut.A + (cut.B * gains) @ cut.C)


def linear_loop(scenario: Scenario, ending: Ending, flown: bool) -> LinearLoop:
    """Raises `NotLinearError` where no linear model means anything."""
    point = operating_point(scenario, ending, flown)
    body = SmoothPlant(scenario, point.joints)
    block = ControlBlock(scenario, point, body.sky)
    effect = body.effect(block.goal()[0], block.time())
    control = control_model(scenario, point, block, effect)
    goal, system = control.goal, control.system
    used = np.flatnonzero(np.abs(np.concatenate([system.C, system.D], 2)).sum(axis=(0, 2))).tolist()
    answers = [_answers(system, inputs)[used] for inputs in (ERROR, RATE)]
    effect = effect[:, used]
    if not any((effect @ each).any() for each in answers):
        raise NotLinearError("the law gives no torque for a small error, as within a deadband")
    holds_attitude = _rank(effect @ answers[0]) == 3
    commands = answers[0] if holds_attitude else np.hstack(answers)
    commands = commands / np.maximum(np.linalg.norm(effect @ commands, axis=0), 1e-300)
    commands = commands[:, (effect @ commands).any(axis=0)]
    return LinearLoop(
        scenario.period,
        point,
        control,
        sensing_model(scenario, body.sky, goal, control.time),
        _delayed(*body.linearized(goal, control.time, control.command, used), scenario),
        used,
        effect,
        commands @ np.linalg.pinv(effect @ commands, 1e-4),
        holds_attitude,
    )


def _answers(control: PeriodicSystem, inputs: slice) -> Array:
    """The commands that follow a step in each of three inputs, as columns."""
    steps = np.zeros((3, MARKOV_STEPS + control.steps, control.B.shape[2]))
    steps[:, :, inputs] = np.eye(3)[:, None]
    return np.vstack([control.simulate(each) for each in steps]).T


def _rank(torques: Array) -> int:
    sizes = np.linalg.norm(torques, axis=0)
    kept = sizes > 1e-9 * sizes.max()
    return int(np.linalg.matrix_rank(torques[:, kept] / sizes[kept], 1e-4)) if kept.any() else 0


def _delayed(A: Array, B: Array, scenario: Scenario) -> tuple[Array, Array]:
    """The plant behind its `DelayLine`. The new states are past commands, then the applied one."""
    line, (n, m) = delay_line(scenario.command_delay, scenario.period, 0, primed=False), B.shape
    waiting = (line.periods + bool(line.fraction)) * m
    if waiting > MOST_STATES:
        raise NotLinearError(f"`command_delay` spans {line.periods:,} periods, which is too many")
    history = np.eye(waiting + 2 * m, waiting + m)  # of the command and its past, newest first
    newer, older = (history[age * m : (age + 1) * m] for age in (line.periods, line.periods + 1))
    due = newer + (older - newer) * line.fraction
    following = np.vstack([B @ due, history[:waiting], due])
    motion = np.zeros((len(following), len(following)))
    motion[:n, :n], motion[:, n : n + waiting] = A, following[:, m:]
    return motion, following[:, :m]


def _in_series(sensing: PeriodicSystem, control: PeriodicSystem, used: list[int]) -> PeriodicSystem:
    """From the true error and rate, the joints and the applied command, to the command."""
    count, commands = math.lcm(sensing.steps, control.steps), control.C.shape[1]
    (As, Bs, Cs, Ds), (Ac, Bc, Cc, Dc) = sensing.repeated(count), control.repeated(count)
    applied = Bc.shape[2] - commands
    others = [*range(SENSED, applied), *(applied + i for i in used)]
    Cc, Dc, n = Cc[:, used], Dc[:, used], sensing.size

    def joined(*parts: Array) -> Array:
        return np.concatenate(parts, axis=2)

    A = [joined(As, np.zeros((count, n, control.size))), joined(Bc[:, :, :SENSED] @ Cs, Ac)]
    B = [
        joined(Bs, np.zeros((count, n, len(others)))),
        joined(Bc[:, :, :SENSED] @ Ds, Bc[:, :, others]),
    ]
    return PeriodicSystem(
        np.concatenate(A, axis=1),
        np.concatenate(B, axis=1),
        joined(Dc[:, :, :SENSED] @ Cs, Cc),
        joined(Dc[:, :, :SENSED] @ Ds, Dc[:, :, others]),
    )


def _pruned(system: PeriodicSystem) -> PeriodicSystem:
    """Without the states that the body's motion never reaches, or that never act back on it."""
    links = np.abs(system.A).sum(axis=0) + np.abs(system.B).sum(axis=0) @ np.abs(system.C).sum(
        axis=0
    )
    links[:6, :6] = 1.0
    _, groups = csgraph.connected_components(links > 0, connection="strong")
    kept = np.flatnonzero(groups == groups[0])
    A, B, C, D = system
    return PeriodicSystem(A[:, kept][:, :, kept], B[:, kept], C[:, :, kept], D)
