"""Plans each leg of a problem in turn, and joins them into one table."""

import math
from contextlib import suppress

import numpy as np

from attitude_control.errors import SettingError, error_path
from attitude_control.gnc.guidance.optimal import refusals
from attitude_control.gnc.guidance.optimal.collocation import Sizes
from attitude_control.gnc.guidance.optimal.eigenaxis import braking, capability_of, eigenaxis_slew
from attitude_control.gnc.guidance.optimal.guesses import sizes_of
from attitude_control.gnc.guidance.optimal.problem import Leg, Motion, Problem
from attitude_control.gnc.guidance.optimal.search import Search, Slew
from attitude_control.gnc.guidance.optimal.stored import PlannedSlew, StoredPlan
from attitude_control.gnc.guidance.optimal.table import ACCELERATION, ATTITUDE, RATE, TIME
from attitude_control.gnc.guidance.optimal.tracking import Tracker, efforts_in, held_in
from attitude_control.gnc.guidance.trajectory import Segment
from attitude_control.kernel import Array
from attitude_control.math.quaternion import angle, conjugate, load_quat
from attitude_control.math.vector import load, norm
from attitude_control.signals import Reference

NO_TURN = 1e-7  # rad, and rad/s, within which a slew is already at its end
LEAD, LEAST_LEAD = 4.0, 30.0  # after a wait, a slew gets this many times its guess, plus these s
POOR = 1.02  # a local optimum that takes this much of the eigenaxis time is not flown
FALLBACK = "no optimal slew was found, so the eigenaxis slew is flown"
FASTEST = "no slew of least energy was found, so the fastest is flown"


def solve(problem: Problem) -> StoredPlan:
    """The plan. Raises `SettingError`, with the limit that binds, if the request is impossible."""
    planner = Planner(problem)
    slews = {leg.name: slew for leg in problem.legs if (slew := planner.add(leg))}
    return StoredPlan(
        problem=tuple(problem.numbers()),
        slews=slews,
        efforts=len(problem.craft.limits.effort),
        samples=tuple(planner.finish().ravel().tolist()),
    )


