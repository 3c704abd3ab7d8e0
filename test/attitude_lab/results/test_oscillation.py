"""A loop that swings between its actuators' limits is not called settled, and a sound one is."""

import pytest
from support import scenario, torques, write

from attitude_lab import simulate
from attitude_lab.cli import main

BODY = {"inertia": [900, 800, 500], "attitude": {"axis": [1, 2, 3], "angle": "0.1 deg"}}
WHEELS = {"wheels": {"spin_inertia": 0.1, "max_torque": 0.1, "max_speed": 500}}
STIFF = {"type": "quaternion_pd", "kp": 6000, "kd": 2200}


def flight(**changes):
    return scenario(**{"duration": 600, "spacecraft": BODY, "actuators": WHEELS} | changes)


def test_the_terminal_does_not_say_settled(capsys):
    assert main(["simulate", write(flight(controller=STIFF, command_delay=0.6))]) == 0
    headline, *rest = capsys.readouterr().out.splitlines()
    assert headline == "scenario: Oscillates at the actuators' limits"
    assert any("oscillates" in line and "`command_delay`" in line for line in rest)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"controller": STIFF, "period": 0.6}, "too high for the period"),
        ({"controller": STIFF, "sensors": {"gyro": {"period": 1.5}}}, "sensors.gyro.period"),
        (
            {
                "controller": {"type": "fgac", "integrators": 3, "kp": 5, "kv": 5, "ki": 0.5}
                | {"anti_windup": "none"},
                "duration": 20_000,
            },
            "integral",
        ),
    ],
)
def test_the_likely_cause_is_named(changes, cause):
    summary = simulate(flight(**changes)).summary
    assert summary["oscillates"]
    assert any("oscillates" in text and cause in text for text in summary["warnings"])


def test_slews_back_and_forth_at_full_torque_are_no_oscillation():
    steps = {
        f"step{i}": {"at": 50 * i, "attitude": {"axis": [1, 0, 0], "angle": f"{5 * (i % 2)} deg"}}
        for i in range(40)
    }
    guidance, law = {"type": "sequence", "steps": steps}, STIFF | {"max_acceleration": 9e-5}
    result = simulate(flight(duration=2000, guidance=guidance, controller=law))
    assert (abs(result.telemetry["wheel_torque_1"]) > 0.0999).mean() > 0.5
    assert not result.summary["oscillates"]


@pytest.mark.parametrize("duration", [300, 3000, 30_000])
def test_braking_a_tumble_is_no_oscillation(duration):
    tumbling = flight(
        duration=duration,
        spacecraft={"inertia": [900, 800, 500], "rate": [0.3, 0.2, 0.4]},
        actuators={"thrusters": {"max_torque": 0.05}},
        controller={"type": "fgac", "inertia_scale": 800},
    )
    result = simulate(tumbling)
    assert (abs(torques(result.telemetry)).max(axis=1) > 0.0499).mean() > 0.1
    assert not result.summary["oscillates"]
