"""`attitude sweep`: its rows, its refusals, and what it survives."""

import csv
import json
import os
import shlex
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import ATTITUDE, scenario, write

from attitude_lab import simulate
from attitude_lab.cli import main
from attitude_lab.studies.plan import make_plan
from attitude_lab.studies.statistics import wilson_interval

SLEW = scenario(
    duration=30,
    actuators={"wheels": {"spin_inertia": 0.05, "max_torque": 2}},
    sensors={"gyro": {"noise": 1e-4}},
    guidance={"type": "hold", "attitude": {"axis": [1, 1, 1], "angle": 0.5}},
    controller={"type": "mrp_feedback", "k": 10, "p": 8},
    expect={"settling_time": {"max": 14}},
)
DISPERSED = ["--vary", "spacecraft.attitude=attitude(60 deg)", "--vary", "controller.k=[8, 12]"]


def sweep(*options, name="runs.csv", document=SLEW):
    return main(["sweep", write(document), "--csv", name, "--workers=1", *map(str, options)])


def rows(name="runs.csv"):
    with Path(name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def lines(name):
    return Path(name).read_bytes().count(b"\n") if Path(name).exists() else 0


def wait_for(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_grid_has_one_row_a_run_in_order():
    assert sweep("--vary", "controller.k=[5, 10]", "--vary", "controller.p=[4, 6, 8]") == 0
    flown = [(row["controller.k"], row["controller.p"]) for row in rows()]
    assert flown == [(k, p) for k in ("5", "10") for p in ("4", "6", "8")]


@pytest.mark.parametrize(
    "varied",
    [
        ["spacecraft.attitude=attitude()", "spacecraft.inertia=inertia(30 %, 20 deg)"],
        ["controller.k=uniform(5, 15)", "spacecraft.rate=normal(0, 2 deg/s)"],
        ["controller=[{type: fgac}, {type: mrp_feedback}, {type: ebac}]"],
        ["actuators.wheels.max_torque=[0.1, 1]", "actuators.wheels.speed=normal(0, 50)"],
        ["sensors.gyro.bias=normal(0, 0.01)", "environment.constant_torque=normal(0, 0.01)"],
        ["period=[0.1, 0.05]", "duration=[10, 20]", "guidance.attitude=attitude()"],
        ["command_delay=[0, 0.1, 0]", "expect.settling_time.max=[5, 50]"],
    ],
    ids=lambda varied: varied[0].partition("=")[0],
)
def test_each_row_is_what_that_run_gives_alone(varied):
    assert sweep(*(f"--vary={each}" for each in varied), "--runs", 3) == 0
    plan = make_plan(write(SLEW), [], varied, 3)
    assert len(rows()) == len(plan)
    for index, row in enumerate(rows()):
        alone = simulate(SLEW, plan.values(index)).summary
        for name in ("settling_time", "final_error", "peak_rate", "peak_torque", "steps"):
            assert row[name] == str("" if alone[name] is None else alone[name]), (index, name)
        assert row["passed"] == json.dumps(alone["passed"])


def test_the_command_of_the_worst_run_repeats_it(capsys):
    assert sweep(*DISPERSED, "--runs", 4) == 0
    (line,) = (each for each in capsys.readouterr().out.splitlines() if each.startswith("worst"))
    assert main([*shlex.split(line)[2:], "--json"]) == 0
    worst = max(rows(), key=lambda row: float(row["settling_time"]))
    assert json.loads(capsys.readouterr().out)["final_error"] == float(worst["final_error"])


def test_a_run_that_diverges_or_is_refused_is_a_row():
    ideal = SLEW | {"actuators": {"thrusters": {}}}
    assert sweep("--vary", "controller.p=[8, 5000, 9]", document=ideal) == 0
    assert [row["status"] for row in rows()] == ["ok", "diverged", "ok"]
    assert "period" in rows()[1]["warnings"]
    assert sweep("--vary", "controller.k=normal(10, 20)", "--runs", 20, name="drawn.csv") == 0
    for row in rows("drawn.csv"):
        assert row["status"] == ("ok" if float(row["controller.k"]) >= 0 else "refused")
    assert {row["status"] for row in rows("drawn.csv")} == {"ok", "refused"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--vary", "controler.k=[1, 2]"], "did you mean 'controller'"),
        (["--vary", "controller.q=uniform(1, 2)", "--runs", 2], "no such key"),
        (["--vary", "name=[a, b]"], "no effect"),
        (["--vary", "controller.inertia_scale=[1, 2]"], "no effect"),
        (["--vary", "controller.k=[3, 3.0]"], "no effect"),
        (["--vary", "controller.k=[1, -1]"], "must be at least 0"),
        (["--vary", "controller.k=[]"], "empty"),
        (["--vary", "controller.k=uniform(1, 2)"], "--runs"),
        (["--vary", "controller.k=uniform(2, 1)", "--runs", 2], "swap"),
        (["--vary", "controller.k=gauss(1, 2)", "--runs", 2], "unknown distribution"),
        (["--vary", "spacecraft.rate=normal(0, 1 kg)", "--runs", 2], "not a unit"),
        (["--vary", "spacecraft.rate=attitude()", "--runs", 2], "not an attitude"),
        (["--vary", "controller.k"], "write KEY="),
        (["--runs", 0], "from 1 to"),
    ],
)
def test_a_bad_study_is_refused_before_anything_runs(options, cause, capsys):
    assert sweep(*options) == 2
    assert cause in capsys.readouterr().err
    assert not Path("runs.csv").exists()


def test_a_study_in_a_file_equals_one_on_the_command_line():
    vary = {"spacecraft.attitude": "attitude(60 deg)", "controller.k": [8, 12]}
    assert sweep(*DISPERSED, "--runs", 3) == 0
    assert sweep(name="file.csv", document=SLEW | {"study": {"vary": vary, "runs": "3"}}) == 0
    assert rows("file.csv") == rows()


def test_another_file_is_never_overwritten():
    Path("runs.csv").write_text("precious\n")
    assert sweep("--runs", 2) == 2
    assert Path("runs.csv").read_text() == "precious\n"
    assert sweep("--runs", 2, name="two.csv") == 0
    assert sweep("--runs", 3, name="two.csv") == 2
    assert len(rows("two.csv")) == 2


def test_a_name_is_no_formula_in_the_csv():
    assert sweep("--runs", 1, document=SLEW | {"name": "=cmd()"}) == 0
    assert rows()[0]["name"] == "'=cmd()"


def test_draws_follow_their_distributions():
    varied = ["spacecraft.attitude=attitude()", "spacecraft.inertia=inertia(90 %, 180 deg)"]
    plan = make_plan(write(SLEW), [], [*varied, "spacecraft.rate=normal(1 deg/s, 0.1)"], 1000)
    draws = [plan.values(index) for index in range(len(plan))]
    angles = [2 * np.arccos(abs(d["spacecraft.attitude"]["quaternion"]["w"])) for d in draws]
    assert stats.kstest(angles, lambda angle: (angle - np.sin(angle)) / np.pi).pvalue > 0.01
    rates = np.ravel([d["spacecraft.rate"] for d in draws])
    assert stats.kstest(rates, stats.norm(np.radians(1), 0.1).cdf).pvalue > 0.01
    low, middle, high = np.linalg.eigvalsh([d["spacecraft.inertia"] for d in draws]).T
    assert (low > 0).all() and (low + middle >= high).all()


@pytest.mark.parametrize("met", [0, 7, 50])
def test_the_interval_is_wilsons(met):
    expected = stats.binomtest(met, 50).proportion_ci(0.95, "wilson")
    assert wilson_interval(met, 50) == pytest.approx(tuple(expected), abs=1e-12)


def test_zhaos_study_has_422_different_inertias():
    plan = make_plan("study-zhao-inertias", [], [], None)
    assert len({tuple(each) for each in plan.grid["spacecraft.inertia"]}) == len(plan) == 422


LONG = [*DISPERSED, "--runs", "40", "--set", "duration=3000"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The bytes of a study that one worker flew without a break."""
    folder = tmp_path_factory.mktemp("whole")
    source, table = write(SLEW, str(folder / "scenario.yaml")), folder / "runs.csv"
    assert main(["sweep", source, *LONG, "--workers=1", "--csv", str(table)]) == 0
    return table.read_bytes()


def start(*options):
    command = [*ATTITUDE, "sweep", write(SLEW), *LONG, "--csv", "runs.csv", *options]
    # A shell's background job ignores SIGINT, and would pass that on.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    signal.signal(signal.SIGINT, earlier)
    wait_for(lambda: lines("runs.csv") > 1 or process.poll() is not None)
    return process


def test_a_lost_worker_loses_no_row(whole):
    with start("--workers=3") as process:
        workers = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.kill(int(workers[-1]), signal.SIGKILL)
        assert lines("runs.csv") < 81
        assert process.wait(200) == 0, process.stderr.read()
    assert Path("runs.csv").read_bytes() == whole


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=lambda each: each.name)
def test_an_interrupted_study_goes_on(whole, ending, capsys):
    with start("--workers=1") as process:
        process.send_signal(ending)
        assert process.wait(60) != 0
        assert b"Traceback" not in process.stderr.read()
    with Path("runs.csv").open("a") as file:
        file.write("half a r")
    assert sweep(*LONG) == 0
    assert "Going on after" in capsys.readouterr().err
    assert Path("runs.csv").read_bytes() == whole


def test_a_dask_cluster_gives_the_same_rows_though_a_worker_is_killed(whole):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        victim, _ = client.run(os.getpid).values()
        with start("--scheduler", cluster.scheduler_address) as process:
            os.kill(victim, signal.SIGKILL)
            assert lines("runs.csv") < 81
            assert process.wait(200) == 0, process.stderr.read()
    assert Path("runs.csv").read_bytes() == whole
