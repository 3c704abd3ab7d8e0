"""The reference that each mode follows: that of its own guidance, or else the scenario's."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from attitude_control.gnc.guidance.base import Guidance, GuidanceLaw, GuidanceLink
from attitude_control.gnc.modes.base import Mode
from attitude_control.gnc.modes.handover import HandoverTurn, handover_turn
from attitude_control.gnc.modes.pointing import Pointing, own_guidance
from attitude_control.gnc.software import store_reference
from attitude_control.kernel import Constant, Linker, State, kernel
from attitude_control.math.vector import ZERO
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Observation, Reference

GUIDE, IS_POINTING, MAX_RATE, MAX_ACCELERATION = range(4)  # the columns of `ModeReferences.rows`
OF_THE_SCENARIO = -1  # in the column GUIDE
REFERENCE_SIZE = 10


@kernel
class SharedReference(NamedTuple):
    """Stands in where no mode has guidance of its own."""

    followed: State  # empty

    def goal(self, mode: int, time: float, nominal: Reference) -> Reference:
        """The scenario's reference."""
        return nominal

    def follow(self, time: float, goal: Reference) -> Reference:
        """The goal as it is."""
        return goal

    def switch(
        self, old: int, new: int, now: Observation, followed: Reference, goal: Reference
    ) -> None:
        """Nothing changes."""


@kernel
class ModeReferences(NamedTuple):
    """Gives each mode its goal, and turns the reference to that goal when the mode begins."""

    guides: tuple[GuidanceLaw, ...]  # the guidance that the modes follow
    rows: Constant  # one for each mode. With a MAX_RATE of zero, the reference jumps.
    turn: HandoverTurn
    followed: State  # the last reference, for the telemetry

    def goal(self, mode: int, time: float, nominal: Reference) -> Reference:
        """What the mode's guidance gives. `nominal` is what the scenario's gives."""
        guide = int(self.rows[mode, GUIDE])
        return nominal if guide == OF_THE_SCENARIO else self.guides[guide].step(time)

    def follow(self, time: float, goal: Reference) -> Reference:
        """The reference for the controller, which is the goal once the hand-over has ended."""
        reference = self.turn.toward(time, goal)
        store_reference(self.followed, reference)
        return reference

    def switch(
        self, old: int, new: int, now: Observation, followed: Reference, goal: Reference
    ) -> None:
        """Begin the turn: from the last reference, or from the body if that followed none."""
        before, after = self.rows[old], self.rows[new]
        if before[IS_POINTING] and after[IS_POINTING] and before[GUIDE] == after[GUIDE]:
            return
        if after[MAX_RATE] == 0.0:
            self.turn.cancel()
            return
        start = followed if before[IS_POINTING] else Reference(now.attitude, now.rate, ZERO)
        self.turn.begin(
            now.time, start, goal, float(after[MAX_RATE]), float(after[MAX_ACCELERATION])
        )


def references_of(
    modes: Mapping[str, Mode], vehicle: Vehicle, link: Linker
) -> ModeReferences | SharedReference:
    """For resolved modes that are in order. Modes with equal guidance share one kernel."""
    if not (own := own_guidance(modes)):
        return SharedReference(np.zeros(0))
    distinct: list[Guidance] = []
    rows = np.zeros((len(modes), MAX_ACCELERATION + 1))
    for row, (name, mode) in zip(rows, modes.items(), strict=True):
        if name in own and own[name] not in distinct:
            distinct.append(own[name])
        row[GUIDE] = distinct.index(own[name]) if name in own else OF_THE_SCENARIO
        if isinstance(mode, Pointing):
            row[IS_POINTING] = 1.0
            if mode.handover and mode.handover.turn:
                row[MAX_RATE:] = mode.handover.max_rate, mode.handover.max_acceleration
    guides = tuple(link(each.build(vehicle.orbit), GuidanceLink) for each in distinct)
    return ModeReferences(guides, rows, handover_turn(), np.zeros(REFERENCE_SIZE))
