"""What the tests of exported C share: cases that cover every kernel, and building and running C."""

import ctypes
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from support import INERTIA, JETS, scenario

from attitude_lab.flight_code.library import load_library, read_header
from attitude_lab.scenario import catalog
from attitude_lab.scenario.model import load

FGAC = {"type": "fgac", "inertia_scale": 8}
TUMBLING = {"inertia": INERTIA, "rate": [0.02, -0.01, 0.03]}
TLE = [
    "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
    "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
]
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
SANITIZED = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


def run(*command):
    """Run a program that must succeed without a word on its standard error. Gives its output."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, ""), (done.stdout + done.stderr)[:4000]
    return done.stdout


def build(folder, *sources, options=()):
    """Compile attitude.c and other sources of a project into a program, strictly."""
    includes = [f"-I{Path(folder, each)}" for each in ("", "board", "test")]
    program = Path(folder, "program").absolute()
    files = [Path(folder, each) for each in ("attitude.c", *sources)]
    run("cc", *STRICT, *options, *includes, *files, "-lm", "-o", program)
    return program


class Instance:
    """The C in a folder, called from Python. `inputs` and `outputs` have its fields."""

    def __init__(self, folder):
        self.computer = load_library(Path(folder), read_header(Path(folder)).interface)
        self.inputs, self.outputs = self.computer.views()

    def step(self, **fields):
        """Set these inputs, keep the others, and give the status."""
        for name, value in fields.items():
            getattr(self.inputs, name)[:] = value
        function, state = self.computer.native
        addresses = state, self.computer.inputs.ctypes.data, self.computer.outputs.ctypes.data
        return function(*map(ctypes.c_void_p, addresses))


def assert_same_flight(flown, expected):
    """Two results have the same columns, each to 1e-9 of its own size."""
    assert flown.summary["status"] == expected.summary["status"], flown.summary["reason"]
    assert list(flown.telemetry) == list(expected.telemetry)
    for name, values in expected.telemetry.items():
        tolerance = 1e-9 * np.abs(values).max() + 1e-14
        np.testing.assert_allclose(flown.telemetry[name], values, 0, tolerance, err_msg=name)


# Flight software that no shipped scenario has, as a scenario and its changes.
OTHER_CASES = {
    "auto": ("first-slew", {"controller.type": "auto", "controller.torque_filter.notch": "2 Hz"}),
    "jets": (scenario(actuators={"thrusters": JETS}, controller=FGAC, spacecraft=TUMBLING), {}),
    "dumping-by-thrusters": ("first-slew", {"actuators.thrusters": {"max_torque": 0.1}}),
    "scissored-pairs": ("steyn-nmt-exact-inertia", {"controller": FGAC, "expect": None}),
    "estimator-alone": (scenario(estimator={"type": "mekf"}, spacecraft=TUMBLING), {}),
    "gyro-calibration": ("testbed-wheels", {"estimator.calibrate_gyro": True}),
    "tle": ("first-slew", {"orbit": {"tle": TLE}, "guidance": {"type": "nadir"}}),
}


def classes_in(kernel):
    return {type(kernel)}.union(*map(classes_in, kernel)) if isinstance(kernel, tuple) else set()


@cache
def covering_cases():
    """`OTHER_CASES`, and as few shipped scenarios as hold every other kernel, by name."""
    chosen = {name: load(*case) for name, case in OTHER_CASES.items()}
    shipped = {name: load(name) for name in catalog.shipped()}
    held = {name: classes_in(each.flight.build()) for name, each in (chosen | shipped).items()}
    left = set().union(*held.values()).difference(*(held[name] for name in chosen))
    while left:
        best = max(shipped, key=lambda name: len(held[name] & left))
        chosen[best], left = shipped[best], left - held[best]
    return chosen
