"""The sizing and the pointing in words."""

import math
from collections.abc import Iterator

import numpy as np

from attitude_control.settings import units
from attitude_lab.analysis.budget import REST
from attitude_lab.analysis.pointing import Pointing
from attitude_lab.analysis.report.loop_findings import hertz, mode_near
from attitude_lab.analysis.sizing.demand import largest
from attitude_lab.analysis.sizing.need import Need
from attitude_lab.analysis.sizing.path import orbit_period
from attitude_lab.analysis.sizing.study import Sizing
from attitude_lab.results.units import show
from attitude_lab.scenario.model import Scenario

MOST_MISMATCH = 0.1  # of the error, by which a budget may fail to add up without a warning
LABELS = {"magnetic": "the residual dipole", REST: "what is left without noise or disturbance"}


def label(name: str) -> str:
    """A source of torque or of error, for use in a sentence."""
    return LABELS.get(name, name.replace("_", " "))


def falls_short(need: Need) -> bool:
    """Whether more is needed than there is, with every unit working."""
    return (need.margin(need.needed) or 0.0) < 0.0


def sizing_findings(scenario: Scenario, sizing: Sizing) -> Iterator[tuple[str, str]]:
    """Each subject and its sentence."""
    demand, needs = sizing.demand, sizing.needs
    peaks = {name: largest(torque) for name, torque in demand.path.torques.items()}
    if total := peaks.pop("total"):
        text = f"Together they reach {show(units.TORQUE, total)}"
        if peaks:
            most = max(peaks, key=peaks.__getitem__)
            text += f"; the largest is {label(most)}, at {show(units.TORQUE, peaks[most])}"
        yield "Disturbances", f"{text}."
    if peak := largest(demand.undumped):
        text = f"Without dumping, up to {show(units.MOMENTUM, peak)} must be stored in this run."
        if demand.secular and demand.cyclic is not None:
            text += (
                f" The disturbances add {show(units.MOMENTUM, demand.secular)} in each orbit, "
                f"and swing by {show(units.MOMENTUM, demand.cyclic)} about that."
            )
        yield "Momentum", text + _filling(scenario, sizing)
    if largest(demand.path.acceleration) > 1e-9 or demand.slew_torque > max(total, 1e-12):
        torque, momentum = (
            show(units.TORQUE, demand.slew_torque),
            show(units.MOMENTUM, demand.slew_momentum),
        )
        yield "Slews", f"The motion of the reference takes up to {torque} and {momentum}."
    if demand.jumps:
        jump = max(demand.jumps, key=lambda each: each.torque)
        yield (
            "Slews",
            (
                f"The reference steps by {show(units.ANGLE, float(np.linalg.norm(jump.turn)))} at "
                f"t = {jump.time:g} s. To turn that far from rest to rest in "
                f"{units.TIME.show(jump.seconds)} takes {show(units.TORQUE, jump.torque)} and "
                f"{show(units.MOMENTUM, jump.momentum)}."
            ),
        )
    for need in filter(falls_short, needs):
        wanted = (
            "no size would do"
            if need.needed == math.inf
            else f"raise it to {show(need.quantity, need.needed)}"
        )
        yield (
            "Actuators",
            f"`{need.key}` is too small at {show(need.quantity, need.had)}: {wanted}.",
        )
    bounded = [need for need in needs if need.margin(need.needed) is not None]
    if bounded and not any(map(falls_short, needs)):
        least = max(bounded, key=lambda need: need.needed / need.had)
        used = f"`{least.key}`, of which {100 * least.needed / least.had:.3g} % is needed"
        yield "Actuators", f"They are large enough. The nearest to its limit is {used}."
    if failure := _after_a_failure(needs):
        yield "Actuators", failure


def _filling(scenario: Scenario, sizing: Sizing) -> str:
    capacity = scenario.driven.authority().momentum if scenario.actuator_type else math.inf
    growth = sizing.demand.secular or 0.0
    if scenario.flight.dumping or not growth * 1e4 > capacity:
        return ""
    orbits = f"{float(f'{capacity / growth:.2g}'):g} orbits"
    return f" Nothing dumps it, so the {label(scenario.actuator_type)} fill in about {orbits}."


