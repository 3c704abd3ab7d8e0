"""Linearises a stepped kernel by central differences, over just the state that matters.

The inputs are nudged first, then each entry of the state that they changed, and so on. So clocks,
counters and flags, which no small input changes, are never touched.
"""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from attitude_control.kernel import Array
from attitude_control.math.quaternion import Quat, conjugate, load_quat
from attitude_control.math.vector import vec
from attitude_lab.analysis.linear.periodic import NotLinearError, PeriodicSystem
from attitude_lab.analysis.linear.state_vector import StateVector
from plant_sim.delay import DelayLine

STEPS = (1e-10, 1e-8, 1e-6)  # as shares of a variable's scale, smallest first
SECOND_STEP = 0.37  # of the first. Rounding errors at the two have nothing in common.
REPEATABLE = 3e-3  # a slope that changes by more between those two steps is rounding, or a jump
LINEAR = 0.02  # a larger step is taken while no slope changes by more than this
MOST_COLUMNS = 300_000


class Block(Protocol):
    """Some kernels on their nominal motion."""

    state: StateVector
    scales: Array  # of the inputs

    def step(self, index: int, nudge: Array) -> Array:
        """Take the step of this number with the inputs nudged, and give the outputs."""


def slope(function: Callable[[float], Array], steps: Iterable[float]) -> Array:
    """The derivative at zero, from the largest of the rising steps at which it is still linear.

    What does not repeat at a second step is set to zero, so the result has exact zeros.
    """
    best = None
    for step in steps:
        first, second = (
            np.nan_to_num((function(h) - function(-h)) / (2 * h), posinf=0.0, neginf=0.0)
            for h in (step, step * SECOND_STEP)
        )
        found = np.where(np.abs(first - second) <= REPEATABLE * np.abs(first), first, 0.0)
        if best is not None and (np.abs(found - best) > LINEAR * np.abs(best))[best != 0].any():
            break
        best = found
    assert best is not None
    return best


class Repetition(NamedTuple):
    """How the state at the end of a cycle of steps stands for that at its start."""

    steps: int
    turn: Quat  # of the reference over the cycle, in inertial axes
    lines: Sequence[DelayLine] = ()  # whose rings move on by a row in each step
    held: Sequence[int] = ()  # entries of the state that are taken as constant


def linearize(block: Block, cycle: Repetition) -> tuple[PeriodicSystem, list[int]]:
    """The system from the block's present state on, and the entries that are its states."""
    with np.errstate(all="ignore"):
        sweep = _Sweep(block, cycle)
        columns = sweep.reachable()
    block.state.load(sweep.saved[0])
    size, count = sweep.size, cycle.steps
    useful = _observable(columns, size, count)
    kept = sorted({entry for _, entry in useful if entry < size})
    n, inputs = len(kept), len(block.scales)
    rows = [*kept, *range(size, len(sweep.nominal[0]))]
    place = {entry: i for i, entry in enumerate([*kept, *range(size, size + inputs)])}
    whole = np.zeros((count, len(rows), n + inputs))
    for index, entry in useful:
        column = np.zeros(len(sweep.nominal[0]))
        changed, values = columns[index, entry]
        column[changed] = values
        whole[index, :, place[entry]] = column[rows]
    system = PeriodicSystem(whole[:, :n, :n], whole[:, :n, n:], whole[:, n:, :n], whole[:, n:, n:])
    return system, kept


Node = tuple[int, int]  # a step of the cycle, and an entry of the state or after those an input
Columns = dict[Node, tuple[list[int], Array]]  # the rows that each changes, and by how much


