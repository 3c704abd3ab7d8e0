"""`attitude run --flight-computer`: a node hands the samples to the generated board side."""

import json
import subprocess

import numpy as np
import pytest
from exported import build, needs_compiler
from support import attitude, read_csv, write

import attitude_lab

pytestmark = needs_compiler
# A filter with gaps between its samples, and a law that reads what the wheels did.
MISSION = {
    "extends": "first-slew",
    "duration": 3,
    "expect": None,
    "sensors.star_tracker.period": 0.5,
    "estimator": {"type": "mekf"},
    "controller": {"type": "auto", "inertia_scale": 2},
}


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    folder = attitude_lab.codegen(MISSION, tmp_path_factory.mktemp("board")).folder
    program = build(folder, "board/link.c", "board/posix.c", "test/self_test.c")
    with subprocess.Popen([program], stdout=subprocess.PIPE, text=True) as process:
        yield process.stdout.readline().strip()
        process.kill()


def run(board, *options):
    return attitude(
        "run", write(MISSION), "--composed", "--flight-computer", board, "--json", *options
    )


def test_the_graph_flies_a_board_as_the_loop_flies_the_python(ros, board, plain):
    done = run(board, "--csv", "graph.csv")
    assert done.returncode == 0, done.stderr
    graph, loop = read_csv("graph.csv"), attitude_lab.simulate(MISSION).telemetry
    assert list(graph) == list(loop)
    for name, values in loop.items():
        tolerance = 1e-9 * np.abs(values).max() + 1e-14
        np.testing.assert_allclose(graph[name], values, 0, tolerance, err_msg=name)


def test_a_wrong_build_ends_the_run_with_the_cause(ros, board, plain):
    done = run(board, "--set=controller.inertia_scale=3")
    summary = json.loads(done.stdout)
    assert (done.returncode, summary["status"]) == (1, "aborted")
    assert "wrong build" in summary["reason"]
