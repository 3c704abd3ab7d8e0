"""What a notebook gives to `simulate`, and what it gets back."""

import pickle
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import attitude_lab
from attitude_control.kernel import kernel
from attitude_control.math.vector import Vec3
from attitude_lab.scenario.model import load

BODY = {
    "duration": 2,
    "period": 0.1,
    "spacecraft": {"inertia": [2, 2, 2]},
    "actuators": {"thrusters": {}},
}


class Push:
    """A torque about x that grows by `gain` at each step."""

    def __init__(self, gain):
        self.gain, self.calls = gain, 0

    def step(self, now, reference):
        self.calls += 1
        return [self.gain * self.calls, 0, 0]


def test_arrays_rotations_and_dates_mean_what_their_libraries_mean(plain):
    turn = Rotation.from_euler("ZYX", [30, -20, 100], degrees=True)
    given = {
        "duration": timedelta(seconds=1),
        "seed": np.int64(3),
        "spacecraft.inertia": np.diag([2.0, 3.0, 4.0]),
        "spacecraft.attitude": turn,
        "spacecraft.rate": np.zeros(3, dtype=np.float32),
    }
    telemetry = attitude_lab.simulate(BODY, given).telemetry
    flown = Rotation.from_quat([telemetry[name][-1] for name in ("qx", "qy", "qz", "qw")])
    assert (flown.inv() * turn).magnitude() < 1e-14
    assert telemetry["t"][-1] == 1.0

    noon = load(BODY, {"orbit": {"altitude": "500 km", "epoch": "2026-03-01T12:00:00"}})
    for epoch in (
        datetime(2026, 3, 1, 12),
        datetime(2026, 3, 1, 14, tzinfo=timezone(timedelta(hours=2))),
        np.datetime64("2026-03-01T12:00:00", "ns"),
    ):
        same = load(BODY, {"orbit": {"altitude": 500e3, "epoch": epoch}})
        assert same.orbit.build().sun(0.0) == noon.orbit.build().sun(0.0)


def test_a_path_names_a_scenario_and_a_table(plain):
    Path("turns.csv").write_text("time,qw,qx,qy,qz\n0,0,1,0,0\n")
    Path("sat.yaml").write_text("duration: 1\nperiod: 0.1\nspacecraft: {inertia: [1, 1, 1]}\n")
    guidance = {"type": "setpoints", "file": Path("turns.csv")}
    result = attitude_lab.simulate(Path("sat.yaml"), {"guidance": guidance})
    assert result.summary["final_error"] == pytest.approx(np.pi)


@pytest.mark.parametrize("law", [Push(0.01), {"law": Push, "gain": "10 mN m"}])
def test_a_law_may_be_an_object_or_a_class_and_starts_afresh_in_each_run(plain, law):
    for _ in range(2):
        rate = attitude_lab.simulate(BODY, {"controller": law}).telemetry["wx"][-1]
        assert rate == pytest.approx(0.01 * sum(range(21)) * 0.1 / 2)


def test_a_kernel_that_is_defined_again_never_flies_the_earlier_machine_code():
    def law(torque):
        @kernel
        class Constant(NamedTuple):
            unused: float

            def step(self, now, reference):
                return Vec3(torque, 0.0, 0.0)

        return Constant(0.0)

    for torque in (1e-2, 3e-2):
        rate = attitude_lab.simulate(BODY, {"controller": law(torque)}).telemetry["wx"][-1]
        assert rate == pytest.approx(torque * 2 / 2)


def test_a_result_gives_a_table_a_figure_and_a_report_even_after_pickling(plain):
    first = attitude_lab.simulate("first-slew", {"duration": 5, "name": "<b>mine"})
    result = pickle.loads(pickle.dumps(first))
    table = result.to_pandas()
    assert list(table) == list(first.telemetry)
    assert table["error"].iloc[-1] == first.summary["final_error"]

    figure = result.plot("rate", "wheel_speed_1")
    assert len({trace.yaxis for trace in figure.data}) == 2
    assert np.ptp(figure.data[0].y) == pytest.approx(np.ptp(np.degrees(table["wx"])), rel=1e-5)
    with pytest.raises(attitude_lab.InputError, match="rate"):
        result.plot("rates")

    assert "final error" in repr(result)
    assert "&lt;b&gt;mine" in result._repr_html_()
    assert result.report("out") == Path("out/report.html")
    assert "Wheel speed" in result.report("out/report.html").read_text()
    Path("notes.html").write_text("my notes")
    with pytest.raises(attitude_lab.InputError, match="kept"):
        result.report("notes.html")
    assert Path("notes.html").read_text() == "my notes"