class _Sweep:
    """The columns of the Jacobian. Its rows are the next state, and then the outputs."""

    def __init__(self, block: Block, cycle: Repetition) -> None:
        self.block, self.cycle, state = block, cycle, block.state
        self.saved, self.nominal = [], []
        for index in range(cycle.steps):
            self.saved.append(state.save())
            outputs = block.step(index, np.zeros(len(block.scales)))
            self.nominal.append(np.concatenate([state.read(), outputs]))
        self.size = len(self.saved[0].values)
        self.order = np.arange(len(self.nominal[0]))
        for line in cycle.lines:
            entries = state.entries(line.ring)
            self.order[entries] = np.roll(entries, -cycle.steps, axis=0)
        self.attitudes = _attitudes(self.saved[0].values, self.nominal[-1][self.order], cycle.turn)

    def reachable(self) -> Columns:
        count, columns, held = self.cycle.steps, Columns(), set(self.cycle.held)
        queue = deque(
            (k, self.size + i) for k in range(count) for i in range(len(self.block.scales))
        )
        while queue:
            if (node := queue.popleft()) in columns or node[1] in held:
                continue
            if len(columns) > MOST_COLUMNS:
                raise NotLinearError("the delays and sensor periods span too many control periods")
            column = self._closed(self._column(*node), node[0])
            changed = np.flatnonzero(column).tolist()
            columns[node] = changed, column[changed]
            queue.extend(((node[0] + 1) % count, row) for row in changed if row < self.size)
        return columns

    def _response(self, index: int, entry: int, nudge: float) -> tuple[Array, float]:
        """The change of the rows, and the nudge as it came out after rounding."""
        values, inputs = self.saved[index].values.copy(), np.zeros(len(self.block.scales))
        if entry < self.size:
            values[entry] += nudge
            nudge = values[entry] - self.saved[index].values[entry]
        else:
            inputs[entry - self.size] = nudge
        self.block.state.load(self.saved[index], values)
        outputs = self.block.step(index, inputs)
        change = np.concatenate([self.block.state.read(), outputs]) - self.nominal[index]
        change[~np.isfinite(change)] = 0.0
        return change, nudge

    def _column(self, index: int, entry: int) -> Array:
        is_state = entry < self.size
        if is_state:
            scale = max(1.0, abs(self.saved[index].values[entry]))
        else:
            scale = self.block.scales[entry - self.size]
        change, nudge = self._response(index, entry, STEPS[-1] * scale)
        if ((change == 0.0) | (change == nudge)).all() and is_state:
            return change / nudge  # it is only copied, or forgotten

        def increment(wanted: float) -> Array:
            """Without the entry's own nudge, so that a weak feedback on it is resolved."""
            change, nudge = self._response(index, entry, wanted)
            if is_state:
                change[entry] -= nudge
            return change * (wanted / nudge)

        column = slope(increment, [step * scale for step in STEPS])
        if is_state:
            column[entry] += 1.0
        return column

    def _closed(self, column: Array, index: int) -> Array:
        """At the end of the cycle, turn the rings and the stored attitudes back to its start."""
        if index == self.cycle.steps - 1:
            column, back = column[self.order], conjugate(self.cycle.turn)
            for start in self.attitudes:
                turned = back @ load_quat(column, start)
                column[start : start + 4] = turned.w, *turned.v
        return column


def _attitudes(first: Array, last: Array, turn: Quat) -> list[int]:
    """Where the state holds quaternions that turn with the reference."""
    found: list[int] = []
    moved = float(np.linalg.norm(turn.v))
    lengths = np.convolve(first**2, np.ones(4))[3 : len(first)] if len(first) else first
    for start in np.flatnonzero(np.abs(lengths - 1.0) < 1e-6).tolist() if moved > 1e-12 else ():
        expected = turn @ Quat(float(first[start]), vec(first[start + 1 : start + 4]))
        miss = np.linalg.norm(last[start : start + 4] - [expected.w, *expected.v])
        if miss < 0.5 * moved and not (found and start < found[-1] + 4):
            found.append(start)
    return found


def _observable(columns: Columns, size: int, count: int) -> set[Node]:
    """The columns from which some path leads to an output."""
    sources: dict[Node, list[Node]] = {}
    for (index, entry), (changed, _) in columns.items():
        for row in changed:
            if row < size:
                sources.setdefault(((index + 1) % count, row), []).append((index, entry))
    queue = [node for node, (changed, _) in columns.items() if changed and changed[-1] >= size]
    useful = set(queue)
    for node in queue:
        for source in set(sources.get(node, ())) - useful if node[1] < size else ():
            useful.add(source)
            queue.append(source)
    return useful
