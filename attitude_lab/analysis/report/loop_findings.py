"""The loop's margins in words, with what to do about those that are short."""

import math
from collections.abc import Iterator

import numpy as np

from attitude_control.math.vector import norm
from attitude_control.settings import units
from attitude_lab.analysis.linear.control import FAITHFUL
from attitude_lab.analysis.margins import AXES, AxisMargins, LoopMargins
from attitude_lab.results.margin_figures import GAIN
from attitude_lab.results.units import show
from attitude_lab.scenario.model import Scenario
from attitude_lab.scenario.stability import loop_delays
from plant_sim.deflections import named_modes
from plant_sim.structure import COUPLING, FREQUENCY

USUAL_GAIN, USUAL_PHASE = 10 ** (6 / 20), 30 * units.DEG
NEAR_MODE = 1.2  # the factor in frequency within which a mode takes the blame


def hertz(frequency: float) -> str:
    """An angular frequency for people."""
    return f"{frequency / math.tau:.3g} Hz"


def mode_near(scenario: Scenario, frequency: float, axis: int | None = None) -> str:
    """The flexible or slosh mode that rings at about this frequency, in words; or nothing.

    A mode rings between its frequency on a held body and the higher one on a free body.
    """
    inverse, found = np.linalg.inv(scenario.spacecraft.body_inertia()), []
    for name, row in named_modes(scenario.spacecraft).items():
        coupling, held = np.array(row[COUPLING:FREQUENCY]), row[FREQUENCY]
        free = held / math.sqrt(max(1.0 - coupling @ inverse @ coupling, 1e-6))
        distance = max(held / frequency, frequency / free)
        if distance < NEAR_MODE and (
            axis is None or abs(coupling[axis]) > 0.1 * max(abs(coupling))
        ):
            found.append((distance, f"the {hertz(held)} mode `{name}`"))
    return min(found)[1] if found else ""


def is_short(axis: AxisMargins) -> bool:
    """Whether it has less than the usual 6 dB either way, or 30°."""
    return min(axis.gain, 1 / max(axis.gain_down, 1e-9)) < USUAL_GAIN or axis.phase < USUAL_PHASE


def loop_findings(scenario: Scenario, margins: LoopMargins) -> Iterator[str]:
    """The verdict, and then a sentence for each axis that falls short."""
    growing, axes = margins.poles[margins.poles.real > 0], margins.axes
    if len(growing):
        worst = growing[growing.real.argmax()]
        motion = "a steady drift"
        if worst.imag:
            mode = mode_near(scenario, abs(worst.imag))
            motion = f"an oscillation at {hertz(abs(worst.imag))}{f', near {mode},' * bool(mode)}"
        doubling = show(units.TIME, math.log(2) / worst.real)
        yield f"The loop is unstable: {motion} doubles every {doubling}."
    elif not margins.stable:
        yield "The loop does not hold the attitude: about some axis, an error gives no torque."
    elif not any(map(is_short, axes.values())):
        gain, phase = (min(axes, key=lambda a: getattr(axes[a], key)) for key in ("gain", "phase"))
        yield (
            "The loop is stable, and every axis has the usual 6 dB and 30°. The least are "
            f"{shown_gain(axes[gain].gain)} on {gain} and "
            f"{shown_phase(axes[phase].phase)} on {phase}."
        )
    else:
        yield "The loop is stable, but with less than the usual 6 dB and 30°."
    for name, axis in axes.items():
        if is_short(axis):
            yield _advice(scenario, name, axis)


def shown_gain(factor: float) -> str:
    """In decibels."""
    return GAIN.show(factor) if 0.0 < factor < math.inf else "unbounded"


def shown_phase(phase: float) -> str:
    """In degrees."""
    return f"{phase / units.DEG:.1f}°" if math.isfinite(phase) else "unbounded"


