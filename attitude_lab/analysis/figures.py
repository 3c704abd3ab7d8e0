"""Gives the figures of `expect` that are margins their values, at the end of a run."""

import math

from attitude_control.errors import InputError
from attitude_lab.analysis.linear.periodic import NotLinearError
from attitude_lab.analysis.margins import AxisMargins, LoopMargins, loop_margins
from attitude_lab.results.margin_figures import margin_named
from attitude_lab.results.summary import Ending, Summarizer
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.run import Simulation


def margins_after(summarizer: Summarizer, ending: Ending) -> LoopMargins:
    """Those of a run. One that was flown on the nodes is first flown again in this process."""
    scenario = summarizer.scenario
    if ending.software is None:
        summarizer, ending = _flown_again(scenario)
    return loop_margins(scenario, ending, summarizer.ended_on_reference(ending))


def _flown_again(scenario: Scenario) -> tuple[Summarizer, Ending]:
    try:
        simulation, summarizer = Simulation(scenario), Summarizer(scenario)
    except InputError as error:
        raise NotLinearError(str(error)) from None
    for rows in simulation.blocks():
        summarizer.add(rows)
    return summarizer, simulation.ending


def margin_figure(margins: LoopMargins, name: str) -> float | None:
    """Infinite where unbounded. No margin of an unstable loop can meet a requirement."""
    key, axes = margin_named(name) or ("", "")
    if not set(axes) <= set(margins.axes):
        return None
    least = min(_margin(margins.axes[axis], key) for axis in axes)
    if margins.stable:
        return least
    if key.startswith("gain"):
        return min(
            1.0,
            *(
                min(_margin(each, "gain_margin"), _margin(each, "gain_down_margin"))
                for each in margins.axes.values()
            ),
        )
    return min(0.0, least)


def _margin(axis: AxisMargins, key: str) -> float:
    if key == "gain_down_margin":
        return 1.0 / axis.gain_down if axis.gain_down else math.inf
    return float(getattr(axis, key.removesuffix("_margin")))
