"""What attitude.h promises, tried as a user's program would."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from exported import SANITIZED, TLE, Instance, build, needs_compiler, run
from scipy.spatial.transform import Rotation
from support import scenario

import attitude_lab
from attitude_control.compiler.c.interface import (
    BAD_INPUT,
    BAD_TIME,
    NO_SAMPLE,
    OK,
    SAMPLE_HELD,
)
from attitude_lab.scenario.model import load

pytestmark = needs_compiler
KP, KD, MOST = 2.0, 3.0, 0.5
WHEELS = {"axes": np.eye(3).tolist(), "spin_inertia": 0.01, "max_torque": MOST, "max_speed": 100}
PD = scenario(
    actuators={"wheels": WHEELS}, controller={"type": "quaternion_pd", "kp": KP, "kd": KD}
)
GOOD = {"attitude": [1, 0, 0, 0], "rate": [0.01, 0, -0.02], "wheel_speed": 0}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return attitude_lab.codegen(PD, tmp_path_factory.mktemp("pd")).folder


@pytest.fixture
def c(folder):
    return Instance(folder)


def test_it_follows_a_commanded_reference_within_the_limits(c):
    assert c.step(time=0, **GOOD) == OK
    damping = KD * np.array(GOOD["rate"])  # the wheels take the opposite of the body's torque
    np.testing.assert_allclose(c.outputs.wheel_torque, damping)
    *v, w = Rotation.from_rotvec([0, 0.2, 0]).as_quat()
    for time, commanded in enumerate(([w, *v], [2 * w / 1.9, *np.divide(v, 0.95)], math.nan)):
        assert c.step(time=time, reference_attitude=commanded) == OK
        np.testing.assert_allclose(c.outputs.wheel_torque, damping - KP * np.array(v))
    assert c.step(time=3, reference_attitude=0) == OK
    np.testing.assert_allclose(c.outputs.wheel_torque, damping)
    assert c.step(time=4, rate=[1, -1, 1], wheel_speed=[0, 0, 99]) == OK
    np.testing.assert_allclose(c.outputs.wheel_torque, [MOST, -MOST, 0.01 * (100 - 99) / 0.1])


def test_a_faulty_input_gives_a_status_and_zeros_and_leaves_no_trace(c):
    assert c.step(time=5, **GOOD) == OK
    sound = c.computer.outputs.copy()
    faults = [({"time": t}, BAD_TIME) for t in (math.nan, math.inf, 4.9, 1e300)]
    faults += [({name: -math.inf}, BAD_INPUT) for name in GOOD]
    faults += [({"attitude": [9, 0, 0, 0]}, BAD_INPUT), ({"attitude": [0.1, 0, 0, 0]}, BAD_INPUT)]
    for fault, status in faults:
        assert c.step(**{"time": 5, **GOOD, **fault}) == status, fault
        assert not c.computer.outputs.any()
        assert c.step(time=5, **GOOD) == OK
        np.testing.assert_array_equal(c.computer.outputs, sound)


def test_without_an_estimator_a_missing_sample_is_held_for_ten_periods(c):
    assert c.step(time=0, **GOOD | {"attitude": 0}) == NO_SAMPLE
    assert c.step(time=0, **GOOD) == OK
    sound = c.outputs.wheel_torque.copy()
    for step in range(1, 11):
        assert c.step(time=0.1 * step, rate=[0, math.nan, 0]) == SAMPLE_HELD
        np.testing.assert_array_equal(c.outputs.wheel_torque, sound)
    assert c.step(time=1.1) == NO_SAMPLE
    assert not c.outputs.wheel_torque.any()
    assert c.step(time=1.2, **GOOD, sun=math.nan) == OK  # it has no Sun sensor


PROGRAM = """
#include "attitude.h"
#include <stdio.h>
#include <stdlib.h>

static void show(attitude_state *state, double time)
{
    attitude_inputs in = {0};
    attitude_outputs out;
    in.time = time;
    in.attitude[0] = 1.0;
    in.rate[0] = 0.01;
    const int status = attitude_step(state, &in, &out);
    printf("%d %.17g %.17g\\n", status, out.wheel_torque[0], out.reference_attitude[0]);
}

