"""The report's account of planned slews: each beside the eigenaxis slew, and what binds it."""

from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

import numpy as np

from attitude_control.gnc.guidance.optimal.base import Planned
from attitude_control.gnc.guidance.optimal.stored import PlannedSlew
from attitude_control.gnc.guidance.optimal.table import ACCELERATION, RATE, TIME
from attitude_control.gnc.plan import FlightPlan
from attitude_control.kernel import Array
from attitude_control.settings import units
from attitude_lab.report.style import COLOURS, blank_figure
from attitude_lab.results.planning import planned_slews


def plan_findings(flight: FlightPlan) -> list[tuple[str, str]]:
    """For each slew, its subject and a few sentences."""
    slews = planned_slews(flight)
    return [
        ("Plan" if name == "slew" else f"Slew to {name}", _sentences(slew))
        for name, slew in slews.items()
    ]


def _sentences(slew: PlannedSlew) -> str:
    text = f"It takes {units.TIME.show(slew.duration)} from t = {units.TIME.show(slew.begins)}"
    if slew.eigenaxis_times:
        share = f"{100 * slew.duration / slew.eigenaxis_times[-1]:.0f} %"
        text += f", {share} of the eigenaxis slew's {units.TIME.show(slew.eigenaxis_times[-1])}"
    return f"{text}. The limit that costs most is {slew.tightest}." if slew.tightest else f"{text}."


def _words(name: str) -> str:
    return name.replace("_", " ")


def plan_panels(flight: FlightPlan) -> Iterator[tuple[str, Any]]:
    """The title and the figure of each plot."""
    if isinstance(flight.guidance, Planned) and (slews := planned_slews(flight)):
        yield "Planned rate, beside the eigenaxis slew", _rates(flight.guidance.table().rows, slews)
        if any(slew.binding for slew in slews.values()):
            yield "When each limit binds in the plan, less the reserve", _binding(slews)


def _rates(rows: Array, slews: Mapping[str, PlannedSlew]) -> Any:
    unit, size = units.RATE.shown
    figure, rates = blank_figure(unit), rows[:, RATE:ACCELERATION] / size
    style = {"mode": "lines", "hovertemplate": "%{y:.4g}"}
    sizes, line = np.linalg.norm(rates, axis=1), {"color": "#22272E", "width": 2}
    figure.add_scatter(x=rows[:, TIME], y=sizes, name="plan", line=line, **style)
    times: list[float | None] = []
    corners: list[float | None] = []
    for slew in slews.values():
        times += [*(slew.begins + time for time in slew.eigenaxis_times), None]
        corners += [*(rate / size for rate in slew.eigenaxis_rates), None]
    line = {"color": "#6A737D", "width": 2, "dash": "dash"}
    figure.add_scatter(x=times, y=corners, name="eigenaxis", line=line, **style)
    for axis, rate, colour in zip("xyz", rates.T, COLOURS, strict=False):
        line = {"color": colour, "width": 1}
        figure.add_scatter(x=rows[:, TIME], y=rate, name=axis, line=line, **style)
    return figure


def _binding(slews: Mapping[str, PlannedSlew]) -> Any:
    spans: dict[str, list[float]] = {}
    for slew in slews.values():
        for name, times in slew.binding.items():
            spans.setdefault(name, []).extend(times)
    figure = blank_figure("", legend=False)
    for name in sorted(spans):
        starts, ends = np.reshape(spans[name], (-1, 2)).T
        figure.add_bar(
            y=[escape(_words(name))] * len(starts),  # Plotly obeys some tags
            base=starts.tolist(),
            x=(ends - starts).tolist(),
            orientation="h",
            marker={"color": COLOURS[0]},
            hovertemplate="%{base:.4g} s to %{x:.4g} s<extra></extra>",
        )
    figure.update_layout(barmode="overlay", hovermode="closest", height=110 + 24 * len(spans))
    figure.update_yaxes(title=None, autorange="reversed", dtick=1)
    return figure
