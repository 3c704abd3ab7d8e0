"""The look that all plots share."""

from typing import Any

import plotly.graph_objects as go

from attitude_lab.view.palette import COLOURS

AXIS = {
    "gridcolor": "#E6E8EB",
    "zerolinecolor": "#C4C9CF",
    "linecolor": "#8A9199",
    "ticks": "outside",
}
TIME_AXIS = "time (s)"


def blank_figure(y_title: str, x_title: str = TIME_AXIS, legend: bool = True) -> Any:
    """A plot with titled axes and nothing in it."""
    return go.Figure(
        layout={
            "template": "none",
            "colorway": COLOURS,
            "height": 290,
            "margin": {"l": 75, "r": 20, "t": 30, "b": 45},
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#22272E"},
            "hovermode": "x unified" if x_title == TIME_AXIS else "closest",
            "showlegend": legend,
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "xaxis": {**AXIS, "title": {"text": x_title}, "exponentformat": "e", "minexponent": 5},
            "yaxis": {
                **AXIS,
                "title": {"text": y_title or "no unit", "standoff": 10},
                "automargin": True,
                "exponentformat": "e",
                "minexponent": 5,
            },
        }
    )
