"""What a run shows of its modes and its actuators, in words."""

import numpy as np

from attitude_control.kernel import Array
from attitude_control.settings.units import DEG, MOMENTUM, TIME
from attitude_lab.results.envelope import EnvelopeUsage
from attitude_lab.results.saturation import Saturation, limits
from attitude_lab.scenario.model import Scenario

# For each channel with limits: the actuator of one of its columns, and the name of the limit.
LIMITS = {
    "torque": ("thruster axis", "torque limit"),
    "dipole": ("torquer", "dipole limit"),
    "wheel_speed": ("wheel", "speed limit"),
    "wheel_torque": ("wheel", "torque limit"),
    "gimbal_angle": ("gimbal", "end stop"),
    "gimbal_rate": ("gimbal", "rate limit"),
}
MOST_NAMED = 8  # actuators in one sentence


class Findings:
    """Takes the telemetry block by block."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._saturation = scenario, Saturation(scenario)
        self._margins = (
            EnvelopeUsage(scenario)
            if scenario.actuator_type and len(scenario.vehicle.driven_cluster().wheels)
            else None
        )
        self._has_rows = False
        self._entered: dict[str, float] = {}  # when each mode first flew
        self._dwelt = dict.fromkeys(scenario.flight.modes, 0.0)

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        self._has_rows = True
        self._saturation.add(rows)
        if self._margins:
            self._margins.add(rows)
        for number, name in enumerate(self._dwelt):
            times = rows[rows[:, self._scenario.layout.columns.index("mode")] == number, 0]
            if len(times):
                self._entered.setdefault(name, times[0])
                self._dwelt[name] += (times < self._scenario.duration).sum() * self._scenario.period

    def sentences(self) -> list[tuple[str, str]]:
        """Each subject on which there is something to say, and what."""
        if not self._has_rows or not self._scenario.actuator_type:
            return []
        found = {"Modes": self._modes(), "Saturation": self._saturated() or self._headroom()}
        if self._margins:
            found["Singularity"] = _singularity(self._margins, self._scenario.actuator_type)
            found["Momentum"] = _momentum(self._margins)
        return [(subject, text) for subject, text in found.items() if text]

    def _modes(self) -> str:
        spells = [
            f"{name} for {TIME.show(self._dwelt[name])}, first at t = {TIME.show(time)}"
            for name, time in sorted(self._entered.items(), key=lambda entry: entry[1])
        ]
        spells += [f"never in {name}" for name in self._dwelt if name not in self._entered]
        return f"In {'; '.join(spells)}." if self._entered else ""

    def _saturated(self) -> str:
        saturation, sentences = self._saturation, []
        seconds = saturation.seconds
        for name in limits(self._scenario):
            actuator, limit = LIMITS[name]
            columns = [
                c for c in self._scenario.layout.channels[name].columns if c in saturation.first
            ]
            spells = [
                f"{actuator} {column.rpartition('_')[2]} for {TIME.show(seconds[column])}"
                for column in sorted(columns, key=lambda column: -seconds[column])
            ]
            if len(spells) > MOST_NAMED:
                spells[MOST_NAMED:] = [f"{len(spells) - MOST_NAMED} more"]
            if spells:
                first = TIME.show(min(saturation.first[column] for column in columns))
                sentences.append(f"At the {limit}: {', '.join(spells)}; first at t = {first}.")
        return " ".join(sentences)

    def _headroom(self) -> str:
        shares = self._saturation.peak_share
        if not any(shares.values()):
            bounded = any(np.isfinite(each).any() for each in limits(self._scenario).values())
            return "No actuator reached a limit." if bounded else "The actuators have no limits."
        column = max(shares, key=shares.__getitem__)
        channel, _, number = column.rpartition("_")
        actuator, limit = LIMITS[channel]
        nearest = f"{actuator} {number} came nearest, at {_percent(shares[column])} of its {limit}"
        return f"No actuator reached a limit: {nearest}."


def _singularity(margins: EnvelopeUsage, kind: str) -> str:
    if (moment := margins.weakest) is None:
        return "Fewer than three gimbals are always singular." if margins.stops else ""
    angles = ", ".join(str(round(angle / DEG)) for angle in moment.gimbal_angles[:MOST_NAMED])
    gain = MOMENTUM.show(float(np.linalg.norm(moment.momentum)))
    return (
        f"Closest at t = {TIME.show(moment.time)}, with the gimbals at [{angles}] deg: the weakest "
        f"torque per gimbal rate was {gain}, or {_percent(moment.share)} of one wheel's momentum; "
        f"zero is singular{', though the wheels can still accelerate' * (kind == 'vscmgs')}."
    )


def _momentum(margins: EnvelopeUsage) -> str:
    moment = margins.fullest
    assert moment is not None
    size = MOMENTUM.show(float(np.linalg.norm(moment.momentum)))
    held = f"{size} at t = {TIME.show(moment.time)}"
    if not moment.share:
        return f"The most that the wheels held together was {held}."
    return (
        f"The least margin was {_percent(max(1 - moment.share, 0.0))}: the wheels together held "
        f"{held}, {_percent(moment.share)} of what they can in that direction."
    )


def _percent(share: float) -> str:
    return f"{100 * share:.{0 if 0.095 < share < 0.99 or share > 0.9995 else 1}f} %"
