"""A series of places on the ground, each tracked for a while, with planned slews between them."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from attitude_control.errors import SettingError, error_path
from attitude_control.gnc.guidance.pointing import Aim, Aimed, Place
from attitude_control.gnc.guidance.slew.planner import Guarded, Planner
from attitude_control.gnc.guidance.trajectory import Segment, Trajectory, check_names, trajectory_of
from attitude_control.kernel import Constant, kernel
from attitude_control.math.derivatives import circling
from attitude_control.math.lookup import row_at
from attitude_control.math.quaternion import from_rotation_vector
from attitude_control.math.vector import Z, dot, load, norm, unit
from attitude_control.models.orbit import EARTH_RATE, Ephemeris, Orbit, ephemeris
from attitude_control.models.orbit.earth import zenith
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import NOT_NEGATIVE, POSITIVE, REQUIRED, section, setting
from attitude_control.settings.units import ACCELERATION, RATE, TIME
from attitude_control.signals import Reference

START, END, PLACE = range(3)  # the columns of `Tour.visits`; the place, at t = 0, takes three


@kernel
class Tour(NamedTuple):
    """During a visit the first axis is on the place, and the second toward the way ahead."""

    aim: Aim
    orbit: Ephemeris
    visits: Constant  # the start and end in s, and the place in m, in inertial axes at t = 0
    slews: Trajectory  # for all other times

    def step(self, time: float) -> Reference:
        """The reference at a time."""
        visit = self.visits[row_at(self.visits, time)]
        if not visit[START] <= time <= visit[END]:
            return self.slews.step(time)
        position = self.orbit.position(time)
        sight = circling(load(visit, PLACE), Z * EARTH_RATE, time) - position
        ahead = self.orbit.pole(time).crossed(position.direction())
        return self.aim.at(sight.direction(), ahead, self.orbit, time)


class Target(Place):
    """One place, and when it is tracked."""

    at: Annotated[float, TIME, NOT_NEGATIVE] = setting(REQUIRED, "When tracking begins.")
    duration: Annotated[float, TIME, POSITIVE] = setting(REQUIRED, "How long it lasts.")

    def check_in_sight(self, orbit: Orbit | None) -> None:
        """Raise `ValueError` if the place is below the horizon as tracking begins or ends."""
        times = self.at, self.at + self.duration
        during = orbit.build(*times) if orbit else ephemeris(orbit)
        for time in times:
            place = circling(self.place(orbit), Z * EARTH_RATE, time).value
            if dot(during.position(time).value - place, zenith(place)) <= 0.0:
                cause = f"at t = {time:g} s this place is beyond the horizon"
                raise ValueError(f"{cause}: check its latitude and longitude, `at` and the orbit")


class GroundTargets(Guarded, Aimed):
    """Track places on the ground in turn with `axis`, with `second_axis` toward the way ahead."""

    type: str = "ground_targets"
    targets: dict[str, Target] = setting(REQUIRED, "The targets, under names of your choice.")
    start: Attitude = section(Attitude, "The reference at t = 0, where the first slew begins.")
    max_rate: Annotated[float, RATE, POSITIVE] = setting(REQUIRED, "Rate limit of the slews.")
    max_acceleration: Annotated[float, ACCELERATION, POSITIVE] = setting(
        REQUIRED, "Acceleration limit of the slews."
    )

    def build(self, orbit: Orbit | None) -> Tour:
        """The kernel. Each slew begins as soon as it can, and waits at rest for its target."""
        check_names("targets", self.targets)
        in_turn = sorted(self.targets.items(), key=lambda named: named[1].at)
        motion, made = ephemeris(orbit), [Segment(0.0, self.start.quat())]
        visits = [(each.at, each.at + each.duration, *each.place(orbit)) for _, each in in_turn]
        planner = Planner(self.max_rate, self.max_acceleration, self.guard(orbit))
        for (name, target), visit in zip(in_turn, visits, strict=True):
            with error_path(f"targets.{name}"):
                target.check_in_sight(orbit)
                # A visit may lie past the end of the run, and so of the orbit's table.
                during = orbit.build(visit[START], visit[END]) if orbit else motion
                alone = Tour(self._aim(), during, np.array([visit]), trajectory_of(made[:1]))
                made += self._visit(alone, made[-1], planner)
        return Tour(self._aim(), motion, np.array(visits), trajectory_of(made))

    def _visit(self, alone: Tour, rest: Segment, planner: Planner) -> list[Segment]:
        """The slew, a run-up to the target's rate, and after the visit the braking to rest."""
        start, end = alone.visits[0, :PLACE].tolist()
        first, last = alone.step(start), alone.step(end)
        run_up, braking = (norm(each.rate) / self.max_acceleration for each in (first, last))
        waiting = first.attitude @ from_rotation_vector(first.rate * (-0.5 * run_up))
        stopped = last.attitude @ from_rotation_vector(last.rate * (0.5 * braking))
        around = [
            Segment(start - run_up, waiting, acceleration=unit(first.rate) * self.max_acceleration),
            Segment(end, last.attitude, last.rate, unit(last.rate) * -self.max_acceleration),
            Segment(end + braking, stopped),
        ]
        if planner.guard:
            whole = alone._replace(slews=trajectory_of(around))
            planner.guard.check(whole, start - run_up, end + braking, "take it at another time")
        slew = planner.slew(rest.time, rest.attitude, waiting)
        if (late := slew[-1].time + run_up - start) > 0.0:
            cause = f"the slew arrives {math.ceil(late * 10) / 10:g} s too late"
            raise SettingError("at", f"{cause}: begin later, or raise max_rate or max_acceleration")
        return slew + around
