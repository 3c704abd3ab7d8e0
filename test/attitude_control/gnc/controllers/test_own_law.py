"""A user's law, in a file or a package, compiled or plain, in every command."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, assert_graph_matches_loop, attitude, torques, write

from attitude_control.errors import AttitudeError, InputError
from attitude_control.kernel import is_kernel
from attitude_lab import simulate
from attitude_lab.scenario.catalog import find
from attitude_lab.scenario.model import load, validate
from attitude_lab.studies.batch import BatchRunner
from attitude_lab.studies.plan import make_plan

EXAMPLE = ROOT / "examples" / "sliding-mode.yaml"
SOURCE = (ROOT / "examples" / "sliding_mode.py").read_text(encoding="utf-8")
PLAIN = SOURCE.replace("@kernel", "")
FAILING = """
class Law:
    def step(self, now, reference):
        return [0, 0, 1 / (2 - now.time)]
"""
COUNTING = """
class Law:
    calls = 0

    def step(self, now, reference):
        self.calls += 1
        return [0, 0, 1e-5 * self.calls]
"""


def with_law(source, name="law.py", **keys):
    """A scenario file beside a law."""
    write(source, name)
    controller = {"type": "python", "file": name} | keys
    return write({"extends": "first-slew", "duration": 5, "controller": controller})


def test_the_example_flies_compiled_and_the_same_as_plain_python():
    plain = {"controller.file": write(PLAIN, "plain.py")}
    for changes, compiles in (({}, True), (plain, False)):
        flight = load(EXAMPLE, changes)
        assert is_kernel(flight.flight.controller.build(flight.vehicle)) is compiles
    compiled, interpreted = simulate(EXAMPLE), simulate(EXAMPLE, plain)
    assert compiled.summary["passed"]
    np.testing.assert_allclose(
        torques(compiled.telemetry), torques(interpreted.telemetry), atol=1e-10
    )


def test_an_edit_is_not_hidden_by_the_compile_cache():
    first, edited = (
        torques(simulate(with_law(source, gain=1e-3, slope=0.3)).telemetry)[0]
        for source in (SOURCE, SOURCE.replace("-self.gain", "-2.0 * self.gain"))
    )
    np.testing.assert_allclose(edited, 2 * first)


def test_it_is_swept_on_several_workers_and_compared():
    done = attitude(
        "sweep", EXAMPLE, "--vary=controller.slope=[0.1, 0.3]", "--workers=2", "--csv=runs.csv"
    )
    assert done.returncode == 0, done.stderr
    slow, quick = csv.DictReader(Path("runs.csv").read_text(encoding="utf-8").splitlines())
    assert float(slow["settling_time"]) > 2 * float(quick["settling_time"])
    done = attitude("compare", EXAMPLE, "python", "fgac", "--json")
    own, other = json.loads(done.stdout)
    assert own["settling_time"] == pytest.approx(float(quick["settling_time"]))
    assert other["status"] == "ok"


@pytest.mark.usefixtures("ros", "plain")
def test_a_law_in_a_package_flies_on_the_nodes(monkeypatch):
    Path("their_laws").mkdir()
    write(PLAIN, "their_laws/sliding.py")
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    law = {"type": "python", "module": "their_laws.sliding", "gain": "30 mN m", "slope": 0.3}
    summary = assert_graph_matches_loop("first-slew", {"duration": 5, "controller": law})
    assert summary["peak_rate"] > 0.01


def test_each_run_of_a_sweep_gets_a_fresh_plain_law():
    plan = make_plan(with_law(COUNTING), [], ["spacecraft.rate=[[0, 0, 0], [0, 0, 1e-9]]"], None)
    runner = BatchRunner(plan)
    first, second = (runner.fly(plan.values(i))["peak_torque"] for i in range(2))
    assert first == pytest.approx(51e-5) == second


def test_an_exception_aborts_the_run_with_its_line_and_keeps_the_data():
    result = simulate(with_law(FAILING))
    assert result.summary["status"] == "aborted"
    assert "law.py:4: ZeroDivisionError" in result.summary["reason"]
    assert result.telemetry["t"][-1] == pytest.approx(1.9)


@pytest.mark.usefixtures("plain")
@pytest.mark.parametrize(
    ("returned", "message"),
    [("None", "must return three numbers"), ("np.eye(3) @ now.rate", "write np.array")],
)
def test_a_common_slip_is_explained(returned, message):
    source = "import numpy as np" + FAILING.replace("[0, 0, 1 / (2 - now.time)]", returned)
    with pytest.raises(AttitudeError, match=message):
        simulate(with_law(source))


def test_a_law_that_cannot_be_compiled_is_refused_with_the_mend():
    source = SOURCE.replace("norm(surface)", "len(open('nothing').read())")
    with pytest.raises(InputError, match="@kernel"):
        simulate(with_law(source, gain=1, slope=1))


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        (PLAIN, {"gain": 1}, "controller.slope: the law requires this key"),
        (PLAIN, {"gain": 1, "slop": 1}, "did you mean 'slope'"),
        (PLAIN, {"gain": [1, 2], "slope": 1}, "controller.gain: expected one number"),
        (PLAIN, {"law": "SlidingMod"}, "did you mean 'SlidingMode'"),
        (PLAIN, {"file": "gone.py"}, "controller.file: .*gone.py: No such file"),
        ("x = 1", {}, "no class there has a `step`"),
        ("\nimport nothing_of_that_name", {}, "law.py:2: ModuleNotFoundError"),
        ("def broken(:", {}, "SyntaxError.*line 1"),
    ],
    ids=range(8),
)
def test_mistakes_are_refused_before_the_run(source, keys, message):
    with pytest.raises(InputError, match=message):
        load(with_law(source, **keys))


def test_code_that_a_recording_names_is_never_run():
    flight = validate(find(with_law("open('ran', 'w').close()" + FAILING)), trusted=False)
    with pytest.raises(InputError, match="is not run"):
        flight.flight.stages.controller.build()
    assert not Path("ran").exists()
