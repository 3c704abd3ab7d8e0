"""Starts a testbed's nodes for a test."""

import contextlib

import pytest
from bench import Table, forker
from live import outside_node


@pytest.fixture(scope="session")
def fork():
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    pytest.importorskip("attitude_stack.msg", reason="the messages are not built")
    with forker() as function:
        yield function


@pytest.fixture
def outside(ros):
    with outside_node() as node_and_spin:
        yield node_and_spin


@pytest.fixture
def start_table(fork, outside):
    with contextlib.ExitStack() as stack:
        yield lambda *given, **named: stack.enter_context(Table(fork, outside, *given, **named))
