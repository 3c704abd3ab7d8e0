"""What the summary says of planned slews."""

from attitude_control.gnc.guidance.optimal.base import Planned
from attitude_control.gnc.guidance.optimal.stored import PlannedSlew
from attitude_control.gnc.plan import FlightPlan
from attitude_control.settings.units import TIME


def planned_slews(flight: FlightPlan) -> dict[str, PlannedSlew]:
    """The slews of the scenario's guidance, by their names; none unless it is planned."""
    guidance = flight.guidance
    return guidance.plan.slews if isinstance(guidance, Planned) and guidance.plan else {}


def planned_time(flight: FlightPlan) -> float | None:
    """How long the planned slews take in all. None if the guidance plans nothing."""
    if not isinstance(flight.guidance, Planned):
        return None
    return sum((slew.duration for slew in planned_slews(flight).values()), 0.0)


def planning_lines(flight: FlightPlan) -> list[tuple[str, str]]:
    """The planned time, and that of the eigenaxis slews, as labels and values for people."""
    slews, total = planned_slews(flight).values(), planned_time(flight)
    lines = [] if total is None else [("planned time", TIME.show(total))]
    if slews and all(slew.eigenaxis_times for slew in slews):
        lines.append(("eigenaxis time", TIME.show(sum(s.eigenaxis_times[-1] for s in slews))))
    return lines