int main(void)
{
    attitude_state *first = malloc(sizeof *first), copy;
    attitude_init(first);
    STATEMENTS
    return 0;
}
"""


def shown(folder, statements):
    Path(folder, "user.c").write_text(PROGRAM.replace("STATEMENTS", statements))
    lines = run(build(folder, "user.c", options=SANITIZED)).splitlines()
    return [tuple(map(float, line.split())) for line in lines]


def test_instances_are_independent_and_a_copy_of_a_state_is_one(folder):
    statements = """copy = *first; copy.controller.kd.x *= 2.0;
        show(&copy, 9.0); show(first, 0.0); free(first); show(&copy, 9.1);"""
    torques = [torque for _, torque, _ in shown(folder, statements)]
    assert torques == pytest.approx([0.02 * KD, 0.01 * KD, 0.02 * KD])
    run("cc", "-std=c99", "-O2", "-fno-pic", "-c", folder / "attitude.c", "-o", "attitude.o")
    symbols = [line.split()[-2:] for line in run("nm", "attitude.o").splitlines()]
    assert not [name for kind, name in symbols if kind in "bBdDcC"], "mutable globals"
    libm = "sqrt sin cos sincos atan atan2 acos exp fmod floor memcpy memset __stack_chk_fail"
    assert {name for kind, name in symbols if kind == "U"} <= set(libm.split())


def test_tables_end_with_a_status_and_later_ones_can_be_loaded():
    nadir = PD | {"orbit": {"tle": TLE}, "guidance": {"type": "nadir"}}
    early = attitude_lab.codegen(nadir, "early", horizon="1 h")
    late = attitude_lab.codegen(nadir, "late", start="1 d", horizon=1800)
    assert early.build == late.build
    assert early.tables[0] <= 0 < 3600 <= early.tables[1] < 4800
    assert "match" in run(build("late", "test/self_test.c", "test/main.c"))
    numbers = np.fromfile("late/tables/tables.bin", "<f8")
    statements = f"""static const double later[] = {{{", ".join(map(repr, numbers.tolist()))}}};
        copy = *first; free(first); show(&copy, 3600.0); show(&copy, 86400.0);
        printf("%d %d 0\\n", attitude_load_tables(&copy, later, {len(numbers) - 1}),
               attitude_tables_end(&copy) == ATTITUDE_TABLES_END);
        printf("%d %.17g 0\\n", attitude_load_tables(&copy, later, {len(numbers)}), 0.0);
        show(&copy, 86400.0);"""
    within, beyond, cut_short, loaded, later = shown("early", statements)
    assert (within[0], beyond, cut_short, loaded[0]) == (0, (5, 0, 0), (BAD_INPUT, 1, 0), 0)
    whole = load(nadir, {"duration": "1 d"})
    expected = whole.flight.guidance.build(whole.orbit).step(86400.0).attitude.w
    assert (later[0], later[2]) == (0, pytest.approx(expected, abs=1e-12))


def test_the_header_documents_every_input_and_output(folder):
    header = (folder / "attitude.h").read_text(encoding="utf-8")
    for name in ("inputs", "outputs"):
        (members,) = re.findall(rf"\{{([^{{}}]*)\}} attitude_{name};", header)
        assert members.count("double ") == members.count("/*") >= 4


def test_gimbals_speed_up_for_a_caller_that_measures_only_their_angles():
    cmgs = {"spin_inertia": 0.006, "speed": 500, "max_gimbal_acceleration": 0.5}
    document = PD | {"actuators": {"cmgs": cmgs}, "controller": PD["controller"] | {"kd": 1e3}}
    loaded = load(document)
    attitude_lab.codegen(document, "c")
    c, joints = Instance("c"), loaded.actuators.joints()
    c.inputs.gimbal_angle[:] = joints.gimbal_angle
    for step in range(1, 4):
        sensors = GOOD | {"wheel_speed": joints.wheel_speed}
        assert c.step(time=step * loaded.period, **sensors) == OK
        assert np.abs(c.outputs.gimbal_rate).max() == pytest.approx(step * 0.5 * loaded.period)
        c.inputs.gimbal_angle[:] += c.outputs.gimbal_rate * loaded.period
