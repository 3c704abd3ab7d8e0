"""The tables of an analysis, for the terminal and the page. The first row holds the headings."""

import math
from collections.abc import Mapping

import numpy as np

from attitude_control.settings import units
from attitude_lab.analysis.margins import LoopMargins
from attitude_lab.analysis.pointing import Pointing
from attitude_lab.analysis.report.loop_findings import hertz, mode_near, shown_gain, shown_phase
from attitude_lab.analysis.sizing.need import Need
from attitude_lab.analysis.sizing.study import Sizing
from attitude_lab.results.units import ARCSEC, fitted, show
from attitude_lab.scenario.model import Scenario

Table = list[list[str]]
MOST_POLES = 16
KEYS = ("x", "y", "z", "total")


def margin_table(margins: LoopMargins) -> Table:
    """One row for each axis."""
    rows = [["Axis", "Gain up", "Gain down", "Phase", "Crossover", "Delay", "Disk"]]
    for name, axis in margins.axes.items():
        crosses = math.isfinite(axis.crossover)
        rows.append(
            [
                name,
                *map(shown_gain, (axis.gain, axis.gain_down)),
                shown_phase(axis.phase),
                hertz(axis.crossover) if crosses else "none",
                show(units.TIME, axis.delay) if math.isfinite(axis.delay) else "unbounded",
                f"{axis.disk:.2f}",
            ]
        )
    return rows


def pole_table(scenario: Scenario, margins: LoopMargins) -> Table:
    """The slowest to die away first. A pair of complex poles has one row."""
    poles = margins.poles[margins.poles.imag >= 0]
    rows = [["Frequency", "Damping ratio", "Time constant", ""]]
    for pole in poles[np.argsort(-poles.real)][:MOST_POLES]:
        remark = (
            "unstable" if pole.real > 0 else mode_near(scenario, pole.imag) if pole.imag else ""
        )
        lasts = show(units.TIME, abs(1 / pole.real))
        rows.append([hertz(abs(pole)), f"{-pole.real / abs(pole):.3g}", lasts, remark])
    return rows


def disturbance_table(sizing: Sizing) -> Table:
    """Nothing but the headings if there is no disturbance."""
    rows = [["Disturbance", "Peak", "RMS"]]
    for name, sizes in sizing.plain()["disturbances"].items():
        if sizes["peak"]:
            rows.append([name, *(show(units.TORQUE, sizes[key]) for key in ("peak", "rms"))])
    return rows


def sizing_table(sizing: Sizing) -> Table:
    """One row for each limit."""

    def cells(need: Need, needed: float | None) -> list[str]:
        if needed is None or needed == math.inf:
            return ["" if needed is None else "not possible", ""]
        margin = need.margin(needed)
        shown = "" if margin is None else "over 1000 %" if margin > 10 else f"{100 * margin:.0f} %"
        return [show(need.quantity, needed), shown]

    rows = [["Limit", "Has", "Needs", "Margin", "With one failed", "Margin"]]
    for need in sizing.needs:
        had = show(need.quantity, need.had) if need.had < math.inf else "no limit"
        rows.append([need.key, had, *cells(need, need.needed), *cells(need, need.one_failed)])
    return rows


def index_table(pointing: Pointing) -> Table:
    """One row for each index."""
    windowed = f" over {pointing.window:g} s"
    spans = {"m": windowed, "r": windowed, "a": ""}
    rows = [[f"At {100 * pointing.confidence:.4g} %", *KEYS, ""]]
    for name, values in pointing.indices.items():
        span = spans.get(name[0], f"{windowed}, {pointing.separation:g} s apart")
        rows.append([name.upper() + span, *_angles(values)])
    return rows


def budget_table(pointing: Pointing) -> Table:
    """One row for each source; nothing but the headings if there is none."""
    parts = pointing.budget.plain() if pointing.budget else {}
    rows = [["RMS from", *KEYS, "", "Share"]]
    for name, part in parts.items() if len(parts) > 1 else ():
        rows.append([name, *_angles(part), f"{round(100 * part['share'])} %"])
    return rows


def _angles(values: Mapping[str, float | None]) -> list[str]:
    """The cells of `KEYS`, and then their unit."""
    unit, size = fitted(units.ANGLE, max(values["total"] or 0.0, ARCSEC)).shown
    given = (values[key] for key in KEYS)
    return [*("" if value is None else f"{round(value / size, 4):.3g}" for value in given), unit]
