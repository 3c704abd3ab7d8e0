"""The energy books of IPACS, and the warnings on a demand that is not met."""

from dataclasses import dataclass

import numpy as np

from attitude_control.gnc.steering.ipacs.settings import Ipacs
from attitude_control.kernel import Array
from attitude_control.settings.units import ENERGY, POWER
from attitude_lab.scenario.model import Scenario

AT_BOUND = 1e-4  # the share of a bound within which the store counts as full, or as empty
UNNOTICED = 1e-3  # W, and share of the demand, by which a fault may upset the bus without a report
HELD_ERROR = 0.01, 1e-6  # of the demand, and per second of the store: more is reported as unmet
EXPLAINED = "power_shortfall"  # the channel whose alarm these warnings replace
BOOKS = ("demand", "surplus", "not_charged", "unserved", "friction", "motors", "stored")


@dataclass
class Spell:
    """The periods in which the demand was missed for one reason."""

    first: float = 0.0
    seconds: float = 0.0
    worst: float = 0.0

    def add(self, times: Array, lengths: Array, power: Array) -> float:
        """Take the next periods, with the power that each missed. Gives their energy."""
        if (missed := power > 0).any():
            self.first = self.first if self.seconds else float(times[missed.argmax()])
            self.seconds += float(lengths[missed].sum())
            self.worst = max(self.worst, float(power.max()))
        return float(power @ lengths)

    def __str__(self) -> str:
        when = f"first at t = {self.first:g} s, for {self.seconds:g} s in all"
        return f"{when}, at worst {POWER.show(self.worst)}"


class EnergyBooks:
    """Takes the telemetry block by block. It does nothing unless IPACS steers."""

    def __init__(self, scenario: Scenario) -> None:
        self._steering = (
            scenario.flight.steering if isinstance(scenario.flight.steering, Ipacs) else None
        )
        self.restart(scenario)

    def restart(self, scenario: Scenario) -> None:
        """Begin another run."""
        self._scenario, self._totals = scenario, dict.fromkeys(BOOKS, 0.0)
        self._spells = {name: Spell() for name in ("surplus", "not_charged", "unserved")}
        self._empty_seconds = 0.0
        self._open: Array | None = None  # the last row, whose period ends with the next one

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        if self._steering is None or not len(rows):
            return
        if self._open is not None:
            self._enter(np.vstack([self._open, rows[0]]), self._steering)
        self._enter(rows, self._steering)
        self._open = rows[-1].copy()

    def _enter(self, rows: Array, steering: Ipacs) -> None:
        """Book the periods between these rows."""
        layout, totals = self._scenario.layout, self._totals
        column = dict(zip(layout.columns, rows[:-1].T, strict=True))
        times, lengths, energy = column["t"], np.diff(rows[:, 0]), self._energy(rows)
        shortfall = self._shortfall(column)
        is_full = energy[1:] >= (steering.max_energy or np.inf) * (1 - AT_BOUND)
        is_empty = energy[1:] <= (steering.min_energy or 0.0) * (1 + AT_BOUND)
        missed = {
            "surplus": np.maximum(shortfall, 0.0) * is_full,
            "not_charged": np.maximum(shortfall, 0.0) * ~is_full,
            "unserved": np.maximum(-shortfall, 0.0),
        }
        for name, power in missed.items():
            totals[name] += self._spells[name].add(times, lengths, power)
        self._empty_seconds += float(lengths[is_empty & (shortfall < 0)].sum())
        totals["demand"] += float(column["power_demand"] @ lengths)
        totals["stored"] += float(energy[-1] - energy[0])
        if "bus_power" in column:
            totals["friction"] += float(column["friction_loss"] @ lengths)
            totals["motors"] += float(column["motor_loss"] @ lengths)

    def _energy(self, rows: Array) -> Array:
        """From the true speeds, so that the books do not rest on what the law believes."""
        cluster = self._scenario.vehicle.driven_cluster()
        inertias = [cluster.wheel(i).spin_inertia for i in range(len(cluster.wheels))]
        speeds = rows[:, self._scenario.layout.select("wheel_speed")[0]][:, : len(inertias)]
        return np.asarray(0.5 * speeds**2 @ inertias)

    def _shortfall(self, column: dict[str, Array]) -> Array:
        """The law's own figure, or the meter's where that shows a miss that the law does not.

        The law meets the demand at the start of a period. Near a singularity the wheels accelerate
        so hard that the mean power of the period is far from it. A fault is hidden from the law.
        """
        planned, demand = column["power_shortfall"], column["power_demand"]
        if not any(fault.wheel for fault in self._scenario.faults.values()):
            actual = demand - column["power"]
            allowed = HELD_ERROR[0] * np.abs(demand) + HELD_ERROR[1] * column["energy"]
            return np.where(np.abs(actual - planned) > allowed, actual, planned)
        metered = demand - column["bus_power"]
        is_upset = np.abs(metered - planned) > UNNOTICED * (1 + np.abs(demand))
        return np.where(is_upset, metered, planned)

    def totals(self) -> dict[str, float] | None:
        """The books in joules. `residual` is what the other entries leave unexplained."""
        if self._steering is None:
            return None
        books = self._totals
        bus = books["demand"] - books["surplus"] - books["not_charged"] + books["unserved"]
        residual = bus - books["friction"] - books["motors"] - books["stored"]
        return books | {"bus": bus, "residual": residual}

    def warnings(self) -> list[str]:
        """One for each reason for which the demand was missed."""
        found, spells = [], self._spells
        amount = {name: ENERGY.show(self._totals[name]) for name in spells}
        if spells["unserved"].seconds:
            cause = "the wheels are at a limit, near a singularity or faulty"
            if self._steering and not self._steering.null_motion:
                cause += "; set steering.null_motion to avoid singularities"
            if self._empty_seconds:
                cause = f"the wheels were down to steering.min_energy for {self._empty_seconds:g} s"
            what = f"{amount['unserved']} of the load went unserved, {spells['unserved']}"
            found.append(f"power demand not met: {what}; {cause}")
        if spells["not_charged"].seconds:
            what = f"{amount['not_charged']} could not be charged, {spells['not_charged']}"
            cause = "the wheels are at a limit, near a singularity or faulty"
            found.append(f"power demand not met: {what}; {cause}")
        if spells["surplus"].seconds:
            what = f"{amount['surplus']} of surplus was not stored, {spells['surplus']}"
            hint = "set power.charge_to to stop charging sooner"
            found.append(f"the energy store is full: {what}; {hint}")
        return found


def energy_lines(scenario: Scenario, books: dict[str, float] | None) -> list[tuple[str, str]]:
    """The books as labels and values for people, where there is a demand or a loss."""
    if not books or not (scenario.power or "bus_power" in scenario.layout.channels):
        return []
    shown = {name: ENERGY.show(value) for name, value in books.items()}
    asked = (
        f"{shown['bus']} = demand {shown['demand']} - surplus {shown['surplus']} "
        f"- not charged {shown['not_charged']} + unserved {shown['unserved']}"
    )
    spent = (
        f"store {shown['stored']} + friction {shown['friction']} + motors {shown['motors']} "
        f"+ residual {shown['residual']}"
    )
    return [("energy from the bus", asked), ("energy went to", spent)]
