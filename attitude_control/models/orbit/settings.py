"""The `orbit` section of a scenario."""

import math
from datetime import datetime, timezone
from typing import Annotated, Any

from pydantic import BeforeValidator, model_validator

from attitude_control.errors import SettingError, error_path
from attitude_control.math.quaternion import rotate
from attitude_control.math.vector import X, Z, unit, vec
from attitude_control.models.orbit.dates import DAY, days_since_j2000, read_date, time_of_day
from attitude_control.models.orbit.earth import EARTH_MU, EARTH_RADIUS, sidereal_angle
from attitude_control.models.orbit.elements import (
    Elements,
    kepler_motion,
    sun_synchronous_inclination,
)
from attitude_control.models.orbit.motion import Ephemeris
from attitude_control.models.orbit.sun import SUN_YEARS, held_sun, moving_sun
from attitude_control.models.orbit.tle import (
    NO_TRACK,
    element_lines,
    mean_elements,
    tle_epoch,
    track,
)
from attitude_control.settings.fields import POSITIVE, Direction, Range, Settings, setting
from attitude_control.settings.units import ANGLE, LENGTH, NUMBER, TIME

SIZES = ("altitude", "semi_major_axis", "period", "tle")
ELEMENTS = ("eccentricity", "inclination", "ascending_node", "perigee", "anomaly")
MARGIN = 600.0  # s that a table reaches past both ends of what it is made for
FRESH_DAYS = 30  # either side of a TLE's epoch
# A key, those that cannot be given with it, and why.
CONFLICTS = (
    ("tle", (*ELEMENTS, "sun_synchronous", "ltan", "ltdn", "j2"), "the TLE already gives this"),
    ("sun_synchronous", ("inclination",), "`sun_synchronous` already gives this"),
    ("ltan", ("ascending_node", "ltdn"), "`ltan` already places the node"),
    ("ltdn", ("ascending_node",), "`ltdn` already places the node"),
    ("sun_synchronous", ("sun",), "a Sun-synchronous orbit needs the Sun to move"),
    ("ltan", ("sun",), "a local time needs the true Sun, not a fixed one"),
    ("ltdn", ("sun",), "a local time needs the true Sun, not a fixed one"),
)


def _local_time(given: Any) -> str:
    time_of_day(given)
    return str(given)


LocalTime = Annotated[str | None, BeforeValidator(_local_time)]


