"""`analyze`, and its result as a notebook wants it."""

import html
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from attitude_control.errors import InputError, suggestion
from attitude_lab.analysis.linear.loop import ERROR, closed
from attitude_lab.analysis.margins import AXES
from attitude_lab.analysis.report.page import as_html, as_text, chapter_plots
from attitude_lab.analysis.review import Review, review
from attitude_lab.results.files import write_page
from attitude_lab.results.summary import Summary
from attitude_lab.scenario.catalog import Source
from attitude_lab.scenario.model import load

if TYPE_CHECKING:
    from control import StateSpace
    from plotly.graph_objects import Figure

PLOTS = {  # the name of each for `plot`, and words of its title
    "gain": "loop: gain",
    "phase": "loop: phase",
    "nichols": "Nichols",
    "poles": "Poles",
    "envelope": "envelope",
    "disturbances": "each disturbance",
    "momentum": "Momentum to store",
    "error": "Error by axis",
    "spectrum": "Spectrum",
    "rms": "above each frequency",
    "budget": "Budget",
}


class Analysis:
    """What `analyze` gives. `summary` is what `attitude analyze --json` prints, in SI."""

    def __init__(self, found: Review) -> None:
        self._review = found
        self.summary: Summary = found.summary()

    def state_space(self, axis: str | None = None, *, closed_loop: bool = False) -> "StateSpace":
        """The linear model as a discrete system of python-control, at the controller's period.

        It is the loop transfer L, cut at the torque, for negative feedback: 3 by 3, or for one
        `axis` with the other two closed. With `closed_loop` it leads instead from a torque that is
        added to the command, in N m, to the attitude error, in rad.

        Raises `InputError` where no linear model means anything.
        """
        import control

        if self._review.margins is None:
            raise InputError(f"there is no linear model: {self._review.no_margins}")
        if axis not in (None, *AXES):
            raise InputError(f"axis: expected 'x', 'y', 'z' or None, not {axis!r:.40}")
        loop = self._review.margins.loop
        cut, chosen = loop.cut(averaged=True), [i for i in range(3) if axis in (None, AXES[i])]
        A, B, C, _ = (each[0] for each in closed(cut, closed_loop | ~np.isin(range(3), chosen)))
        return control.ss(
            A,
            B[:, chosen],
            (np.eye(cut.size)[ERROR] if closed_loop else -C)[chosen],
            0,
            loop.period,
            inputs=[f"torque_{AXES[i]}" for i in chosen],
            outputs=[f"{'error' if closed_loop else 'return'}_{AXES[i]}" for i in chosen],
        )

    def plot(self, name: str = "nichols") -> "Figure":
        """One of the report's plots, as a Plotly figure.

        The names are gain, phase, nichols, poles, envelope, disturbances, momentum, error,
        spectrum, rms and budget.
        """
        titled = [plot for plots in chapter_plots(self._review).values() for plot in plots]
        there = {key: plot for key, words in PLOTS.items() for plot in titled if words in plot[0]}
        if name not in there:
            raise InputError(
                f"plot: this analysis has no plot {name!r:.40}: {suggestion(name, there)}"
            )
        title, figure = there[name]
        return figure.update_layout(title=title, margin_t=70, height=max(figure.layout.height, 420))

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the report to an HTML file, or as `report.html` in a folder. Gives its path."""
        return write_page(Path(path), as_html(self._review))

    def __repr__(self) -> str:
        return as_text(self._review)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def analyze(
    scenario: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    budget: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Analysis:
    """Find a scenario's stability margins, the sizing of its actuators, and its pointing.

    `scenario` and `overrides` are as for `simulate`. The pointing budget flies the run once more
    for each source of error, and tells `progress` the share that is done; `budget=False` skips it.

    Raises `InputError` for a scenario that is refused. An unstable loop is a result.
    """
    told = progress or (lambda _: None)
    return Analysis(review(load(scenario, overrides), told if budget else None))
