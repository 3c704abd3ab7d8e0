"""CCSDS and STK attitude files, against SciPy's rotations and an independent reader."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import rotations, scenario, write

from attitude_lab import InputError, read_log, simulate
from attitude_lab.cli import main

T = np.arange(6) * 0.1
RATE = np.array([0.1, -0.2, 0.15])


def turned(t):
    return Rotation.from_rotvec([0.4, 0.9, -0.3]) * Rotation.from_rotvec(np.outer(t, RATE))


def with_slope(function):
    return np.hstack([function(T), (function(T + 1e-6) - function(T - 1e-6)) / 2e-6])


BODY, Q = turned(T), turned(T).as_quat()
IN_BODY, IN_SPACE = np.degrees(np.tile(RATE, (6, 1))), np.degrees(BODY.apply(RATE))
EULER = with_slope(lambda t: turned(t).as_euler("ZXY", degrees=True))
SPIN = BODY.as_euler("ZXZ", degrees=True) * [1, -1, 1] + [-90, 90, 0]


def assert_is_the_motion(log, has_rate):
    read = Rotation.from_quat(log["attitude"].values[:, [1, 2, 3, 0]])
    assert_allclose((read.inv() * BODY).magnitude(), 0, atol=1e-9)
    assert_allclose(log["attitude"].times, T, atol=1e-9)
    assert log.epoch == datetime(2026, 3, 1, 10)
    assert ("rate" in log) == has_rate
    if has_rate:
        assert_allclose(log["rate"].values, np.tile(RATE, (6, 1)), atol=1e-7)


def aem(numbers, **keys):
    meta = {"REF_FRAME_A": "EME2000", "REF_FRAME_B": "SC_BODY_1", "TIME_SYSTEM": "UTC"} | keys
    lines = ["CCSDS_AEM_VERS = 1.0", "META_START", *(f"{k} = {v}" for k, v in meta.items())]
    rows = (
        f"2026-060T10:00:0{t:.1f} {' '.join(map(str, r))}" for t, r in zip(T, numbers, strict=True)
    )
    return write("\n".join([*lines, "META_STOP", "DATA_START", *rows, "DATA_STOP"]), "a.txt")


SWAPPED = {"REF_FRAME_A": "SC_BODY_1", "REF_FRAME_B": "EME2000"}


@pytest.mark.parametrize(
    ("kind", "numbers", "keys"),
    [
        ("QUATERNION", Q[:, [3, 0, 1, 2]], {"QUATERNION_TYPE": "FIRST"}),
        ("QUATERNION", BODY.inv().as_quat(), {"ATTITUDE_DIR": "B2A"}),
        ("QUATERNION", Q, SWAPPED | {"ATTITUDE_DIR": "B2A"}),
        ("QUATERNION/DERIVATIVE", with_slope(lambda t: turned(t).inv().as_quat()), SWAPPED),
        ("QUATERNION/ANGVEL", np.hstack([Q, IN_SPACE]), {"ANGVEL_FRAME": "EME2000"}),
        ("QUATERNION/RATE", np.hstack([Q, IN_BODY]), {"RATE_FRAME": "REF_FRAME_B"}),
        ("EULER_ANGLE/DERIVATIVE", EULER, {"EULER_ROT_SEQ": "ZXY"}),
        ("EULER_ANGLE/RATE", EULER, {"EULER_ROT_SEQ": "312", "RATE_FRAME": "REF_FRAME_B"}),
        ("SPIN/NUTATION", np.hstack([SPIN, np.ones((6, 4))]), {}),
    ],
)
def test_every_kind_of_aem_gives_the_same_motion(kind, numbers, keys):
    log = read_log(aem(numbers, ATTITUDE_TYPE=kind, **keys))
    assert_is_the_motion(log, "/" in kind and "SPIN" not in kind)


def test_an_aem_as_xml():
    states = "".join(
        f"<attitudeState><quaternionState><EPOCH>2026-03-01T10:00:0{t:.1f}</EPOCH><quaternion>"
        f"<QC>{w}</QC><Q1>{x}</Q1><Q2>{y}</Q2><Q3>{z}</Q3></quaternion></quaternionState>"
        "</attitudeState>"
        for t, (x, y, z, w) in zip(T, Q, strict=True)
    )
    keys = {"REF_FRAME_A": "LVLH", "REF_FRAME_B": "SC_BODY_1", "TIME_SYSTEM": "TAI"}
    meta = "".join(f"<{k}>{v}</{k}>" for k, v in (keys | {"ATTITUDE_TYPE": "QUATERNION"}).items())
    segment = f"<segment><metadata>{meta}</metadata><data>{states}</data></segment>"
    log = read_log(write(f'<aem xmlns="urn:ccsds"><body>{segment}</body></aem>', "a.xml"))
    assert_is_the_motion(log, False)
    assert "LVLH" in log.warnings[0] and "TAI" in log.warnings[1]
    assert main(["export", "a.xml", "--out", "a.a"]) == 0
    assert "ScenarioEpoch 1 Mar 2026 09:59:23.0" in Path("a.a").read_text()


def test_a_faulty_aem_is_refused_with_its_line():
    with pytest.raises(InputError, match=r"a.txt:9: expected a time and 4 numbers"):
        read_log(aem(Q[:, :3], ATTITUDE_TYPE="QUATERNION"))


@pytest.mark.parametrize(
    ("kind", "numbers"),
    [
        ("AttitudeTimeQuatScalarFirst", Q[:, [3, 0, 1, 2]]),
        ("AttitudeTimeQuatAngVels", np.hstack([Q, IN_BODY])),
        ("Sequence 312\nAttitudeTimeEulerAnglesAndRates", EULER),
        ("Sequence 123\nAttitudeTimeYPRAngles", BODY.as_euler("xyz", degrees=True)[:, ::-1]),
        ("AttitudeTimeDCM", BODY.inv().as_matrix().reshape(-1, 9)),
    ],
)
def test_every_kind_of_stk_file_gives_the_same_motion(kind, numbers):
    rows = "\n".join(" ".join(map(str, row)) for row in np.column_stack([T + 60, numbers]))
    head = "stk.v.12.0\nBEGIN Attitude\nScenarioEpoch 1 Mar 2026 09:59:00.00\nCoordinateAxes ICRF"
    log = read_log(write(f"{head}\n{kind}\n{rows}\nEND Attitude", "a.a"))
    assert_is_the_motion(log, kind.endswith(("Vels", "Rates")))


def test_an_independent_reader_takes_an_exported_aem():
    ccsds = pytest.importorskip("ccsds_ndm")
    assert main(["export", aem(Q, ATTITUDE_TYPE="QUATERNION"), "--format=aem", "--out=b"]) == 0
    (segment,) = ccsds.Aem.from_str(Path("b").read_text()).segments
    assert (segment.metadata.ref_frame_a, segment.metadata.time_system) == ("EME2000", "UTC")
    assert segment.data.attitude_states_epochs[-1].startswith("2026-03-01T10:00:00.5")
    assert_allclose(segment.data.attitude_states_numpy, Q, atol=1e-12)
    assert main(["export", "a.txt", "--format=aem", "--out=b"]) == 2


def test_a_run_goes_out_as_stk_and_comes_back_as_a_reference(plain):
    bag = Path(__file__).parents[2] / "release/fixtures/format-1/bag"
    assert main(["export", str(bag), "--out", "run.a", "--epoch", "2026-03-01"]) == 0
    lines = Path("run.a").read_text().partition("AttitudeTimeQuaternions")[2].splitlines()
    rows = np.loadtxt(lines[:-1])
    flown = simulate(bag.with_name("scenario.yaml")).telemetry
    assert_allclose(
        (Rotation.from_quat(rows[:, 1:]).inv() * rotations(flown)).magnitude(), 0, atol=1e-7
    )
    guidance = {"type": "setpoints", "file": aem(Q, ATTITUDE_TYPE="QUATERNION")}
    telemetry = simulate(scenario(duration=0.5, period=0.05, guidance=guidance)).telemetry
    misses = rotations(telemetry, "ref_").inv() * turned(telemetry["t"])
    assert_allclose(misses.magnitude(), 0, atol=1e-9)
