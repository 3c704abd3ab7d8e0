"""However a run ends, it says why, leaves no node behind, and keeps its data."""

import json
import os
import re
import resource
import signal
from pathlib import Path

import pytest
from live import Run, is_alive, messages, wait_until
from support import attitude, scenario, write

pytestmark = pytest.mark.usefixtures("ros")
ENDLESS = ("first-slew", "--set", "duration=10 h")


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_closes_the_bag_and_writes_the_report(interrupt):
    with Run(*ENDLESS) as run:
        run.wait_until_flying()
        run.process.send_signal(interrupt)
        status, summary = run.finish()
    assert (status, summary["status"]) == (1, "aborted")
    assert interrupt.name in summary["reason"]
    assert summary["steps"] >= 20
    assert len(messages("out/bag", "/truth")) >= summary["steps"]
    assert interrupt.name in Path("out/report.html").read_text()


def test_no_node_outlives_sigkill_and_even_a_killed_recorder_leaves_a_readable_bag():
    with Run(*ENDLESS) as run:
        run.wait_until_flying()
        nodes, flushed = run.nodes(), run.recorded_seconds()
        assert len(nodes) == 8
        run.process.kill()
        os.kill(nodes["recorder"], signal.SIGKILL)
        wait_until(lambda: not any(map(is_alive, nodes.values())), "every node ended")
    assert len(messages("out/bag", "/truth")) >= flushed / 0.1 - 1
    summary = json.loads(attitude("report", "out/bag", "--json").stdout)
    assert summary["status"] == "aborted"
    assert summary["steps"] >= flushed / 0.1 - 2
    assert Path("out/report.html").exists()


@pytest.mark.parametrize(
    ("node", "fate", "named"),
    [
        ("controller", signal.SIGKILL, "the node controller was killed by SIGKILL"),
        ("star_tracker", signal.SIGSTOP, "no attitude stamped"),
        ("recorder", signal.SIGSTOP, "the recorder did not catch up"),
    ],
)
def test_a_dead_or_silent_node_ends_the_run_and_is_named(node, fate, named):
    with Run(*ENDLESS) as run:
        run.wait_until_flying()
        second = attitude("run", "first-slew", "--out", "second")
        files = map(os.path.realpath, Path(f"/proc/{run.nodes()[node]}/fd").iterdir())
        segments = [file for file in files if re.fullmatch(r"/dev/shm/fast\w+_[0-9a-f]+_el", file)]
        os.kill(run.nodes()[node], fate)
        status, summary = run.finish()
    assert not any(Path(segment.removesuffix("_el")).exists() for segment in segments)
    assert (status, summary["status"]) == (1, "aborted")
    assert named in summary["reason"]
    assert second.returncode == 2
    assert "already in use" in second.stderr
    assert not Path("second").exists()


def test_divergence_keeps_the_data_and_names_the_likely_cause():
    stiff = scenario(
        actuators={"thrusters": {}}, controller={"type": "mrp_feedback", "k": 1, "p": 400}
    )
    with Run(write(stiff), "--set", "spacecraft.rate=[0, 0, 0.001]") as run:
        status, summary = run.finish()
    assert (status, summary["status"]) == (1, "diverged")
    assert "period is too long" in summary["reason"]
    assert 0 < summary["steps"] < 100


def test_a_full_disk_stops_the_run_and_leaves_a_whole_bag():
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    spinning = write(
        scenario(duration="10 h", spacecraft={"inertia": [3, 2, 4], "rate": [1, 1, 0]})
    )
    with Run(spinning, preexec_fn=limit_file_size) as run:
        run.process.wait(200)
        assert run.nodes() == {}
    assert run.process.returncode == 1
    assert "cannot write" in run.errors.read_text()
    assert "Traceback" not in run.errors.read_text()
    assert len(messages("out/bag", "/truth")) > 100
