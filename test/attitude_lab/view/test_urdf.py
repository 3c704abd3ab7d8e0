"""The URDF, as an independent parser reads it and moves its joints."""

import io

import numpy as np
import pytest
from support import attitude, to_scipy

from attitude_control.signals import Joints
from attitude_lab.scenario.model import load
from attitude_lab.view.urdf import Model

yourdfpy = pytest.importorskip("yourdfpy")


def parsed(text):
    robot = yourdfpy.URDF.load(io.BytesIO(text.encode()), load_meshes=False)
    assert robot.validate(), robot.errors
    return robot


@pytest.mark.parametrize("name", ["mission-cubesat", "yoon-orbit-method1", "steyn-nmt-slew"])
def test_its_links_turn_as_the_plants_wheels_do_and_have_their_inertia(name):
    scenario = load(name)
    model, cluster = Model(scenario, "/sat"), scenario.vehicle.actuators.cluster()
    robot, random = parsed(model.urdf()), np.random.default_rng(1)
    wheels, gimbals = (
        random.uniform(-1, 1, len(cluster.wheels)),
        random.uniform(-1, 1, len(cluster.gimbals)),
    )
    angles = {f"wheel_{i + 1}": angle for i, angle in enumerate(wheels)}
    angles |= {f"gimbal_{i + 1}": angle for i, angle in enumerate(gimbals)}
    assert (robot.base_link, set(robot.actuated_joint_names)) == ("sat/base_link", set(angles))
    robot.update_cfg(angles)
    joints = Joints(wheels, gimbals, 0 * gimbals)
    for i in range(len(wheels)):
        joint = robot.joint_map[f"wheel_{i + 1}"]
        spin = robot.get_transform(joint.child)[:3, :3] @ joint.axis
        np.testing.assert_allclose(spin, list(cluster.wheel(i).axes_at(joints).spin), atol=1e-9)
        inertia = robot.link_map[joint.child].inertial.inertia
        assert joint.axis @ inertia @ joint.axis == pytest.approx(cluster.wheel(i).spin_inertia)
    body = robot.link_map["sat/base_link"].inertial.inertia
    np.testing.assert_allclose(body, np.array(scenario.spacecraft.body_inertia()), rtol=1e-9)
    for hinge in model.hinges:  # from which /tf is made
        pose = robot.get_transform(hinge.child, hinge.parent)
        turn = to_scipy(hinge.rotation(angles[hinge.follows])).as_matrix()
        np.testing.assert_allclose(
            pose[:3], np.column_stack([turn, list(hinge.position)]), atol=1e-9
        )


def test_the_command_prints_it_with_the_wheels_limits():
    limit = parsed(attitude("urdf", "first-slew").stdout).joint_map["wheel_4"].limit
    assert (limit.effort, limit.velocity) == pytest.approx((0.02, 200 * np.pi))
