"""What a mode's own law is told of its sensors, and what it reports."""

import numpy as np
from support import scenario

from attitude_lab import simulate
from attitude_lab.scenario.model import load


def detumbling(modes, **magnetometer):
    return scenario(
        duration=60,
        orbit={"altitude": "500 km", "inclination": "97 deg"},
        spacecraft={"inertia": [0.03, 0.03, 0.01], "rate": "[40, -50, 30] deg/s"},
        actuators={"torquers": {"max_dipole": 0.2}},
        sensors={"magnetometer": magnetometer},
        controller={"type": "fgac", "inertia_scale": 0.03},
        modes=modes,
    )


def test_an_alarm_lasts_only_while_its_mode_flies():
    modes = {
        "first": {"type": "bdot", "until": {"point": {"at": 20}}},
        "point": {"type": "pointing", "until": {"second": {"at": 40}}},
        "second": {"type": "bdot"},
    }
    result = simulate(detumbling(modes, period=2))
    alarm, mode = result.telemetry["tumble_too_fast"], result.telemetry["mode"]
    assert [bool(np.any(alarm[mode == number])) for number in range(3)] == [True, False, True]
    assert any("too fast" in warning for warning in result.summary["warnings"])


def test_bdot_is_told_the_magnetometers_delay():
    assert "field_delay: 0.3" in load(detumbling({"only": {"type": "bdot"}}, delay=0.3)).text()
