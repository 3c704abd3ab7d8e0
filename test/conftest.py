"""Keeps every test on loopback, and gives each graph test a ROS domain of its own."""

import fcntl
import os
import tempfile
from pathlib import Path

import pytest

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ros(monkeypatch):
    """Skips the test without ROS. Otherwise holds a domain that no other test is using."""
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    pytest.importorskip("attitude_stack.msg", reason="the messages are not built")
    for domain in range(20, 90):
        with Path(tempfile.gettempdir(), f"attitude_stack-test-{domain}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
            yield domain
            return
    pytest.fail("no free ROS domain")


@pytest.fixture
def plain(monkeypatch):
    """Runs the loop uncompiled, which for a few hundred steps is far quicker."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
