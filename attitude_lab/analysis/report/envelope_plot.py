"""The momentum envelope in three dimensions, with the mission's path through it.

A cluster of CMGs is singular where each wheel has the most, or the least, of its momentum along
some direction n. The most for all wheels gives the envelope; the other choices give the singular
surfaces within it.
"""

import itertools
import math
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from attitude_control.kernel import Array
from attitude_control.models.actuators.envelope import MomentumEnvelope
from attitude_control.settings.units import MOMENTUM
from attitude_lab.analysis.sizing.demand import Demand, largest
from attitude_lab.analysis.sizing.momentum_devices import least_speeds, turns_gimbals, wheels_of
from attitude_lab.report.style import COLOURS, blank_figure
from attitude_lab.results.units import fitted
from attitude_lab.scenario.model import Scenario

MOST_POINTS, MOST_SURFACES = 3000, 8
CREASE = 0.9  # the cosine between two faces below which their edge is drawn


def singular_momenta(envelope: MomentumEnvelope, held: Array, flipped: tuple[int, ...]) -> Array:
    """For each normal, the cluster's momentum with these gimbals at their least along it.

    `held` is each wheel's momentum. Points that lie beyond an end stop are left out.
    """
    ahead, aside = (
        (envelope.carries * held) @ axes for axes in (envelope.spin, envelope.transverse)
    )
    normals = envelope.normals[np.linalg.norm(envelope.normals, axis=1) > 1e-9]
    sense = np.where(np.isin(range(len(ahead)), flipped), -1.0, 1.0)
    angles = np.arctan2(normals @ aside.T * sense, normals @ ahead.T * sense)
    within = np.clip(angles, np.negative(envelope.stops), envelope.stops)
    if flipped:
        within = within[(within == angles).all(axis=1)]
    return np.asarray(np.cos(within) @ ahead + np.sin(within) @ aside)


def envelope_plot(scenario: Scenario, demand: Demand) -> Any:
    """None unless wheels or gyroscopes are driven."""
    if not scenario.actuator_type or not len((cluster := scenario.vehicle.driven_cluster()).wheels):
        return None
    turning, speeds = turns_gimbals(scenario), least_speeds(scenario)
    inner: dict[int, Array] = {}  # by the number of wheels that are at their least
    envelope = MomentumEnvelope(cluster, speeds, turning)
    if turning:
        held, gimbals = envelope.spin_inertia * speeds, len(cluster.gimbals)
        outer = singular_momenta(envelope, held, ())
        for count in range(1, min(gimbals // 2, 2) + 1):
            choices = itertools.islice(itertools.combinations(range(gimbals), count), MOST_SURFACES)
            points = np.concatenate([singular_momenta(envelope, held, each) for each in choices])
            inner |= {count: points} if len(points) else {}
    else:
        most = np.array(
            [w.spin_inertia * w.max_speed if w.max_torque else 0.0 for w in wheels_of(cluster)]
        )
        leaning = (envelope.normals + 1e-6) @ envelope.spin.T
        outer = (
            np.sign(leaning) * most @ envelope.spin if np.isfinite(most).all() else np.zeros((1, 3))
        )
    unit, size = fitted(MOMENTUM, max(largest(outer), largest(demand.stored))).shown
    figure = blank_figure("", "")
    _add_hull(figure, outer / size)
    for count, points in inner.items():
        figure.add_scatter3d(
            **_xyz(points / size),
            mode="markers",
            marker={"size": 1.1, "color": COLOURS[2 * count], "opacity": 0.3},
            name=f"singular, with {count} reversed",
            visible=count == 1 or "legendonly",
            hoverinfo="skip",
        )
    along = len(demand.path.time)
    paths = {"along the reference": demand.stored[: along : math.ceil(along / MOST_POINTS)]}
    if demand.jumps:
        turns = np.reshape(demand.stored[along:], (len(demand.jumps), -1, 3))
        paths["in its steps"] = np.concatenate([turns, turns[:, :1] * np.nan], axis=1).reshape(
            -1, 3
        )
    for (name, path), colour in zip(paths.items(), (COLOURS[1], COLOURS[3]), strict=False):
        figure.add_scatter3d(
            **_xyz(path / size), mode="lines", line={"color": colour, "width": 7}, name=name
        )
    scene: dict[str, Any] = {
        f"{axis}axis": {"title": {"text": f"{axis} ({unit})"}} for axis in "xyz"
    }
    scene |= {"aspectmode": "data", "camera": {"eye": {"x": 1.95, "y": 1.2, "z": 0.8}}}
    hidden = {"xaxis": {"visible": False}, "yaxis": {"visible": False}}
    margin = {"l": 0, "r": 0, "t": 30, "b": 0}
    return figure.update_layout(
        scene=scene, height=600, margin=margin, legend_itemsizing="constant", **hidden
    )


def _xyz(points: Array) -> dict[str, Any]:
    return dict(zip("xyz", points.T.astype(np.float32), strict=True))


def _add_hull(figure: Any, points: Array) -> None:
    """Wheels in one plane, or without a speed limit, have no solid envelope to draw."""
    try:
        hull = ConvexHull(points)
    except QhullError:
        return
    figure.add_mesh3d(
        **_xyz(points),
        **dict(zip("ijk", hull.simplices.T, strict=True)),
        color=COLOURS[0],
        opacity=0.16,
        flatshading=True,
        name="envelope",
        showlegend=True,
        hoverinfo="skip",
    )
    normals, edges = hull.equations[:, :3], []
    for face, corner in np.argwhere(
        (normals[:, None] * normals[hull.neighbors]).sum(axis=2) < CREASE
    ):
        edges += [*points[np.delete(hull.simplices[face], corner)], np.full(3, np.nan)]
    if 0 < len(edges) <= MOST_POINTS:
        line = {"color": COLOURS[0], "width": 2}
        figure.add_scatter3d(
            **_xyz(np.array(edges)), mode="lines", line=line, showlegend=False, hoverinfo="skip"
        )
