"""The findings and the scene, against closed forms."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation
from support import from_scipy, scenario, to_scipy

from attitude_control.math.vector import Vec3
from attitude_lab.report.findings import Findings
from attitude_lab.report.page import Report
from attitude_lab.report.panels import panels
from attitude_lab.results.envelope import EnvelopeUsage
from attitude_lab.scenario.model import load
from attitude_lab.view.scene import Pose, Scene

SKEW = np.radians(54.75)
PYRAMID = {"cmgs": {"spin_inertia": 0.01, "speed": 200}}  # 2 N m s in each wheel
PAIRS = {"scissored_pairs": {"spin_inertia": 0.01, "speed": 200}}


def rows_of(flown, count=3, **channels):
    """Rows at rest, but for these channels in the middle one."""
    rows, joints = np.zeros((count, len(flown.layout.columns))), flown.actuators.joints()
    rows[:, 0] = np.arange(count) * flown.period
    rows[:, flown.layout.select("wheel_speed")[0]] = joints.wheel_speed
    for name, values in channels.items():
        rows[count // 2, flown.layout.select(name)[0]] = values
    return rows


def margins(actuators, **channels):
    flown = load(scenario(actuators=actuators))
    found = EnvelopeUsage(flown)
    found.add(rows_of(flown, 101, **channels))
    return found


def test_a_pyramid_is_singular_at_its_internal_state_with_momentum_to_spare():
    found = margins(PYRAMID, gimbal_angle=np.radians([-90, 0, 90, 0]))
    assert (found.weakest.share, found.weakest.time) == pytest.approx((0, 5), abs=1e-7)
    # Along x the cluster holds 2 h cos β there, and 2 h (1 + cos β) at most.
    assert np.linalg.norm(found.fullest.momentum) == pytest.approx(4 * np.cos(SKEW))
    assert found.fullest.share == pytest.approx(np.cos(SKEW) / (1 + np.cos(SKEW)), rel=0.005)


def test_a_pyramid_at_zero_and_saturated():
    assert margins(PYRAMID).weakest.share == pytest.approx(np.sqrt(2) * np.cos(SKEW))
    full = margins(PYRAMID, gimbal_angle=np.radians([90] * 4)).fullest
    assert full.share == pytest.approx(1, rel=0.005)


def test_scissored_pairs_end_at_their_stops():
    found = margins(PAIRS, gimbal_angle=np.radians([20, -60, 0]))
    assert found.weakest.share == pytest.approx(2 * np.cos(np.radians(60)))
    assert found.fullest.share == pytest.approx(np.sin(np.radians(60)) / np.sin(np.radians(75)))


def test_the_envelope_of_wheels_is_that_of_a_linear_program():
    random = np.random.default_rng(2)
    axes, speeds = Rotation.random(5, random).apply([1, 0, 0]), random.uniform(-90, 90, 5)
    wheels = {"axes": axes.tolist(), "spin_inertia": 0.01, "max_speed": 100}
    # The greatest multiple of this momentum that speeds within the limits can make.
    balance = np.column_stack([axes.T, -axes.T @ speeds])
    best = linprog([0] * 5 + [-1], A_eq=balance, b_eq=[0] * 3, bounds=[(-100, 100)] * 5 + [(0, 99)])
    share = margins({"wheels": wheels}, wheel_speed=speeds).fullest.share
    assert share == pytest.approx(1 / best.x[-1])


def test_saturation_names_the_actuator_and_the_time():
    flown = load("first-slew")
    rows, findings = rows_of(flown, 100), Findings(flown)
    rows[:20, flown.layout.columns.index("wheel_torque_1")] = 0.015
    findings.add(rows[:20])
    assert "wheel 1 came nearest, at 75 % of its torque limit" in findings.sentences()[0][1]
    rows[30:55, flown.layout.columns.index("wheel_torque_3")] = -0.02
    findings.add(rows[20:40])
    findings.add(rows[40:])
    assert findings.sentences()[0][1] == "At the torque limit: wheel 3 for 2.5 s; first at t = 3 s."


def test_the_drawn_body_has_the_inertia_and_the_arrows_add_up_to_the_momentum():
    flown, turn = load(scenario(actuators=PYRAMID)), Rotation.from_rotvec([0.3, -1.0, 0.5])
    joints = flown.actuators.joints()._replace(gimbal_angle=np.array([0.3, -1.2, 2.0, 0.7]))
    pose = Pose(from_scipy(turn), from_scipy(turn), joints, Vec3(0.0, 0.0, 0.0))
    box, *shapes = Scene(flown).shapes(pose)

    squares, axes = np.array(box.size) ** 2, (turn.inv() * to_scipy(box.orientation)).as_matrix()
    drawn, true = axes @ np.diag(squares.sum() - squares) @ axes.T, flown.spacecraft.body_inertia()
    np.testing.assert_allclose(drawn / np.trace(drawn), np.array(true) / np.trace(true), atol=1e-12)
    arrows = [shape for shape in shapes if shape.name.startswith("momentum/")]
    total = sum(to_scipy(each.orientation).apply([0, 0, 2.0]) for each in arrows)
    np.testing.assert_allclose(total, turn.apply(flown.actuators.cluster().momentum(joints)))


def test_each_mode_is_timed_named_and_shaded():
    modes = {
        "wait": {"type": "pointing", "until": {"work": {"after": 1}}},
        "work": {"type": "pointing", "until": {"wait": {"after": 9}, "rest": {"at": 99}}},
        "rest": {"type": "pointing"},
    }
    flown = load("first-slew", {"modes": modes, "duration": 10})
    rows, report = rows_of(flown, 101), Report(flown)
    rows[20:50, flown.layout.columns.index("mode")] = 1
    report.add(rows[:30])
    report.add(rows[30:])
    assert dict(report.findings.sentences())["Modes"] == (
        "In wait for 7 s, first at t = 0 s; work for 3 s, first at t = 2 s; never in rest."
    )
    plots = dict(panels(flown, report.sketch))
    assert plots["Mode"].layout.yaxis.ticktext == tuple(modes)
    bands = plots["Body rate"].layout.shapes
    np.testing.assert_allclose([(band.x0, band.x1) for band in bands], [(0, 2), (2, 5), (5, 10)])
    assert bands[0].fillcolor == bands[2].fillcolor != bands[1].fillcolor
