"""`attitude doctor` on broken installations, and the refusal of old distributions."""

import os
import re
import sys
from pathlib import Path

import pytest
from support import ROOT, attitude

from attitude_control.ros.distribution import distribution, require_supported
from attitude_lab.installation.checks import NUMERICS, REQUIREMENTS, problems
from attitude_lab.installation.import_probe import Outcome, try_imports


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder whose packages hide the installed ones, here and in child processes."""
    folder = tmp_path / "site"
    folder.mkdir()
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    monkeypatch.syspath_prepend(folder)
    return folder


def record_version(site, name, version):
    folder = site / f"{name}-{version}.egg-info"
    folder.mkdir()
    (folder / "PKG-INFO").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")


def test_doctor_reports_every_kind_of_failed_import_with_a_remedy(site):
    for name, text in {
        "transforms3d": "raise AttributeError('`np.maximum_sctype` was removed')",
        "scipy": "raise ValueError('numpy.dtype size changed')",
        "numba": "raise AttributeError(\"module 'coverage.types' has no attribute 'Tracer'\")",
        "pydantic": "__version__ = '1.10.14'",
        "can": "import os; os.kill(os.getpid(), 9)",
        "rclpy": "import os; os.write(2, b'Expected RMW implementation rmw_x'); os._exit(102)",
        "viser": "raise ModuleNotFoundError('No module named viser', name='viser')",
        "distributed": "import a_library_that_it_needs",
    }.items():
        (site / f"{name}.py").write_text(text)
    done = attitude("doctor")
    assert (done.returncode, done.stderr) == (1, "")
    said = " ".join(done.stdout.split())
    for expected in (
        r"BROKEN numerics",
        r"maximum_sctype` was removed to fix it: \w",
        r"scipy fails on import: ValueError: numpy.dtype size changed to fix it: \w",
        r"'Tracer' to fix it: pip install 'coverage>=7.6.1'",
        r"pydantic is version 1.10.14, .*? to fix it: pip install 'pydantic>=2' numpy==\d",
        r"BROKEN ODrive for wheels over CAN can fails on import: it crashed Python",
        r"status 102: Expected RMW implementation rmw_x to fix it: unset RMW_IMPLEMENTATION",
        r"MISSING viser for run --view viser is not installed to fix it: pip install 'viser",
        r"BROKEN Dask .*? 'a_library_that_it_needs'",
    ):
        assert re.search(expected, said), expected
    assert "localhost" not in said.lower()


def test_doctor_passes_a_sound_installation_and_says_who_can_reach_it(ros, monkeypatch):
    monkeypatch.setenv("ROS_STATIC_PEERS", "127.0.0.2")
    done = attitude("doctor")
    assert done.returncode == 0
    assert re.search(r"ok +numerics.*\n +ok +ROS 2.*\n +ok +messages", done.stdout)
    assert "Other machines may be able to reach them: ROS_STATIC_PEERS names" in done.stdout
    assert "localhost" not in done.stdout.lower()


def test_the_remedy_for_a_hidden_numpy_is_to_go_back_to_it(tmp_path, monkeypatch):
    for folder, version in (("venv", "2.4.6"), ("system", "1.26.4")):
        (tmp_path / folder).mkdir()
        record_version(tmp_path / folder, "numpy", version)
    outcomes = dict.fromkeys(NUMERICS.modules, Outcome()) | {"transforms3d": Outcome("removed")}
    with monkeypatch.context() as patch:
        patch.setattr(sys, "path", [str(tmp_path / "venv"), str(tmp_path / "system"), *sys.path])
        (problem,) = problems(NUMERICS, outcomes)
    assert "NumPy 2.4.6 hides NumPy 1.26.4" in problem.hint
    assert "pip install numpy==1.26.4" in problem.hint


def test_what_a_library_prints_is_not_taken_for_an_outcome(site):
    (site / "talkative.py").write_text("print('hello', end=''); __version__ = '3'")
    assert try_imports(["talkative"]) == {"talkative": Outcome(version="3")}


def test_a_command_that_cannot_load_points_to_the_doctor(site):
    (site / "transforms3d.py").write_text("raise AttributeError('removed')")
    done = attitude("simulate", "first-slew")
    assert done.returncode == 1
    assert "transforms3d.py:1" in done.stderr and "attitude doctor" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_doctor_knows_every_dependency_as_it_is_declared():
    project = pytest.importorskip("tomllib").loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    declared = {*project["dependencies"], *extras["view"], *extras["dask"]}
    assert {each for each in declared if not each.startswith("ros-")} == {*REQUIREMENTS.values()}


@pytest.mark.parametrize(("rclpy", "name"), [("3.3.15", "Humble"), ("4.1.7", "Iron")])
def test_an_old_distribution_is_refused_by_name_before_anything_is_made(site, rclpy, name):
    record_version(site, "rclpy", rclpy)
    done = attitude("run", "first-slew")
    assert done.returncode == 2
    assert done.stderr.startswith(f"ROS 2 {name} is not supported")
    assert not Path("runs").exists()


def test_the_rclpy_in_use_outranks_a_leftover_variable(site, monkeypatch):
    record_version(site, "rclpy", "7.1.6")
    monkeypatch.setenv("ROS_DISTRO", "humble")
    require_supported()
    assert distribution() == "jazzy"
