"""A wheel that is given by its momentum, as on a data sheet."""

import numpy as np
import pytest
import yaml
from support import scenario

from attitude_control.errors import InputError
from attitude_lab.scenario.model import load


@pytest.mark.parametrize(
    ("kind", "given", "inertia", "max_speed"),
    [
        ("wheels", {"momentum": "15 mN m s", "max_speed": "6000 rpm"}, 0.015 / 200 / np.pi, None),
        ("wheels", {"momentum": [1, 2, 4], "max_speed": 500, "speed": 9}, [2e-3, 4e-3, 8e-3], 500),
        ("wheels", {"momentum": "4 Nms", "spin_inertia": 0.01}, 0.01, 400),
        ("wheels", {"momentum": 4, "spin_inertia": 0.01, "max_speed": 410}, 0.01, 410),
        ("cmgs", {"momentum": 15, "speed": [600, -600, 600, -600], "max_speed": 700}, 0.025, 700),
        ("scissored_pairs", {"momentum": 1.5, "speed": 500}, 0.003, np.inf),
        ("scissored_pairs", {"momentum": 1.5, "speed": 0, "max_speed": 500}, 0.003, 500),
        ("vscmgs", {"momentum": 120, "speed": 4000, "max_speed": 6000}, 0.02, 6000),
        ("vscmgs", {"momentum": 80, "speed": 4000}, 0.02, np.inf),
    ],
)
def test_momentum_is_inertia_times_the_rated_speed(kind, given, inertia, max_speed):
    loaded = load(scenario(actuators={kind: given}))
    for each in (loaded, load(yaml.safe_load(loaded.text()))):
        wheels = each.actuators.present()[kind].wheels()
        np.testing.assert_allclose([wheel.spin_inertia for wheel in wheels], inertia)
        assert wheels[0].max_speed == pytest.approx(max_speed or 200 * np.pi)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"max_speed": 500}, "wheels.spin_inertia: this key is required: add it, or `momentum`"),
        ({"momentum": 1}, "wheels.momentum: .* add `max_speed`"),
        ({"momentum": [1, 2], "max_speed": 500}, "wheels.momentum: .* list of 3"),
        ({"momentum": 1, "max_speed": 500, "spin_inertia": 0.01}, "is 5 N m s, not 1 N m s"),
        ({"momentum": 1, "spin_inertia": 0.01, "speed": 200}, "wheels.speed: .* past max_speed"),
    ],
)
def test_what_does_not_fix_one_wheel_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        load(scenario(actuators={"wheels": given}))
