"""The estimator, slow and faulty sensors and the imperfect plant, on the nodes."""

import numpy as np
import pytest
from live import Run, messages
from support import assert_graph_matches_loop, scenario, write

pytestmark = pytest.mark.usefixtures("ros")

FLAWED = scenario(
    duration=6,
    command_delay=0.15,
    orbit={"altitude": "500 km", "inclination": "50 deg", "sun": [1, 0, 0]},
    spacecraft={
        "inertia": [10, 8, 5],
        "rate": [0.01, 0.02, 0],
        "flexible_modes": {"panel 1.5 m": {"frequency": "1 Hz", "axis": [1, 0, 0], "inertia": 1}},
    },
    actuators={"wheels": {"spin_inertia": 0.01, "max_torque": 0.1, "friction": {"coulomb": 1e-4}}},
    sensors={
        "gyro": {"noise": 1e-5, "delay": 0.1},
        "star_tracker": {"noise": 1e-5, "period": 1},
        "sun_sensor": {"noise": 1e-3, "period": 0.5},
        "magnetometer": {"noise": 1e-7, "period": 0.2},
    },
    faults={
        "dead": {"type": "wheel_dead", "wheel": 1, "at": 5},
        "mute": {"type": "sensor_lost", "sensor": "gyro", "at": 1, "until": 2},
        "stuck": {"type": "sensor_frozen", "sensor": "sun_sensor", "at": 2, "until": 4},
        "step": {"type": "bias_step", "sensor": "gyro", "bias": ["1 deg/h", 0, 1e-5], "at": 3},
    },
    estimator={"type": "mekf"},
    controller={"type": "mrp_feedback", "k": 1, "p": 3},
)


def test_the_nodes_agree_with_the_loop(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # sixty steps are not worth compiling
    assert assert_graph_matches_loop(FLAWED)["steps"] == 60
    suns = [message.vector.x for message in messages("out/bag", "/sun")]
    assert np.isfinite(suns).tolist() == [step % 5 == 0 for step in range(61)]


def test_in_real_time_a_gap_is_silence_and_the_laws_carry_on():
    with Run(write(FLAWED), "--realtime", "--set", "duration=3") as run:
        status, summary = run.finish()
    assert status == 0, summary["reason"]

    def tenths(topic):
        stamps = (message.header.stamp for message in messages("out/bag", topic))
        return {round(10 * stamp.sec + stamp.nanosec / 1e8) for stamp in stamps}

    gap = set(range(10, 20))
    assert tenths("/attitude") <= {0, 10, 20, 30}
    assert not gap & tenths("/imu/data")
    assert gap & tenths("/actuator_command")