class Orbit(Settings):
    """An orbit about the Earth. Give one of `altitude`, `semi_major_axis`, `period` and `tle`."""

    altitude: Annotated[float | None, LENGTH, Range(0, 1e10)] = setting(
        None, "Semi-major axis less the Earth's equatorial radius."
    )
    semi_major_axis: Annotated[float | None, LENGTH, Range(0, 1e10)] = setting(
        None, "The semi-major axis, measured from the Earth's centre."
    )
    period: Annotated[float | None, TIME, POSITIVE, Range(0, 1e9)] = setting(
        None, "The time of one orbit."
    )
    tle: Annotated[tuple[str, str] | None, BeforeValidator(element_lines)] = setting(
        None, "A two-line element set, in place of all the elements below."
    )
    eccentricity: Annotated[float, NUMBER, Range(0, 0.99)] = setting(0.0, "0 is a circle.")
    inclination: Annotated[float, ANGLE] = setting(0.0, "Inclination to the equator.")
    ascending_node: Annotated[float, ANGLE] = setting(0.0, "Right ascension of the node.")
    perigee: Annotated[float, ANGLE] = setting(0.0, "Argument of the perigee.")
    anomaly: Annotated[float, ANGLE] = setting(0.0, "Mean anomaly at t = 0.")
    sun_synchronous: bool = setting(
        False, "Take the inclination at which the node keeps its local time, and turn `j2` on."
    )
    ltan: LocalTime = setting(
        None, "Mean local time of the ascending node, such as `22:30`, for `ascending_node`."
    )
    ltdn: LocalTime = setting(None, "Mean local time of the descending node, in place of `ltan`.")
    j2: bool | None = setting(
        None,
        "Let the Earth's oblateness turn the node and the perigee. "
        "Left out: only if `sun_synchronous`.",
    )
    epoch: Annotated[datetime, BeforeValidator(read_date)] = setting(
        datetime(2025, 1, 1),
        "The UTC date at t = 0, such as `2025-01-01T12:00:00`, `2025-001`, `JD 2460676.5` or "
        "`MJD 60676`. Left out with `tle`: its own.",
    )
    ut1_utc: Annotated[float, TIME, Range(-1, 1)] = setting(
        0.0, "UT1 minus UTC at the epoch, from the IERS. It corrects the Earth's rotation angle."
    )
    sun: Annotated[Direction | None, NUMBER] = setting(
        None, "A fixed direction of the Sun. Left out: from the epoch, along the ecliptic."
    )
    greenwich: Annotated[float | None, ANGLE] = setting(
        None, "Right ascension of Greenwich at t = 0. Left out: from the epoch."
    )
    span: Annotated[float, TIME, POSITIVE] = setting(
        86400.0, "How far ahead a node first tabulates the orbit. A scenario sets it to its length."
    )

    @model_validator(mode="before")
    @classmethod
    def _starts_with_its_elements(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("tle") and given.get("epoch") is None:
            with error_path("tle"):
                return {**given, "epoch": tle_epoch(element_lines(given["tle"]))}
        return given

    @model_validator(mode="after")
    def _can_be_flown(self) -> "Orbit":
        sizes = [key for key in SIZES if getattr(self, key) is not None]
        if len(sizes) != 1:
            raise ValueError(f"give exactly one of {', '.join(SIZES)}")
        for given, others, cause in CONFLICTS:
            for key in others if getattr(self, given) else ():
                if getattr(self, key):
                    raise SettingError(key, f"{cause}: leave it out")
        if self.j2 is False and (self.sun_synchronous or self.tle):
            raise SettingError("j2", "this orbit always drifts under J2: leave the key out")
        if self.tle:
            with error_path("tle"):
                self.build()
            return self
        if (height := self._axis() * (1 - self.eccentricity) - EARTH_RADIUS) < 80e3:
            cause = f"the perigee is {height / 1e3:.4g} km high, which is too low for an orbit"
            raise SettingError(sizes[0], f"{cause}: check the unit, or raise it past 80 km")
        with error_path("sun_synchronous"):
            self.elements()
        return self

    def _axis(self) -> float:
        if self.period:
            return math.pow(EARTH_MU * (self.period / math.tau) ** 2, 1 / 3)
        return (
            (self.semi_major_axis or 0.0) if self.altitude is None else EARTH_RADIUS + self.altitude
        )

    def utc(self) -> datetime:
        """The epoch in UTC, without a time zone."""
        if self.epoch.tzinfo is None:
            return self.epoch
        return self.epoch.astimezone(timezone.utc).replace(tzinfo=None)

    def greenwich_angle(self) -> float:
        """The right ascension of Greenwich at t = 0."""
        if self.greenwich is not None:
            return self.greenwich
        return sidereal_angle(days_since_j2000(self.utc()) + self.ut1_utc / DAY)

    def _node(self) -> float:
        """Its local time is ahead of Greenwich's by as much as it lies east of Greenwich."""
        if not (self.ltan or self.ltdn):
            return self.ascending_node
        local = time_of_day(self.ltan) / DAY if self.ltan else time_of_day(self.ltdn) / DAY + 0.5
        days = days_since_j2000(self.utc())  # which count from noon
        return (sidereal_angle(days) + math.tau * (local - (days + 0.5) % 1)) % math.tau

    def elements(self) -> Elements:
        """The mean elements at t = 0, however the orbit was given."""
        if self.tle:
            return mean_elements(self.tle, self.utc())
        axis, e, inclination = self._axis(), self.eccentricity, self.inclination
        if self.sun_synchronous:
            inclination = sun_synchronous_inclination(axis, e)
        angles = inclination, self._node(), self.perigee, self.anomaly
        still = Elements(axis, e, *angles, kepler_motion(axis))
        return still.with_j2() if self.j2 or self.sun_synchronous else still

    def build(self, start: float = 0.0, end: float | None = None) -> Ephemeris:
        """The kernel. It covers at least the times from `start` to `end`, or else to `span`."""
        elements, epoch = self.elements(), self.utc()
        frame, last = elements.frame(), self.span if end is None else end
        return Ephemeris(
            rotate(frame, X),
            rotate(frame, Z),
            elements.semi_major_axis,
            elements.eccentricity,
            elements.mean_motion,
            elements.anomaly,
            elements.node_rate,
            elements.perigee_rate,
            held_sun(unit(vec(self.sun))) if self.sun else moving_sun(days_since_j2000(epoch)),
            track(self.tle, epoch, start - MARGIN, last + MARGIN) if self.tle else NO_TRACK,
        )

    def warnings(self) -> list[str]:
        """Where the run leaves the dates for which its models hold."""
        found, first = [], days_since_j2000(self.utc())
        ends = first, first + self.span / DAY
        if self.tle:
            age = max(abs(days - days_since_j2000(tle_epoch(self.tle))) for days in ends)
            if age > FRESH_DAYS:
                found.append(
                    f"orbit.tle: the run gets {age:.0f} days from the date of these elements, so "
                    "the position may be hundreds of kilometres off: use a set nearer the run"
                )
        early, late = SUN_YEARS
        if not self.sun and not all(early <= 2000 + days / 365.25 <= late for days in ends):
            found.append(
                f"orbit.epoch: the Sun is good to 0.02° only from {early} to {late}, and this "
                "run is not within those years: check the date"
            )
        return found


NEEDS_ORBIT = "this needs an orbit: add one, such as orbit: {altitude: 500 km}"


def ephemeris(orbit: Orbit | None, key: str = "type") -> Ephemeris:
    """The orbit's kernel, for a setting that makes no sense without one."""
    if orbit is None:
        raise SettingError(key, NEEDS_ORBIT)
    return orbit.build()
