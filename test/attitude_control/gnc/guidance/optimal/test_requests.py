"""What is stored of a plan, what is refused, and what is flown when the solver finds nothing."""

import math
import subprocess
import sys

import numpy as np
import pytest
from support import INERTIA, scenario, write

from attitude_control.gnc.guidance.optimal import cache, search
from attitude_lab import InputError, simulate
from attitude_lab.results.planning import planned_slews
from attitude_lab.scenario.model import load

pytestmark = pytest.mark.usefixtures("plain")

WHEELS = {"spin_inertia": 0.02, "max_torque": 0.5, "max_speed": 60}
SLEW = scenario(
    duration=25,
    actuators={"wheels": WHEELS},
    guidance={"type": "optimal", "inertia": INERTIA, "attitude": {"axis": [1, 0, 0], "angle": 1.5}},
    controller={"type": "auto", "inertia_scale": 8},
)
CONE = {"direction": [0, -1, 0], "angle": 0.5}


@pytest.fixture
def solves(monkeypatch, tmp_path):
    """Gives the test an empty cache, and lists the problems that are solved."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    solved, solve = [], cache._solve
    monkeypatch.setattr(cache, "_solve", lambda *given: solved.append(given) or solve(*given))
    return solved


@pytest.mark.parametrize(
    ("name", "optimum", "eigenaxis"),
    [
        ("betts-reorientation", 28.630, 2 * math.sqrt(math.radians(150) * 5621 / 50)),
        ("bilimoria-half-turn", 3.243, 2 * math.sqrt(math.pi)),
    ],
)
def test_the_published_optima_are_met_and_not_beaten(name, optimum, eigenaxis):
    (slew,) = planned_slews(load(name).flight).values()
    assert optimum < slew.duration < 1.01 * optimum
    assert slew.eigenaxis_times[-1] == pytest.approx(eigenaxis, rel=1e-4)


def test_a_plan_is_solved_once_and_again_only_for_another_request(solves, monkeypatch):
    first = load(SLEW)
    load(SLEW, {"spacecraft.inertia": [9, 8, 5], "seed": 3, "controller.inertia_scale": 7})
    monkeypatch.setenv("XDG_CACHE_HOME", "elsewhere")
    resolved = write(first.text(), "resolved.yaml")
    assert load(resolved).text() == first.text() and len(solves) == 1
    for key, value in {"guidance.attitude.angle": 1.4, "actuators.wheels.max_speed": 70}.items():
        quicker = planned_slews(load(resolved, {key: value}).flight)["slew"]
        assert quicker.duration < planned_slews(first.flight)["slew"].duration
    assert len(solves) == 3
    with pytest.raises(InputError, match=r"guidance\.plan\.samples: these are damaged"):
        load(resolved, {"guidance.plan.efforts": 4})


def test_a_stored_plan_needs_no_solver():
    script = "import sys; from attitude_lab.scenario.model import load; load(sys.argv[1])"
    resolved = write(load(SLEW).text(), "resolved.yaml")
    command = [sys.executable, "-c", f"{script}; assert 'casadi' not in sys.modules", resolved]
    subprocess.run(command, check=True)


def test_a_plan_of_format_1_flies_as_it_was_stored(solves):
    """Bags hold this layout, so it must never change. The turn is 0.5 rad about z, bang-bang."""
    problem = [2, 0, 0, 0, 2, 0, 0, 0, 2, -1, 0, 1, 1, 1, 1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    problem += [-1, 0, *[1, 0, 0, 0, 0, 0, 0] * 2, math.cos(0.25), 0, 0, math.sin(0.25), 0, 0, 0]
    samples = []
    for time, turn, rate, torque in (
        (0, 0, 0, 1),
        (1, 0.25, 0.5, 1),
        (1, 0.25, 0.5, -1),
        (2, 0.5, 0, -1),
    ):
        samples += [time, math.cos(turn / 2), 0, 0, math.sin(turn / 2), 0, 0, rate]
        samples += [0, 0, torque / 2, 0, 0, 0, 0, 2 * rate, torque]
    plan = {"format": 1, "problem": problem, "efforts": 3, "samples": samples}
    plan["slews"] = {"slew": {"begins": 0, "duration": 2}}
    turn = {"inertia": [2, 2, 2], "attitude": {"axis": [0, 0, 1], "angle": 0.5}, "reserve": 0}
    document = scenario(
        duration=3,
        spacecraft={"inertia": [2, 2, 2]},
        actuators={"thrusters": {"max_torque": 1}},
        guidance={"type": "optimal", "plan": plan, **turn},
        controller={"type": "quaternion_pd", "kp": 0, "kd": 0},
    )
    result = simulate(document)
    assert not solves and result.summary["planned_time"] == 2
    assert result.telemetry["error"].max() < 1e-4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"guidance.time": 5, "actuators.wheels.max_speed": 600}, r"wheels.max_torque binds"),
        ({"guidance.time": 5}, r"guidance.time: the fastest slew takes .*wheels.max_speed binds"),
        ({"guidance.time": 5, "guidance.minimize": "energy"}, r"guidance.time: the fastest slew"),
        ({"guidance.minimize": "energy"}, r"guidance.time: `minimize: energy` needs this key"),
        (
            {"guidance.rate": [0.2, 0, 0]},
            r"must store 2.00\d N m s, and actuators.wheels.max_speed",
        ),
        ({"guidance.rate": [0.1, 0, 0], "guidance.max_rate": 0.05}, r"above guidance.max_rate"),
        ({"guidance.also_keep_out": {"moon": CONE}}, r"attitude: .*guidance.also_keep_out.moon"),
        ({"guidance.keep_out": {"angle": 0.5}}, r"guidance.keep_out: .*orbit"),
        (
            {"actuators.wheels.max_torque": None},
            r"no time is least: give actuators.wheels.max_torque",
        ),
        ({"actuators.wheels.axes": [[1, 0, 0], [0, 1, 0]]}, r"wheels that span three axes"),
        ({"guidance": {"type": "hold"}, "expect.planned_time.max": 9}, r"plans a time"),
    ],
)
def test_an_impossible_request_is_refused_with_the_limit_that_binds(changes, message):
    with pytest.raises(InputError, match=message):
        load(SLEW, changes)


@pytest.mark.parametrize(
    "actuators",
    [{"wheels": WHEELS}, {"cmgs": {"spin_inertia": 0.01, "speed": 120, "max_gimbal_rate": 0.5}}],
)
def test_the_eigenaxis_slew_is_flown_if_the_solver_finds_nothing(actuators, solves, monkeypatch):
    monkeypatch.setattr(search.Search, "best", lambda _: None)
    result = simulate(SLEW | {"actuators": actuators})
    flown = result.telemetry
    assert any("so the eigenaxis slew is flown" in text for text in result.summary["warnings"])
    assert np.abs([flown["ref_qy"], flown["ref_qz"]]).max() < 1e-9
    assert flown["ref_qx"][-1] == pytest.approx(math.sin(0.75))
    assert flown["error"].max() < math.radians(0.1)


def test_an_answer_that_fails_the_integration_is_not_flown(solves, monkeypatch):
    solve = search.Collocation.solve

    def solve_badly(*given, **options):
        path = solve(*given, **options)
        return path._replace(efforts=0.99 * path.efforts)

    monkeypatch.setattr(search.Collocation, "solve", solve_badly)
    assert "eigenaxis slew is flown" in planned_slews(load(SLEW).flight)["slew"].warning


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (
            {"spacecraft.attitude": {"axis": [0, 0, 1], "angle": 0.2}},
            "guidance.start: the spacecraft",
        ),
        ({"spacecraft.rate": [0, 0.02, 0]}, "its momentum differs"),
        ({"spacecraft.inertia": (1.2 * np.array(INERTIA)).tolist()}, "up to 20% larger"),
        ({"modes": {"only": {"type": "pointing"}}}, "no efforts are fed forward"),
    ],
)
def test_a_plan_that_does_not_suit_the_flight_is_warned_of(changes, warning):
    assert load(SLEW).warnings() == []
    assert any(warning in text for text in load(SLEW, changes).warnings())
