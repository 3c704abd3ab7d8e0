from pathlib import Path

import pytest
from support import scenario, write

from attitude_lab import InputError
from attitude_lab.scenario.model import load

CLUSTER = {"vscmgs": {"spin_inertia": 0.7, "speed": 1000}}


def from_csv(data):
    Path("mes données").mkdir()
    Path("mes données/power.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    document = scenario(actuators=CLUSTER, power={"type": "timetable", "file": "power.csv"})
    return load(write(document, "mes données/sat.yaml")).power


@pytest.mark.parametrize(
    "data",
    [
        "time,power\n0,100\n90,-250.5\n",
        "0,100\n90,-250.5",
        "2026 budget\ntime,power\n[min],kW\n0,0.1\n1.5,-0.2505\n",
        "time（min）,power（W）\n0,100\n1.5,-250.5\n",
        "Power budget;\r\n\r\nTime (min);Power [kW]\r\n0;0,1\r\n;\r\n1,5;−0,2505\r\n",
        'power,note,t\n100 W,"on, at last",0\n# dusk\n"-250,5",,1.5 min\n',
        "t\tpower\n0\t1e2\n90\t-250.5\n".encode("utf-16"),
        "\ufeffsep=;\nt;power;\n0;100;\n90;-250.5;\n",
    ],
)
def test_a_csv_as_people_save_it(data):
    power = from_csv(data)
    assert (power.times, power.powers) == ((0, 90), pytest.approx((100, -250.5)))
    assert "file" not in power.plain()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("t,power\n0,1\n5,oops\n", r"power.csv:3: power: expected a power"),
        ("t,power\n0,1\n5,\n", r"power.csv:3: power"),
        ("t,power\n0,\n5,1\n", r"power.csv:2: power"),
        ("t;power\n0;1.300,5\n", r"power.csv:2: .* thousands separator"),
        ("t,power\n0,oops\n5,1\n", r"power.csv:2: power"),
        ("t,power\n5,1\n2,1\n", r"power.csv:3: times must rise"),
        ("t,power\n0,1,5\n", r"power.csv:2: more cells than columns"),
        ("t;power\n0;1.000\n", r"power.csv:2: .* could be thousands"),
        ("t,power (N m)\n0,1\n", r"not a unit for a power"),
        ("t,watts\n0,1\n", r"one column headed `power \(W\)`"),
        ("", "holds no rows"),
    ],
)
def test_a_bad_csv_is_refused_with_its_line(data, message):
    with pytest.raises(InputError, match=r"sat.yaml:1: power.file: .*" + message):
        from_csv(data)


def test_steps_begin_on_time_and_repeat():
    timetable = {
        "type": "timetable",
        "times": [0.3, 0.5],
        "powers": [7, -2],
        "repeat": 0.7,
        "start": 0.1,
    }
    loaded = load(scenario(actuators=CLUSTER, power=timetable))
    demand, joints = loaded.flight.power.build(loaded.vehicle), loaded.actuators.joints()
    assert [demand.step(k / 10, joints) for k in range(14)] == [0, 0, 7, 7, -2, -2, 0] * 2
