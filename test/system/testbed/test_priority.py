"""Real-time scheduling of a testbed's nodes."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, write

from attitude_control.errors import InputError
from attitude_control.ros.priority import require_priority
from attitude_lab.graph.description import describe
from attitude_lab.graph.hardware import choose_hardware, load_hardware
from attitude_lab.graph.specification import Options
from attitude_lab.scenario.model import load

BENCH = (ROOT / "config/hardware/emulated.yaml").read_text() + "priority: 40\n"
NODE = """
import os, pathlib
from attitude_control.ros.node import BaseNode
from attitude_control.settings.fields import Settings

class Idle(BaseNode):
    name, model = "idle", Settings

    def housekeeping(self):
        threads = [int(each.name) for each in pathlib.Path("/proc/self/task").iterdir()]
        print(len(threads) > 1, {os.sched_getparam(each).sched_priority for each in threads})
        self.exit_status = 0

Idle.main()
"""


def processes():
    scenario = load("testbed-wheels")
    hardware = load_hardware(write(BENCH, "bench.yaml"), scenario)
    return {each.name: each for each in describe(scenario, Options(Path(), hardware=hardware))}


def test_all_but_the_recorder_have_the_priority():
    found = {name: each.priority for name, each in processes().items()}
    assert found.pop("recorder") == 0
    assert {"supervisor", "controller", "wheels_driver"} <= found.keys()
    assert set(found.values()) == {40}


@pytest.mark.usefixtures("ros")
def test_every_thread_of_a_node_takes_it():
    try:
        require_priority(40)
    except InputError:
        pytest.skip("this user may not schedule in real time")
    assert os.sched_getscheduler(0) == os.SCHED_OTHER
    environment = os.environ | processes()["controller"].environment()
    said = subprocess.check_output([sys.executable, "-c", NODE], env=environment, text=True)
    assert said == "True {40}\n"


def test_without_the_permission_the_run_is_refused_with_the_remedy(monkeypatch):
    def forbidden(*_):
        raise PermissionError

    monkeypatch.setattr(os, "sched_setscheduler", forbidden)
    with pytest.raises(InputError, match=r"priority: .* at 40 is not permitted: .*rtprio"):
        choose_hardware(write(BENCH, "bench.yaml"), load("testbed-wheels"), "", arm=True)
