"""CSV files as ground stations, dashboards and spreadsheets write them."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import read_csv, write

from attitude_control.settings import text
from attitude_lab import InputError, read_log
from attitude_lab.cli import main

RATES = np.radians([[-0.25, 1.5, 3], [0.5, 2, 4]])
PREAMBLE = "# Station 4, pass 12\nrate, 100, Hz\n" * 10
FORMS = {
    "grafana": '\ufeff"Time","X","Y","Z"\n'
    "2026-03-01 10:00:00,-0.250 °/s,1.50 °/s,3 °/s\n2026-03-01 10:00:02,0.5 °/s,2 °/s,4 °/s",
    "preamble": PREAMBLE + "# DATE TIME,gyro_x [deg/s],gyro_y [deg/s],gyro_z [deg/s]\n"
    "2026/03/01 10:00:00.0,-.25,1.5,3\n2026/03/01 10:00:02.0,.5,2,4\n",
    "german": "Datum;Zeit;wx (°/s);wy (°/s);wz (°/s);\r\n"
    "01.03.2026;10:00:00;−0,25;1,5;3;\r\n;;;;;\r\n01.03.2026;10:00:02;0,5;2;4;\r\n",
    "zone": "wz_dps\twy_dps\twx_dps\ttimestamp\n"
    "3\t1.5\t-0.25\t2026-03-01T11:30:00+01:30\n4\t2\t0.5\t2026-03-01T05:00:02-0500\n",
    "nanoseconds": "#timestamp [ns],w_x [deg s^-1],w_y [deg s^-1],w_z [deg s^-1]\n"
    "1772359200000000000,-0.25,1.5,3\n1772359202000000000,0.5,2,4\n",
    "spaces": "# time gx_deg_s gy_deg_s gz_deg_s\n1772359200  -0.25 1.5 3\n1772359202 0.5 2 4\n",
    "unit row": "UTC,Rate[0],Rate[1],Rate[2]\n,deg/s,deg/s,deg/s\n"
    '"2026-060T10:00:00Z","-0.25","1.5","3"\n"2026-060T10:00:02Z","0.5","2","4"\n',
    "mixed units": "Time,Roll rate,Pitch rate,Yaw rate\n"
    '"Mar 1, 2026 10:00:00 AM",-15 deg/min,1.5 deg/s,0.5 rpm\n'
    '"Mar 1, 2026 10:00:02 AM",0.5 deg/s,2 deg/s,4 deg/s\n',
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_form_gives_the_same_rates(form, encoding):
    Path("rates.csv").write_bytes(FORMS[form].encode(encoding))
    log = read_log("rates.csv")
    assert log.epoch == datetime(2026, 3, 1, 10)
    assert_allclose(log["rate"].times, [0, 2])
    assert_allclose(log["rate"].values, RATES)


@pytest.mark.parametrize("block", [30, 10**6])
def test_faulty_rows_are_dropped_and_counted(block, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", block)
    rows = ["0,1,0,0,0", "1,-1,0,0.01,0", "1,1,0,0,0", "3,nan,,,", "2,0,0,0,0", "5,1,0,0,0"]
    rows += ["t,qw,qx,qy,qz", "4,0.999,0.04,0,0", '6,"1,0,0,0,9,9', "40,1,0,0,0", "41,1,0"]
    log = read_log(write("\n".join(["t,qw,qx,qy,qz", *rows]), "q.csv"))
    assert log["attitude"].times.tolist() == [0, 1, 4, 5, 40]
    assert_allclose(np.linalg.norm(log["attitude"].values, axis=1), 1)
    assert (log["attitude"].values[:, 0] > 0).all()
    said = " ".join(log.warnings)
    for part in ("of 11 rows", "1 with a repeated time", "length is not 1", "sorted", "gap of 35"):
        assert part in said


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Time,wx,wy,wz\n01/02/2026 10:00:00,1,2,3\n", "day or the month"),
        ("t,a,b\n0,1,2\n", "no signal is recognized"),
        ("qw,qx,qy,qz\n1,0,0,0\n", "like a time"),
        ("t,yaw,pitch,roll\n0,90,0,0\n", "unit: deg"),
        ("t;wx;wy;wz\n0;1.000,5;0;0\n", "thousands"),
        ("", "no rows"),
    ],
)
def test_what_is_ambiguous_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_log(write(content, "log.csv"))


def test_a_spreadsheet_s_error_cell_and_day_numbers_are_named():
    rows = "46095.5,#DIV/0!,0,0\n46095.501,1,2,3\n46095.502,1,2,3\n"
    log = read_log(write(f"Time,wx,wy,wz\n{rows}", "g.csv"))
    assert "time_unit: d" in log.warnings[0] and "dropped 1" in log.warnings[1]


def test_numbered_quaternions_are_not_guessed_in_silence():
    log = read_log(write("t,q1,q2,q3,q4\n0,0.6,0,0,0.8\n", "q.csv"))
    assert_allclose(log["attitude"].values, [[0.8, 0.6, 0, 0]])
    assert "scalar" in log.warnings[0]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("rate: {file: g.csv, colums: [X, Y, Z]}", "log.yaml:3: .*did you mean 'columns'"),
        ("rate: {file: g.csv, columns: [X, Y, Q]}", "log.yaml:3: .*no column `Q`"),
        ("rate: {file: g.csv, unit: kg}", "log.yaml:3: .*not a unit"),
        ("rate: {file: g.csv, scale: [1, 2]}", "one number or 3"),
        ("rate: {file: gone.csv}", "log.yaml:3: .*no such file"),
        ("rate: {file: log.yaml}", "part of another"),
        ("attitude: {file: g.csv, columns: [t, X, Y, Z]}", "order of the parts"),
    ],
)
def test_a_faulty_log_file_is_refused_with_its_line(entry, cause):
    write("t,X,Y,Z\n0,1,2,3\n", "g.csv")
    with pytest.raises(InputError, match=cause):
        read_log(write(f"format: 1\nlog:\n  {entry}\n", "log.yaml"))


def test_a_later_format_and_a_huge_file_are_refused_at_once():
    with pytest.raises(InputError, match="format 1, not 2"):
        read_log(write("format: 2\nstreams: {}\n", "log.yaml"))
    with Path("huge.csv").open("w") as file:
        file.write("t,wx,wy,wz\n" + "0,1,2,3\n" * 40_000)
        file.truncate(2 * 10**9)
    with pytest.raises(InputError, match="limit of 30,000,000"):
        read_log("huge.csv")


def test_export_puts_every_signal_on_the_times_of_the_attitude():
    write("t,qw,qx,qy,qz\n100,1,0,0,0\n101,1,0,0,0\n130,1,0,0,0\n", "q.csv")
    write("t,X,Y,Z\n100,0,0,0\n102,2,4,6\n", "g.csv")
    write("log:\n  attitude: {file: q.csv}\n  rate: {file: g.csv}\n", "log.yaml")
    assert main(["export", "log.yaml", "--out", "out"]) == 0
    table = read_csv("out/telemetry.csv")
    assert_allclose([table["t"], table["wy"]], [[0, 1, 30], [0, 2, np.nan]])
    assert read_csv("out/rate.csv")["wz"].tolist() == [0, 6]
    assert main(["report", "q.csv", "--out", "report", "--csv", "q.csv"]) == 2
