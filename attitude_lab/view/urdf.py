"""The spacecraft as a URDF, with the joints that `joint_states` names.

Every link has the body's axes while its joints are at zero. A scenario gives inertias, but no
masses or positions. So the body is the uniform box that has its inertia, the wheels sit where the
live page draws them, and their links are all but massless, which keeps the total inertia right.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree import ElementTree as Xml

import numpy as np
from transforms3d.euler import quat2euler

from attitude_control.kernel import Array
from attitude_control.math.quaternion import IDENTITY, Quat, from_rotation_vector
from attitude_control.math.vector import ZERO, Vec3, dot, vec
from attitude_control.models.actuators.cluster import FIXED, Wheel
from attitude_control.ros.topics import BODY_FRAME, frame_name
from attitude_lab.scenario.model import Scenario
from attitude_lab.view.palette import BODY, COLOURS, GIMBAL, rgb
from attitude_lab.view.scene import LENGTH, WHEEL, Scene, along

LIGHT = 1e-12  # of the body's mass: that of a wheel's or a gimbal's link
REMARK = " The inertias, axes and limits are the scenario's. Masses and positions are made up. "


class Hinge(NamedTuple):
    """A joint, and the link that it turns."""

    name: str
    follows: str  # its name in `joint_states`; another's for the second gimbal of a scissored pair
    parent: str
    child: str
    position: Vec3  # m, in the parent's frame
    axis: Vec3

    def rotation(self, angle: float) -> Quat:
        """Of the child in the parent's frame."""
        return from_rotation_vector(self.axis * angle)


class Model:
    """The links and joints of a scenario's spacecraft. In a namespace, links begin with that."""

    def __init__(self, scenario: Scenario, namespace: str = "/") -> None:
        self._scenario, self._namespace, self._scene = scenario, namespace, Scene(scenario)
        self._cluster, box = scenario.vehicle.actuators.cluster(), scenario.spacecraft.box
        self._scale = max(box.size) / LENGTH if box else 1.0
        self._edges = vec(box.size) if box else self._scene.edges
        self._inertia = np.array(scenario.spacecraft.body_inertia())
        self._mass = 6 * float(np.trace(self._inertia) / dot(self._edges, self._edges))
        self.body = frame_name(BODY_FRAME, namespace)
        self._units = list(self._hinges())
        self.hinges = [hinge for unit in self._units for hinge in unit if hinge]

    def _hinges(self) -> Iterator[tuple[Hinge | None, Hinge]]:
        """Each wheel's gimbal, if it has one, and its own joint."""
        named: set[str] = set()
        for i, seat in enumerate(self._scene.seats):
            wheel, name = self._cluster.wheel(i), f"wheel_{i + 1}"
            link, gimbal = frame_name(f"{name}_link", self._namespace), None
            parent, position = self.body, seat * self._scale
            if wheel.gimbal != FIXED:
                follows = f"gimbal_{wheel.gimbal + 1}"
                own = f"{follows}_of_{name}" if follows in named else follows
                named.add(follows)
                frame = frame_name(f"{own}_link", self._namespace)
                gimbal = Hinge(own, follows, parent, frame, position, wheel.gimbal_axis)
                parent, position = frame, ZERO
            yield gimbal, Hinge(name, name, parent, link, position, wheel.spin_axis)

    def urdf(self) -> str:
        """The document."""
        name = "".join(filter(str.isprintable, self._scenario.name))
        robot = Xml.Element("robot", name=name or "spacecraft")
        robot.append(Xml.Comment(REMARK))
        box, body = (
            self._scenario.spacecraft.box,
            _link(robot, self.body, self._mass, self._inertia),
        )
        place = (vec(box.centre), IDENTITY) if box else (ZERO, self._scene.principal)
        _visual(body, *place, BODY, "box", size=_text(self._edges))
        for i, (gimbal, spin) in enumerate(self._units):
            self._add_unit(robot, self._cluster.wheel(i), gimbal, spin, COLOURS[i % len(COLOURS)])
        Xml.indent(robot)
        return f'<?xml version="1.0"?>\n{Xml.tostring(robot, encoding="unicode")}\n'

    def _add_unit(
        self, robot: Xml.Element, wheel: Wheel, gimbal: Hinge | None, spin: Hinge, colour: str
    ) -> None:
        """A wheel is a thin disc. Its gimbal's link has the rest of the unit's inertia."""
        mass, size, spin_axis = LIGHT * self._mass, self._scale, np.array(wheel.spin_axis)
        disc = wheel.spin_inertia / 2 * (np.eye(3) + np.outer(spin_axis, spin_axis))
        if gimbal:
            axes, limits = np.array(wheel.axes(0.0)), self._cluster.gimbal(wheel.gimbal)
            rest = np.array(wheel.frame_inertia) - wheel.spin_inertia / 2 * np.array([0, 1, 1])
            link = _link(robot, gimbal.child, mass, axes.T @ np.diag(np.maximum(rest, 0)) @ axes)
            _cylinder(link, gimbal.axis, 0.01 * size, 1.4 * WHEEL * size, GIMBAL)
            _joint(robot, gimbal, math.inf, limits.max_rate, limits.max_angle)
        link = _link(robot, spin.child, mass, disc)
        _cylinder(link, spin.axis, WHEEL / 2 * size, 0.05 * size, colour)
        _joint(robot, spin, wheel.max_torque, wheel.max_speed)


