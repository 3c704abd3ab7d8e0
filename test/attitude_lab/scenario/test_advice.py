"""`check` names a better law where the chosen one suits the actuators badly, and only there."""

import pytest
from support import JETS, scenario

from attitude_lab import simulate
from attitude_lab.scenario.model import load

FGAC, AUTO = ({"type": name, "inertia_scale": 8} for name in ("fgac", "auto"))
WHEELS = {"spin_inertia": 0.005, "max_torque": 0.2, "max_speed": 600}
CMGS = {"cmgs": {"momentum": 0.3, "speed": 500, "max_gimbal_rate": 1}}
ORBIT, COILS = {"altitude": "500 km", "inclination": "97 deg"}, {"max_dipole": 10}
PITCH_WHEEL = WHEELS | {"axes": [[0, 1, 0]], "speed": -200}
STICKY = WHEELS | {"friction": {"coulomb": 0.005}}


def advice(**changes):
    return " ".join(load(scenario(**changes)).warnings())


@pytest.mark.parametrize(
    ("changes", "words", "keys"),
    [
        ({"actuators": {"torquers": COILS}, "orbit": ORBIT}, "torquers alone", {}),
        ({"actuators": {"wheels": PITCH_WHEEL, "torquers": COILS}, "orbit": ORBIT}, "two axes", {}),
        ({"actuators": {"wheels": STICKY}, "period": 1}, "friction", {}),
        (
            {"actuators": {"thrusters": JETS | {"mode": "pulse_width", "min_on_time": 0.02}}},
            "propellant",
            {"deadband": "0.5 deg"},
        ),
    ],
)
def test_auto_is_named_and_then_draws_no_warning(changes, words, keys):
    said = advice(controller=FGAC, **changes)
    assert words in said and "`controller.type: auto`" in said
    assert words not in advice(controller=AUTO | keys, **changes)


def test_cmgs_are_slow_without_the_limiter_and_quick_with_the_keys_that_it_names():
    turn = {"type": "hold", "attitude": {"axis": [1, 0, 0], "angle": 2}}
    common = {"actuators": CMGS, "guidance": turn, "duration": 600}
    soft, limited = FGAC | {"max_error": 1.5}, FGAC | {"max_error": 1.5, "slew": {}}
    assert "`slew: {}`" in advice(**common, controller=soft)
    assert not advice(**common, controller=limited)
    slow, quick = (
        simulate(scenario(**common, controller=law)).summary["settling_time"] or 600
        for law in (soft, limited)
    )
    assert slow > 4 * quick
