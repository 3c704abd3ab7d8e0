"""Tables as long, and angles as large, as real ones."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import rotations, scenario

from attitude_control.gnc.controllers.rcac.warm_start import last_coefficients
from attitude_control.settings import tables
from attitude_lab import InputError, simulate


def fly(header, rows, duration, **saving):
    np.savetxt("points.csv", rows, header=header, comments="", **{"delimiter": ","} | saving)
    guidance = {"type": "setpoints", "file": "points.csv"}
    return simulate(scenario(duration=duration, period=1, guidance=guidance)).telemetry


def test_a_yaw_in_degrees_may_pass_a_full_turn():
    times = np.arange(100.0)
    angles = np.column_stack([20 * times - 700, 0.3 * times, -9 * times])
    flown = fly("t,yaw (deg),pitch (deg),roll (deg)", np.column_stack([times, angles]), 99)
    wanted = Rotation.from_euler("ZYX", angles, degrees=True)
    assert (rotations(flown, "ref_").inv() * wanted).magnitude().max() < 1e-12


def test_six_hours_of_set_points_at_one_hertz():
    times = np.arange(6 * 3600 + 1.0)
    wanted = Rotation.from_rotvec(np.outer(times, [1e-3, 2e-3, -1e-3]))
    flown = fly("t;qx;qy;qz;qw", np.column_stack([times, wanted.as_quat()]), "6 h", delimiter=";")
    assert Path("points.csv").stat().st_size > 2e6
    assert (rotations(flown, "ref_").inv() * wanted).magnitude().max() < 1e-12


def test_a_table_past_its_own_limit_is_refused(monkeypatch):
    monkeypatch.setattr(tables, "MOST_DATA_BYTES", 10_000)
    with pytest.raises(InputError, match=r"points.csv: larger than the limit of 0.01 MB"):
        fly("t,qw,qx,qy,qz", [[time, 1, 0, 0, 0] for time in range(100)], 10)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
def test_the_last_row_of_long_telemetry(encoding):
    rows = "".join(f"{i},{i / 7},{'0' * 60}\r\n" for i in range(30_000))
    text = f"t,coefficient_1,coefficient_2\r\n{rows}30000,1.5,-2\r\n\r\n"
    Path("run.csv").write_bytes(text.encode(encoding))
    assert last_coefficients(Path("run.csv")) == [1.5, -2]