def _after_a_failure(needs: list[Need]) -> str:
    judged = [need for need in needs if need.one_failed is not None and not falls_short(need)]
    if lost := sorted({n.key.partition(".")[0] for n in judged if n.one_failed == math.inf}):
        return f"The {' and the '.join(lost)} cannot do their work with one unit failed."
    short = [
        f"`{need.key}` would have to be {show(need.quantity, need.one_failed or 0.0)}"
        for need in judged
        if (need.margin(need.one_failed) or 0.0) < 0.0
    ]
    if short:
        return f"With one unit failed, {', and '.join(short)}."
    is_bounded = any(need.margin(need.one_failed) is not None for need in judged)
    return "They also suffice with any one unit failed." * (
        is_bounded and not any(map(falls_short, needs))
    )


def sizing_notes(scenario: Scenario, sizing: Sizing) -> Iterator[str]:
    """What does not apply, or rests on an assumption."""
    around = scenario.environment
    if scenario.orbit is None:
        yield "There is no `orbit`, so there are no orbital disturbances and no secular momentum."
    elif not (around.gravity_gradient or around.atmosphere or around.solar_pressure):
        yield "The `environment` has no gravity gradient, atmosphere or solar pressure."
    elif scenario.duration < orbit_period(scenario):
        yield "The run is shorter than an orbit. Only the figures for each orbit cover a whole one."
    if not scenario.actuator_type:
        yield "There are no `actuators` to size."
    elif scenario.actuator_type == "torquers":
        yield "The dipole is sized for the torque across the field. Torquers give none along it."
    elif scenario.actuator_type == "wheels" and len(scenario.vehicle.driven_cluster().wheels) < 3:
        yield "The wheels are sized only for the axes that they span."
    if sizing.demand.jumps and "settling_time" not in scenario.expect:
        yield (
            "A step of the reference is given all the time up to the next one, or to the end. To "
            "size for a quicker slew, set `expect.settling_time.max` or use a slew profile."
        )


def pointing_findings(scenario: Scenario, pointing: Pointing) -> Iterator[tuple[str, str]]:
    """Each subject and its sentence."""
    ape, rpe = (pointing.indices[name]["total"] for name in ("ape", "rpe"))
    if not ape:
        yield "Pointing", f"From t = {pointing.time[0]:g} s on, there is no error."
        return
    text = (
        f"From t = {pointing.time[0]:g} s on, for {100 * pointing.confidence:.4g} % of the time, "
        f"the error is within {show(units.ANGLE, ape)} (APE)"
    )
    if rpe is not None:
        text += (
            f", and within {show(units.ANGLE, rpe)} of its mean over {pointing.window:g} s (RPE)"
        )
    yield "Pointing", f"{text}."
    if (frequency := pointing.strongest_frequency()) and frequency > 3 * pointing.frequencies[0]:
        mode = mode_near(scenario, math.tau * frequency)
        near = f", near {mode}" * bool(mode)
        yield "Spectrum", f"The error varies most at {hertz(math.tau * frequency)}{near}."
    if pointing.budget and len(parts := pointing.budget.plain()) > 1:
        leading = [
            f"{label(name)}, {show(units.ANGLE, part['total'])}"
            for name, part in list(parts.items())[:3]
            if part["total"] > 0.05 * next(iter(parts.values()))["total"]
        ]
        yield "Budget", f"The largest RMS comes from {'; then '.join(leading)}."


def pointing_notes(pointing: Pointing) -> Iterator[str]:
    """Why a budget should not be trusted."""
    if pointing.budget and pointing.budget.mismatch > MOST_MISMATCH:
        yield (
            f"The budget's parts miss the error by {pointing.budget.mismatch:.0%}, since the loop "
            "is not linear here. Each part says only what changes if that source alone is removed."
        )
