"""No table of the orbit or the field is read beyond its ends, and a node renews its own."""

import subprocess
import sys
from datetime import datetime

import numpy as np
import pytest
import yaml
from live import PATIENCE, outside_node
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from sgp4.api import Satrec
from support import scenario, write

from attitude_control.models.geomagnetic import field_table
from attitude_control.models.orbit import Orbit
from attitude_control.models.orbit.renewal import TableRenewal
from attitude_lab import InputError, simulate
from attitude_lab.scenario.model import load

TLE = [
    "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
    "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
]
MAGNETIC = {"sensors": {"magnetometer": {}}}


def sgp4_position(time):
    return 1e3 * np.array(Satrec.twoline2rv(*TLE).sgp4_tsince(time / 60)[1])


def test_a_table_answers_to_its_ends_and_not_beyond():
    orbit = Orbit(tle=TLE, span=100)
    motion, field, longer = orbit.build(), field_table(orbit), field_table(orbit, -2e3, 2e3)
    for time in (motion.track.start, 0.0, motion.track.end()):
        assert motion.covers(time)
        assert_allclose(motion.position(time).value, sgp4_position(time), atol=0.5)
    for time in (field.first * field.spacing, 0.0, field.end()):
        assert field.covers(time)
        assert_allclose(field.at(time), longer.at(time), atol=1e-13)
    for time in (-3600.0, max(motion.track.end(), field.end()) + 1e-3, 1e12, np.nan):
        assert (motion.covers(time), field.covers(time)) == (False, False)
        assert np.isnan([motion.position(time).value, field.at(time)]).all()


def test_the_last_period_is_covered_however_long_it_is():
    around = {"environment": {"gravity_gradient": True}}
    world = load(scenario(duration="2 h", period="1 h", orbit={"tle": TLE}, **around, **MAGNETIC))
    assert world.orbit.build().covers(3 * 3600.0)
    assert field_table(world.orbit).covers(3 * 3600.0)


def test_a_filter_that_runs_on_gets_the_field_of_a_longer_run_and_keeps_its_state():
    world = load("mission-cubesat")
    first, renewal = world.flight.estimator.build(world.vehicle), TableRenewal(world.orbit)
    assert renewal.covering(first, world.duration) is first
    time = world.duration + 3600
    later, longer = renewal.covering(first, time), load("mission-cubesat", {"duration": time})
    assert later.memory is first.memory
    assert_allclose(later.field.at(time), field_table(longer.orbit).at(time), atol=1e-13)
    assert renewal.covering(later, time + 60) is later
    with pytest.raises(InputError, match=r"the field is unknown at t = 1e\+09 s: the IGRF covers"):
        renewal.covering(later, 1e9)


def test_targets_after_the_end_of_the_run_are_planned_on_the_true_orbit():
    x, y, z = sgp4_position(30000)
    east = np.arctan2(y, x) - Orbit(tle=TLE).greenwich_angle() - 7.292115e-5 * 30000
    below = {"latitude": np.arctan2(z, np.hypot(x, y)), "longitude": f"{east} rad"}
    limits = {"type": "ground_targets", "max_rate": 0.1, "max_acceleration": 0.01}

    def tour(at):
        guidance = limits | {"targets": {"below": below | {"at": at, "duration": 10}}}
        return load(scenario(orbit={"tle": TLE}, guidance=guidance))

    assert np.isfinite(tour(30000).flight.guidance.build(Orbit(tle=TLE, span=10)).slews.rows).all()
    with pytest.raises(InputError, match="beyond the horizon"):
        tour(32000)


@pytest.mark.parametrize(
    ("orbit", "warning"),
    [
        ({"tle": TLE, "epoch": "2020-03-01"}, "orbit.tle: the run gets 82 days from the date"),
        ({"altitude": 5e5, "epoch": datetime(2029, 12, 31, 23, 59, 55)}, "the IGRF ends on 2030"),
    ],
)
def test_a_run_that_outlasts_a_model_says_so(orbit, warning):
    summary = simulate(scenario(orbit=orbit, **MAGNETIC)).summary
    assert summary["status"] == "ok"
    assert warning in " ".join(summary["warnings"])


@pytest.mark.usefixtures("ros")
def test_a_guidance_node_points_at_nadir_days_after_its_span():
    from sensor_msgs.msg import Imu

    from attitude_control.ros.publisher import message_class

    settings = {"period": 1.0, "orbit.tle": TLE, "orbit.span": 60.0, "guidance.type": "nadir"}
    write(yaml.safe_dump({"/**": {"ros__parameters": settings}}), "node.yaml")
    start = "from attitude_control.nodes.guidance import main; main()"
    command = [sys.executable, "-c", start, "--ros-args", "--params-file", "node.yaml"]
    heard, process = {}, subprocess.Popen(command)
    try:
        with outside_node() as (node, spin_until):
            gyro = node.create_publisher(Imu, "imu/data", 10)
            node.create_subscription(
                message_class("reference"),
                "reference",
                lambda message: heard.update({message.header.stamp.sec: message.attitude}),
                10,
            )
            for time in (0, 5000, 300000):
                sample = Imu()
                sample.header.stamp.sec = time
                spin_until(lambda s=sample, t=time: t in heard or gyro.publish(s), "a reference")
    finally:
        process.terminate()
        process.wait(PATIENCE)
    for time, q in heard.items():
        down, position = (
            Rotation.from_quat([q.x, q.y, q.z, q.w]).apply([0, 0, 1]),
            sgp4_position(time),
        )
        assert_allclose(down, -position / np.linalg.norm(position), atol=1e-6)
