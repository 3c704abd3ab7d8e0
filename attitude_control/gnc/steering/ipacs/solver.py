"""Weighted minimum-norm solutions of linear tasks, in order of priority and within bounds.

While all rows are independent and no bound is met, the result is u = W Qᵀ (Q W Qᵀ)⁻¹ L of Yoon and
Tsiotras (2002), equation (42). Otherwise a later task gives way and an earlier one is untouched,
where the paper's pseudo-inverse (43) would spread the error over all.
"""

import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Array, Scratch, kernel, out_of_line

# A task that is nearer than this sine to the span of the earlier ones is damped, not forced.
NEARLY_DEPENDENT = 0.02
DEPENDENT = 1e-7
NONE = -1
COUNT = 0  # the one slot of `Solver.kept`


@kernel
def inner(a: Array, b: Array) -> float:
    """The scalar product, as two sums that a processor can work on at once."""
    count, even, odd = len(a), 0.0, 0.0
    for pair in range(count // 2):
        even += a[2 * pair] * b[2 * pair]
        odd += a[2 * pair + 1] * b[2 * pair + 1]
    return even + odd + (a[count - 1] * b[count - 1] if count % 2 else 0.0)


@kernel
def add_to(target: Array, factor: float, source: Array) -> None:
    """target += factor × source."""
    for j in range(len(target)):
        target[j] += factor * source[j]


@kernel
class Solver(NamedTuple):
    """The caller fills in the first five fields, calls `start`, and then `meet` for each task."""

    rows: Scratch  # Q
    targets: Scratch  # L
    weights: Scratch  # the diagonal of W^½
    lower: Scratch  # the least of each element of u
    upper: Scratch  # the most of each element of u
    solution: Scratch  # u
    free: Scratch  # W^½, but zero for an unknown that has met its bound
    basis: Scratch  # orthonormal rows of Q W^½
    step: Scratch  # a change of W^-½ u
    kept: Scratch  # one number: the rows of `basis` that hold while every unknown is free

    def start(self) -> None:
        """Begin from the least u within the bounds."""
        self.kept[COUNT] = 0.0
        for j in range(len(self.solution)):
            self.solution[j] = min(max(0.0, self.lower[j]), self.upper[j])

    def residual(self, row: int) -> float:
        """What a row still lacks."""
        return float(self.targets[row] - inner(self.rows[row], self.solution))

    def meet(self, first: int, end: int) -> None:
        """Meet the rows from `first` to before `end` as far as can be, keeping those above.

        An unknown that reaches its bound stays there, and the others take over the rest.
        """
        self.release()
        for attempt in range(len(self.solution)):
            self.clear_step()
            exact = self.aim(int(self.kept[COUNT]), first, end)
            self.kept[COUNT] = 0.0
            if attempt > 0 and not exact:
                return
            blocked = self.advance()[1]
            if blocked == NONE:
                self.kept[COUNT] = end if exact and attempt == 0 else 0.0
                return
            self.free[blocked] = 0.0

    def descend(self, rows: int, gradient: Array) -> float:
        """Add -W gradientᵀ, less what the first rows would feel: equation (49). Gives the share."""
        self.release()
        for j in range(len(self.step)):
            self.step[j] = -self.free[j] * gradient[j]
        self.aim(0, rows, rows)
        return self.advance()[0]

    def slide(self, rows: int, gradient: Array, longest: float) -> None:
        """As `descend`, by at most `longest` in W^-½ u, and on along any bound that is met."""
        self.release()
        left = 1.0
        for _ in range(len(self.step)):
            for j in range(len(self.step)):
                self.step[j] = -self.free[j] * gradient[j]
            self.aim(0, rows, rows)
            scale = left / max(1.0, math.sqrt(inner(self.step, self.step)) / longest)
            for j in range(len(self.step)):
                self.step[j] *= scale
            share, blocked = self.advance()
            if blocked == NONE:
                return
            left *= 1.0 - share
            self.free[blocked], self.kept[COUNT] = 0.0, 0.0

    def release(self) -> None:
        """Let every unknown move again."""
        for j in range(len(self.free)):
            self.free[j] = self.weights[j]

    def clear_step(self) -> None:
        """Set the step to zero."""
        for j in range(len(self.step)):
            self.step[j] = 0.0

    @out_of_line
    def aim(self, kept: int, first: int, end: int) -> bool:
        """Correct the step by Gram-Schmidt, from row `kept`. Says whether each row could be met."""
        exact, longest = True, 0.0
        for i in range(kept, end):
            axis = self.basis[i]
            for j in range(len(axis)):
                axis[j] = self.rows[i, j] * self.free[j]
            lacking = (self.residual(i) if i >= first else 0.0) - inner(axis, self.step)
            length = math.sqrt(inner(axis, axis))
            # Rows of one task share a unit, so a short one is judged against the longest.
            longest = max(longest, length) if first == 0 else length
            for earlier in range(i):
                add_to(axis, -inner(axis, self.basis[earlier]), self.basis[earlier])
            own = math.sqrt(inner(axis, axis))
            independent = own > DEPENDENT * longest
            scale = 1.0 / own if independent else 0.0
            for j in range(len(axis)):
                axis[j] *= scale
            least = NEARLY_DEPENDENT * length if i >= first > 0 else 0.0
            if independent:
                add_to(self.step, lacking * own / max(own, least) ** 2, axis)
            exact = exact and (i < first or (independent and own >= least))
        return exact

    def advance(self) -> tuple[float, int]:
        """Take as much of the step as the bounds allow. Gives that share, and what stopped it."""
        share, blocked = 1.0, NONE
        for j in range(len(self.step)):
            change = self.free[j] * self.step[j]
            room = (self.upper[j] if change > 0.0 else self.lower[j]) - self.solution[j]
            if change != 0.0 and room / change < share:
                share, blocked = max(0.0, room / change), j
        for j in range(len(self.step)):
            self.solution[j] += share * self.free[j] * self.step[j]
        return share, blocked


def solver(rows: int, unknowns: int) -> Solver:
    """A solver with room for a problem of this size."""
    return Solver(
        rows=np.zeros((rows, unknowns)),
        targets=np.zeros(rows),
        weights=np.zeros(unknowns),
        lower=np.zeros(unknowns),
        upper=np.zeros(unknowns),
        solution=np.zeros(unknowns),
        free=np.zeros(unknowns),
        basis=np.zeros((rows, unknowns)),
        step=np.zeros(unknowns),
        kept=np.zeros(1),
    )