def _advice(scenario: Scenario, name: str, axis: AxisMargins) -> str:
    if axis.gain < USUAL_GAIN:
        state, frequency = f"{name} has {shown_gain(axis.gain)} of gain margin", axis.gain_frequency
        cure = f"lower its gains to {100 * axis.gain / USUAL_GAIN:.2g} % of what they are"
        if bandwidth := _crossover_at(axis, axis.gain / USUAL_GAIN):
            cure += f", for a crossover at {hertz(bandwidth)}"
    elif axis.gain_down * USUAL_GAIN > 1.0:
        state = f"{name} is stable only above {axis.gain_down:.3g} times its gains"
        return f"{state}: weaken the integral action, or raise the other gains."
    else:
        state, frequency = f"{name} has {shown_phase(axis.phase)} of phase margin", axis.crossover
        cure = "lower the bandwidth"
    if not math.isfinite(frequency):
        return f"{state}: {cure}."
    if mode := mode_near(scenario, frequency, AXES.index(name)):
        return f"{state} at {hertz(frequency)}, from {mode}: add a notch there, or {cure}."
    delays = loop_delays(scenario, scenario.flight)
    late = sum(each.seconds for each in delays) + 0.5 * scenario.period
    if axis.gain >= USUAL_GAIN and late * frequency < 0.5 * USUAL_PHASE:
        return f"{state} at {hertz(frequency)}: raise the rate gain against the attitude gain."
    key = delays[0].key if delays and delays[0].seconds > 0.5 * scenario.period else "period"
    return f"{state} at {hertz(frequency)}: shorten `{key}`, or {cure}."


def _crossover_at(axis: AxisMargins, factor: float) -> float:
    """The lowest frequency at which the loop's gain, times a factor, falls through 1; or zero."""
    excess = np.log(np.abs(axis.response) * factor)
    for i in np.flatnonzero((excess[:-1] > 0) & (excess[1:] <= 0)):
        return float(np.interp(0.0, excess[[i + 1, i]], axis.frequencies[[i + 1, i]]))
    return 0.0


def loop_notes(scenario: Scenario, margins: LoopMargins, last_mode: str) -> Iterator[str]:
    """What the linear model takes as fixed, and what it leaves out."""
    loop, point, flight = margins.loop, margins.loop.point, scenario.flight
    if not point.is_flown:
        yield (
            "The run did not come to rest on its reference, so the margins are for the wheel "
            "speeds, gimbal angles and estimates of t = 0."
        )
    if point.mode:
        ended = f", although the run ended in `{last_mode}`" * (last_mode != point.mode)
        yield f"The margins are those of the mode `{point.mode}`{ended}."
    if frozen := loop.control.frozen:
        yield f"Frozen in the law: {'; '.join(frozen)}."
    if len(angles := point.joints.gimbal_angle):
        shown = ", ".join(str(round(angle / units.DEG)) for angle in angles)
        yield f"The margins are for gimbal angles of [{shown}] deg."
    if flight.estimator and flight.estimator.type == "mekf":
        yield "The Kalman filter's gain is frozen as it is at the end of the run."
    if (steps := loop.cut().steps) > 1:
        yield (
            f"The loop repeats every {steps} periods. Stability takes that into account, and the "
            "frequency response is the mean over those periods."
        )
    if loop.control.miss > FAITHFUL:
        yield (
            f"The law changes with time: the linear model misses its torque by "
            f"{loop.control.miss:.0%}, and the margins are no better than that."
        )
    if norm(loop.goal.acceleration) > 1e-3 * norm(loop.goal.rate) ** 2 + 1e-8:
        yield "The reference still accelerates at the end, so the margins hold only then."
    is_dipole = np.isin(loop.used, range(3, 6))
    if np.abs(loop.effect[:, is_dipole] @ loop.sharing[is_dipole]).max(initial=0.0) > 0.01:
        yield "The torquers help to point, with the field frozen: the margins change with it."
    for name in sorted(set(AXES) - set(margins.axes)):
        yield f"No torque is commanded about {name} alone, so it has no margins."
    friction = getattr(scenario.driven, "friction", None)
    if (friction and friction.coulomb) or np.any(getattr(scenario.driven, "deadzone", 0.0)):
        yield "Dry friction and dead zones are left out. They can add a small limit cycle."