class Planner:
    """Holds the rows so far. Each slew starts from the last of them."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._craft, start = problem, problem.craft, problem.lead_in(0.0)
        self._momentum = problem.craft.momentum(start)
        self._tracker = Tracker(problem.craft, self._momentum)
        self._able = capability_of(problem.craft, self._momentum)
        self._parts: list[Array] = []
        self._now, self._motion, self._held = 0.0, start, self._tracker.first_held(start)
        with error_path("start"):
            self._track(problem.lead_in, problem.begins)

    def add(self, leg: Leg) -> PlannedSlew | None:
        """Add a slew and the tracking after it. Gives None if there is nowhere to go."""
        if leg.until and not self._problem.saves_energy:
            self._wait_for(leg)
        begins, start, end, record = self._now, self._motion, leg.arrival(self._now), None
        if begins >= leg.deadline:
            cause = f"the slew to it cannot begin until t = {begins:g} s"
            raise SettingError(leg.deadline_key, f"{cause}: track it later")
        turn = angle(conjugate(start.attitude) @ end.attitude)
        if max(turn, norm(end.rate - start.rate)) > NO_TURN:
            slew, yardstick = self._slew(leg)
            self._append(slew.rows)
            record = PlannedSlew(
                begins=begins,
                duration=self._now - begins,
                warning=slew.warning or None,
                tightest=slew.tightest or None,
                binding=slew.binding,
                eigenaxis_times=tuple(each.time - begins for each in yardstick),
                eigenaxis_rates=tuple(norm(each.rate) for each in yardstick),
            )
        if leg.until:
            with error_path(leg.key):
                self._track(leg.arrival, leg.until)
        return record

    def finish(self) -> Array:
        """The rows of the whole table."""
        if self._problem.halts:
            with error_path(self._problem.legs[-1].key):
                self._append(self._rows_along(self._braking()))
        rows = np.concatenate(self._parts)
        quaternions = rows[:, ATTITUDE:RATE]
        flips = np.sign((quaternions[1:] * quaternions[:-1]).sum(axis=1))
        quaternions[1:] *= np.cumprod(flips)[:, None]
        if self._craft.limits.kind == "thrusters":  # the table has their impulse in place of H
            means = (efforts_in(rows)[1:] + efforts_in(rows)[:-1]) / 2
            held_in(rows)[0] = 0.0
            held_in(rows)[1:] = np.cumsum(means * np.diff(rows[:, TIME])[:, None], axis=0)
        return rows

    def _wait_for(self, leg: Leg) -> None:
        """Brake and rest if a target is far ahead, where it may still be below the horizon."""
        then = leg.arrival(leg.deadline)
        sizes = sizes_of(self._craft, self._able, self._now, self._motion, lambda _: then, 0.0)
        lead = LEAD * sizes.duration + LEAST_LEAD
        if leg.deadline - self._now > 2.0 * lead:
            with error_path(leg.key):
                stop = self._braking()
                waiting = stop[-1]._replace(time=max(stop[-1].time, leg.deadline - lead))
                self._append(self._rows_along([*stop, waiting]))

    def _braking(self) -> list[Segment]:
        able = self._able._replace(momentum_faces=np.zeros((0, 3)))  # it is stored already
        return braking(able, self._now, self._motion)

    def _append(self, rows: Array) -> None:
        last = rows[-1]
        self._parts.append(rows)
        self._now, self._held = float(last[TIME]), held_in(last)
        self._motion = Reference(
            load_quat(last, ATTITUDE), load(last, RATE), load(last, ACCELERATION)
        )

    def _slew(self, leg: Leg) -> tuple[Slew, list[Segment]]:
        """The slew to fly, and the eigenaxis slew that it is compared with."""
        craft, allowed = self._craft, leg.deadline - self._now
        # A pyramid's steering can count on one wheel's momentum, and usually reaches two.
        is_pyramid = craft.limits.kind in ("cmgs", "vscmgs") and craft.limits.gimbals > 3
        yardstick = self._eigenaxis(leg, reach=2.0 if is_pyramid else 1.0)
        eigenaxis_time = yardstick[-1].time - self._now if yardstick else math.inf
        if self._problem.saves_energy:
            is_in_doubt = eigenaxis_time > allowed and not craft.limits.missing()
            slew = self._fastest(leg) if is_in_doubt else None
            slew = self._search(leg, allowed) or (slew and slew._replace(warning=FASTEST))
        else:
            slew = self._fastest(leg)
            is_rival = not (craft.rise_time or len(craft.modes) or craft.limits.gimbals)
            if slew and is_rival and slew.rows[-1, TIME] - self._now > POOR * eigenaxis_time:
                slew = None
        return (slew, yardstick) if slew else self._fallback(leg)

    def _fastest(self, leg: Leg) -> Slew | None:
        slew, allowed = self._search(leg, 0.0), leg.deadline - self._now
        if slew and (needed := slew.rows[-1, TIME] - self._now) > allowed:
            cause = f"the fastest slew takes {needed:.4g} s, and {allowed:.4g} s are allowed"
            hint = f"{slew.tightest} binds it most, so relax that, or allow more time"
            raise SettingError(leg.deadline_key, f"{cause}: {hint}")
        return slew

    def _search(self, leg: Leg, fixed: float) -> Slew | None:
        sizes, cones = self._sizes(leg, fixed), self._problem.cones(self._now)
        end = leg.arrival(self._now + sizes.duration)
        with error_path(leg.key):
            refusals.check_rate(norm(end.rate), self._craft.max_rate)
            refusals.check_cones(cones, end.attitude, "at the end of the slew")
            refusals.check_momentum(self._craft.limits, self._able, end)
        name = f"the slew to {leg.name}" if leg.until else "the slew"
        ends = self._now, self._motion, self._held, leg.arrival
        return Search(name, self._craft, self._momentum, *ends, cones, sizes, fixed > 0.0).best()

    def _sizes(self, leg: Leg, fixed: float) -> Sizes:
        return sizes_of(self._craft, self._able, self._now, self._motion, leg.arrival, fixed)

    def _eigenaxis(self, leg: Leg, reach: float) -> list[Segment]:
        """Empty if there is none. To save energy it is about as gentle as the deadline allows."""
        able, cones = (
            capability_of(self._craft, self._momentum, reach),
            self._problem.cones(self._now),
        )
        pushes, found = [math.inf], []
        if self._problem.saves_energy:
            sizes = self._sizes(leg, leg.deadline - self._now)
            pushes = (4.01 * sizes.turn / sizes.duration**2 * 1.3 ** np.arange(16)).tolist()
        for push in pushes:
            with suppress(ValueError):
                gentle = able._replace(max_acceleration=push)
                found = eigenaxis_slew(gentle, self._now, self._motion, leg.arrival, cones)
                if found[-1].time <= leg.deadline:
                    break
        return found

    def _fallback(self, leg: Leg) -> tuple[Slew, list[Segment]]:
        """The eigenaxis slew, within the momentum that gimbals reach with no singularity."""
        segments = self._eigenaxis(leg, reach=1.0)
        if segments and segments[-1].time > leg.deadline:
            needed = segments[-1].time - self._now
            cause = f"no optimal slew was found, and the eigenaxis slew takes {needed:.4g} s"
            raise SettingError(leg.deadline_key, f"{cause}: allow more time")
        with error_path(leg.key):
            if not segments:
                raise refusals.nothing_found(self._craft.limits, self._problem.cones(self._now))
            return Slew(self._rows_along(segments), {}, "", FALLBACK), segments

    def _rows_along(self, segments: list[Segment]) -> Array:
        rows = self._tracker.follow_segments(segments, self._held)
        self._check_clear(rows)
        return rows

    def _track(self, motion: Motion, until: float) -> None:
        """Add the rows that follow a motion. They may use the reserve."""
        rows, model = (
            self._tracker.follow(motion, self._now, until, self._held),
            self._tracker.model,
        )
        rates = np.linalg.norm(rows[:, RATE:ACCELERATION], axis=1)
        refusals.check_rate(float(rates.max()), self._craft.max_rate)
        self._check_clear(rows)
        states = np.hstack([rows[:, ATTITUDE:RATE], held_in(rows)])
        shares = model.shares(states, efforts_in(rows)) * self._craft.limits.share
        if until > self._now and shares.max(initial=0.0) > 1.001:
            row, limit = np.unravel_index(shares.argmax(), shares.shape)
            cause = f"at t = {rows[row, TIME]:.5g} s this motion needs {shares.max():.0%}"
            raise ValueError(f"{cause} of {model.limits[limit].key}: slow it, or raise that limit")
        self._append(rows)

    def _check_clear(self, rows: Array) -> None:
        for row in rows:
            cones, when = self._problem.cones(float(row[TIME])), f"at t = {row[TIME]:.5g} s"
            refusals.check_cones(cones, load_quat(row, ATTITUDE), when)
