"""Every controller in the registry flies every kind of actuator that it claims to drive."""

import pytest
from support import INERTIA, ROOT, scenario

from attitude_control.errors import InputError
from attitude_control.gnc.controllers.base import CONTROLLERS
from attitude_lab import simulate
from attitude_lab.docgen.controllers import KINDS, page_lines
from attitude_lab.scenario.model import load

GYROS = {"spin_inertia": 0.005, "speed": 400, "max_gimbal_rate": 0.5}
MOTORS = {"max_torque": 0.2, "max_speed": 800}
ACTUATORS = {
    "thrusters": {"max_torque": 0.2},
    "wheels": {"spin_inertia": 0.005} | MOTORS,
    "cmgs": GYROS,
    "vscmgs": GYROS | MOTORS,
    "scissored_pairs": GYROS | MOTORS,
    "torquers": {"max_dipole": 10},
}
ONE_WHEEL = ACTUATORS["wheels"] | {"axes": [[0, 1, 0]]}
IN_ORBIT = {"duration": 60_000, "period": 1, "orbit": {"altitude": 450e3, "inclination": "87 deg"}}
PAIRS = [(name, kind) for name in CONTROLLERS.types for kind in KINDS if name != "python"]
SUPPORTED = [(name, kind) for name, kind in PAIRS if kind in CONTROLLERS.types[name].drives]


def slew(name, kind):
    """30°, with a guess of the inertia, or a rough model for a law that must have one."""
    fields, controller = CONTROLLERS.types[name].model_fields, {"type": name}
    if "inertia_scale" in fields:
        controller["inertia_scale"] = 10
    if "inertia" in fields and fields["inertia"].is_required():
        controller["inertia"] = [INERTIA[i][i] for i in range(3)]
    flight = scenario(
        duration=600,
        actuators={kind: ACTUATORS[kind]},
        guidance={"type": "hold", "attitude": {"axis": [1, -2, 3], "angle": "30 deg"}},
        controller=controller,
    )
    if (name, kind) == ("momentum_bias", "wheels"):
        flight["actuators"] = {kind: ONE_WHEEL, "torquers": ACTUATORS["torquers"]}
    return flight | (IN_ORBIT if "torquers" in flight["actuators"] else {})


@pytest.mark.parametrize(("name", "kind"), [pair for pair in SUPPORTED if pair[0] != "external"])
def test_a_supported_pair_settles(name, kind):
    flight = slew(name, kind)
    summary = simulate(flight).summary
    assert summary["status"] == "ok"
    assert summary["settling_weiss"] < 0.8 * flight["duration"]
    assert summary["final_error"] < 0.05


def test_every_other_pair_is_refused_with_the_controllers_that_would_do():
    for name, kind in set(PAIRS) - set(SUPPORTED):
        with pytest.raises(InputError, match=f"{name} cannot drive {kind}: choose from .*fgac"):
            load(slew(name, kind))


def test_the_table_in_the_docs_is_current():
    page = (ROOT / "docs" / "controllers.md").read_text(encoding="utf-8")
    assert page == "\n".join(page_lines()) + "\n", "run: make docs"
