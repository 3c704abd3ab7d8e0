"""What many tests need: a scenario to vary, columns as arrays, and the command line."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import attitude_lab
from attitude_control.math.quaternion import Quat
from attitude_control.math.vector import ZERO, vec
from attitude_control.signals import Joints, Observation, idle_command
from attitude_lab.scenario.model import load

ROOT = Path(__file__).resolve().parents[2]
ATTITUDE = [sys.executable, "-m", "attitude_lab"]
INERTIA = [[10.0, 0.4, -0.3], [0.4, 8.0, 0.2], [-0.3, 0.2, 5.0]]
# One jet for each sense of each axis, with a torque of 0.5 N m.
JETS = {
    "positions": [[0, 0.5, 0]] * 2 + [[0, 0, 0.5]] * 2 + [[0.5, 0, 0]] * 2,
    "directions": [[0, 0, 1], [0, 0, -1], [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]],
    "thrust": 1,
}


def scenario(**changes):
    """A free rigid body, with these top-level keys replaced."""
    return {"duration": 10, "period": 0.1, "spacecraft": {"inertia": INERTIA}} | changes


def columns(telemetry, *names):
    return np.column_stack([telemetry[name] for name in names])


def numbered(telemetry, stem):
    """The columns stem_1, stem_2 and so on."""
    names = [n for n in telemetry if n.startswith(stem + "_") and n[len(stem) + 1 :].isdigit()]
    return columns(telemetry, *names)


def rates(telemetry):
    return columns(telemetry, "wx", "wy", "wz")


def torques(telemetry):
    return columns(telemetry, "torque_x", "torque_y", "torque_z")


def rotations(telemetry, prefix=""):
    """The attitudes, or with the prefix `ref_` the references, as SciPy rotations."""
    return Rotation.from_quat(columns(telemetry, *(f"{prefix}q{part}" for part in "xyzw")))


def to_scipy(q):
    return Rotation.from_quat([*q.v, q.w])


def from_scipy(rotation):
    *v, w = rotation.as_quat()
    return Quat(float(w), vec(v))


def observation(attitude, rate, joints=None, time=0.0, field=ZERO, power_demand=0.0):
    """What a law sees, for a SciPy rotation and a rate."""
    joints = joints or Joints(np.zeros(0), np.zeros(0), np.zeros(0))
    return Observation(
        time,
        from_scipy(attitude),
        vec(rate),
        vec(field),
        joints,
        idle_command(joints),
        power_demand,
    )


def write(document, name="scenario.yaml"):
    """Save a scenario, given as a mapping or as text, in the test's folder."""
    text = document if isinstance(document, str) else json.dumps(document)
    Path(name).write_text(text, encoding="utf-8")
    return name


def attitude(*arguments, timeout=240):
    """Run the command in a process of its own."""
    command = [*ATTITUDE, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, check=False)


def read_csv(path):
    table = np.genfromtxt(path, delimiter=",", names=True, ndmin=1)
    return {name: table[name] for name in table.dtype.names}


def assert_graph_matches_loop(source, overrides=None, options=()):
    """Fly on the nodes and in process, and require the same telemetry. Gives the summary."""
    name = write(source) if isinstance(source, dict) else source
    sets = [f"--set={key}={json.dumps(value)}" for key, value in (overrides or {}).items()]
    done = attitude("run", name, *sets, *options, "--out", "out", "--csv", "graph.csv", "--json")
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    graph, loop = read_csv("graph.csv"), attitude_lab.simulate(name, overrides).telemetry
    assert list(graph) == list(loop)
    channels = load(name, overrides).layout.channels.values()
    for column, values in loop.items():
        # The parts of a vector share one scale, since one of them may be nothing but rounding.
        parts = next(each.columns for each in channels if column in each.columns)
        scale = max(np.abs(loop[part]).max() for part in parts)
        np.testing.assert_allclose(graph[column], values, rtol=0, atol=1e-9 * scale, err_msg=column)
    return json.loads(done.stdout)