def _link(robot: Xml.Element, name: str, mass: float, inertia: Array) -> Xml.Element:
    link = Xml.SubElement(robot, "link", name=name)
    inertial = Xml.SubElement(link, "inertial")
    Xml.SubElement(inertial, "mass", value=f"{mass:.6g}")
    pairs = ((i, j) for i in range(3) for j in range(i, 3))
    entries = {f"i{'xyz'[i]}{'xyz'[j]}": _text([inertia[i, j]]) for i, j in pairs}
    Xml.SubElement(inertial, "inertia", entries)
    return link


def _cylinder(link: Xml.Element, axis: Vec3, radius: float, length: float, colour: str) -> None:
    sizes = {"radius": _text([radius]), "length": _text([length])}
    _visual(link, ZERO, along(axis), colour, "cylinder", **sizes)


def _visual(
    link: Xml.Element, position: Vec3, turn: Quat, colour: str, shape: str, **sizes: str
) -> None:
    visual = Xml.SubElement(link, "visual")
    angles = quat2euler([turn.w, *turn.v], "sxyz")
    Xml.SubElement(visual, "origin", xyz=_text(position), rpy=_text(angles))
    Xml.SubElement(Xml.SubElement(visual, "geometry"), shape, sizes)
    rgba = [*(round(part / 255, 3) for part in rgb(colour)), 0.3 if shape == "box" else 1.0]
    material = Xml.SubElement(visual, "material", name=f"colour_{colour.lstrip('#')}")
    Xml.SubElement(material, "color", rgba=_text(rgba))


def _joint(
    robot: Xml.Element, hinge: Hinge, effort: float, velocity: float, reach: float = math.inf
) -> None:
    """URDF wants both `effort` and `velocity` or neither, and takes zero for one not known."""
    kind = "revolute" if math.isfinite(reach) else "continuous"
    joint = Xml.SubElement(robot, "joint", name=hinge.name, type=kind)
    Xml.SubElement(joint, "parent", link=hinge.parent)
    Xml.SubElement(joint, "child", link=hinge.child)
    Xml.SubElement(joint, "origin", xyz=_text(hinge.position))
    Xml.SubElement(joint, "axis", xyz=_text(hinge.axis))
    limits = {"effort": effort, "velocity": velocity, "lower": -reach, "upper": reach}
    if known := {key: _text([value]) for key, value in limits.items() if math.isfinite(value)}:
        Xml.SubElement(joint, "limit", {"effort": "0", "velocity": "0"} | known)
    if hinge.follows != hinge.name:
        Xml.SubElement(joint, "mimic", joint=hinge.follows)


def _text(numbers: Iterable[float]) -> str:
    return " ".join(f"{number + 0.0:.12g}" for number in numbers)
