"""The efforts that a plan commands, and their limits once the reserve is set aside.

The efforts are the thrusters' torques about the body axes, or else the torques of the planned
wheels followed by the rates of the planned gimbals.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from attitude_control.errors import SettingError
from attitude_control.kernel import Array
from attitude_control.math.vector import vec
from attitude_control.models.actuators.cluster import Cluster, Gimbal
from attitude_control.models.actuators.jets import Jets
from attitude_control.models.actuators.scissored_pairs import ScissoredPairs
from attitude_control.models.vehicle import Vehicle
from attitude_control.signals import Joints


class Limits(NamedTuple):
    """What a plan may use. A limit that is not given is infinite."""

    kind: str  # the key of the driven actuators
    cluster: Cluster  # every wheel and gimbal, of which the planned ones come first
    joints: Joints  # at t = 0
    share: float  # of each limit: one less the reserve
    wheels: int  # how many wheels' torques are planned
    gimbals: int  # and how many gimbals' rates
    effort: Array
    slope: Array  # of each effort, per second
    speed: Array  # of each planned wheel
    angle: Array  # of each planned gimbal
    lag: Array  # of each effort behind its command
    jets: Array  # the torques that single jets can give are those with jets @ torque ≤ 1

    def key(self, setting: str) -> str:
        """The scenario's key of one of the driven actuators' settings."""
        return f"actuators.{self.kind}.{setting}"

    def effort_key(self, index: int) -> str:
        """The key of one effort's limit."""
        if len(self.jets):
            return self.key("thrust")
        return self.key(
            "max_gimbal_rate" if self.gimbals and index >= self.wheels else "max_torque"
        )

    def missing(self) -> str:
        """The key of a limit without which a slew could take no time at all, if there is one."""
        if len(self.jets) or np.isfinite(np.minimum(self.effort, self.slope)).all():
            return ""
        return self.effort_key(len(self.effort) - 1)


def planned_units(vehicle: Vehicle) -> tuple[int, int]:
    """How many wheels and gimbals a plan moves. A gimballed wheel with no `max_torque` is held."""
    cluster, device = vehicle.driven_cluster(), vehicle.driven
    wheels, gimbals = len(cluster.wheels), len(cluster.gimbals)
    if isinstance(device, ScissoredPairs) and not device.has_cmg_mode():
        return wheels, 0
    is_held = vehicle.actuator_type == "cmgs" or getattr(device, "mode", "") == "cmg"
    if gimbals and (is_held or math.isinf(cluster.wheel(0).max_torque)):
        return 0, gimbals
    return wheels, gimbals


def limits_of(vehicle: Vehicle, reserve: float) -> Limits:
    """Those of the driven actuators. Raises `SettingError` if these cannot fly a plan."""
    kind, share, cluster = vehicle.actuator_type, 1.0 - reserve, vehicle.actuators.cluster()
    if kind in ("", "torquers"):
        raise SettingError("type", "a slew can be planned only for wheels, CMGs or thrusters")
    counts, faces = planned_units(vehicle), np.zeros((0, 3))
    wheels = [cluster.wheel(i) for i in range(counts[0])]
    gimbals = [cluster.gimbal(i) for i in range(counts[1])]
    effort = [wheel.max_torque for wheel in wheels] + [gimbal.max_rate for gimbal in gimbals]
    if kind == "thrusters" and (thrusters := vehicle.actuators.thrusters):
        effort = list(thrusters.limit())
        faces = _jet_faces(thrusters.jets()) / share if thrusters.positions else faces
    torques = len(effort) - len(gimbals)
    slope = [math.inf] * torques + [_acceleration(each, vehicle.period) for each in gimbals]
    stops = np.array([gimbal.max_angle for gimbal in gimbals])
    # A pair's momentum is the sine of its angle, and it is momentum that feedback needs.
    angle = np.arcsin(share * np.sin(stops)) if kind == "scissored_pairs" else share * stops
    return Limits(
        kind,
        cluster,
        vehicle.actuators.joints(),
        share,
        *counts,
        effort=share * np.array(effort),
        slope=share * np.array(slope),
        speed=share * np.array([wheel.max_speed for wheel in wheels]),
        angle=angle,
        lag=np.array([0.0] * torques + [gimbal.lag for gimbal in gimbals]),
        jets=faces,
    )


def _acceleration(gimbal: Gimbal, period: float) -> float:
    """A servo with a lag has its full acceleration only at the start of each period."""
    if gimbal.lag == 0.0:
        return gimbal.max_acceleration
    return -gimbal.max_acceleration * gimbal.lag / period * math.expm1(-period / gimbal.lag)


def _jet_faces(jets: Jets) -> Array:
    """The faces of a polytope of torques for which `Jets.share_out` asks no duty above one."""
    from scipy.spatial import ConvexHull, HalfspaceIntersection

    size = np.abs(jets.torques).max()
    torques = jets.torques / size
    halves = np.unique(torques.round(12), axis=0)
    halves = halves[np.abs(halves).max(axis=1) > 1e-9]
    halves = np.column_stack([halves, -np.ones(len(halves))])
    multipliers = HalfspaceIntersection(halves, np.zeros(3)).intersections
    hull = ConvexHull(np.maximum(multipliers @ torques.T, 0.0) @ torques)
    faces = np.unique((hull.equations[:, :3] / -hull.equations[:, 3:]).round(9), axis=0) / size
    # The true set need not be convex, so the hull is shrunk until its surface can be flown.
    duties, busiest = np.zeros(len(torques)), 1.0
    for corners in hull.points[hull.simplices] * size:
        for a, b in itertools.combinations_with_replacement(range(4), 2):
            jets.share_out(vec(np.array([a, b - a, 3 - b]) @ corners / 3), duties)
            busiest = max(busiest, duties.max())
    return np.asarray(faces * busiest)
